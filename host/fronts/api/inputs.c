/* The public functions that make systems and sweeps. */
#include "host/files/disk/csv_out.h"
#include "host/files/system/folder.h"
#include "host/files/text/text.h"
#include "host/fronts/api/arrays.h"
#include "host/fronts/api/calls.h"

#include <string.h>

static const char *required(const char *text) {
    if (!text)
        refuse("a path or a text is NULL");
    return text;
}

static void *load_system(Scope *scope, const void *path) {
    return system_load(scope, required(path));
}

stressgrid_status stressgrid_system_load(const char *folder, stressgrid_system **system) {
    return create(load_system, folder, system);
}

static void *copy_arrays(Scope *scope, const void *arrays) {
    return system_from_arrays(scope, arrays);
}

stressgrid_status stressgrid_system_from_arrays(size_t banks, const stressgrid_column *bank_columns, size_t assets,
                                                const stressgrid_column *asset_columns, const double *holdings,
                                                const double *loans, stressgrid_system **system) {
    return create(copy_arrays, &(Arrays){banks, assets, bank_columns, asset_columns, holdings, loans}, system);
}

static const char *cell_text(Scope *scope, const stressgrid_column *column, int levels, size_t row) {
    if (!column->numbers)
        return column->texts[row] ? column->texts[row] : "";
    const double value = column->numbers[row];
    if (isnan(value) || !column->texts)
        return isnan(value) ? "" : number_text(scope, value);
    if (!(value >= 0 && value < levels))
        refuse("column '%s' has no text number %g", column->name, value);
    return column->texts[(int)value];
}

/* As the text of a file, so that one reader judges both. */
static Bytes table_as_text(Scope *scope, const stressgrid_table *table) {
    MemoryFile *file = memory_open(scope);
    int *levels = NULL, width = 0;
    for (const stressgrid_column *column = table->columns; column && column->name; column++) {
        if (!column->numbers && !column->texts)
            refuse("table %s: column '%s' has neither numbers nor texts", table->name, column->name);
        fprintf(file->stream, "%s%s", width ? "," : "", csv_name(scope, column->name));
        APPEND(scope, levels, width, column->numbers && column->texts ? word_count(column->texts) : 0);
    }
    for (size_t row = 0; row < table->rows; row++) {
        Scope *scratch = scope_child(scope);
        for (int c = 0; c < width; c++) {
            const char *text = cell_text(scratch, &table->columns[c], levels[c], row);
            fprintf(file->stream, "%c%s", c ? ',' : '\n', table->columns[c].texts ? csv_name(scratch, text) : text);
        }
        scope_close(scratch);
    }
    fputc('\n', file->stream);
    return memory_close(file);
}

static TableText open_table(Scope *scope, Scope *scratch, int which, void *context) {
    const char *name = stem_of(scope, system_files[which]);
    const stressgrid_table *table = context;
    while (table->name && strcmp(table->name, name) != 0)
        table++;
    return (TableText){name, NULL, table->name ? table_as_text(scratch, table) : (Bytes){0}};
}

static void take_notes(Scope *scope, System *system, const stressgrid_table *table) {
    const char **notes[] = {&system->unit, &system->title, &system->source};
    for (const stressgrid_column *column = table->columns; table->rows && column && column->name; column++) {
        const int note = word_index(WORDS("unit", "title", "source", "synthetic"), column->name);
        if (note < 0 || (!column->numbers && !column->texts))
            refuse("table system: its columns are unit, title, source and synthetic, each with a value");
        char *text = scope_text(
            scope, "%s", cell_text(scope, column, column->numbers && column->texts ? word_count(column->texts) : 0, 0));
        if (note == LENGTH(notes))
            system->synthetic = !strcmp(text, "1");
        else
            *notes[note] = decode_text(scope, "table system", (Bytes){text, strlen(text)});
    }
}

static void *copy_tables(Scope *scope, const void *tables) {
    const stressgrid_table *notes = NULL;
    if (!tables)
        refuse("the list of tables is NULL");
    for (const stressgrid_table *table = tables; table->name; table++)
        if (!strcmp(table->name, "system"))
            notes = table;
        else if (word_index(system_files, scope_text(scope, "%s.csv", table->name)) < 0)
            refuse("a system has no table '%s', only banks, assets, holdings, interbank, scenarios and system",
                   table->name);
    System *system = system_read(scope, "system from tables", open_table, (void *)tables);
    if (notes)
        take_notes(scope, system, notes);
    return system;
}

stressgrid_status stressgrid_system_from_tables(const stressgrid_table *tables, stressgrid_system **system) {
    return create(copy_tables, tables, system);
}

void stressgrid_system_free(stressgrid_system *system) {
    destroy(system);
}

static void *load_sweep(Scope *scope, const void *path) {
    return sweep_load(scope, required(path), NULL, 0);
}

stressgrid_status stressgrid_sweep_load(const char *path, stressgrid_sweep **sweep) {
    return create(load_sweep, path, sweep);
}

static void *parse_sweep(Scope *scope, const void *given) {
    char *text = scope_text(scope, "%s", required(given));
    return sweep_parse(scope, "sweep", decode_text(scope, "sweep", (Bytes){text, strlen(text)}), NULL, 0);
}

stressgrid_status stressgrid_sweep_parse(const char *text, stressgrid_sweep **sweep) {
    return create(parse_sweep, text, sweep);
}

void stressgrid_sweep_free(stressgrid_sweep *sweep) {
    destroy(sweep);
}
