/* The public functions that make systems and sweeps. */
#include "host/files/disk/csv_out.h"
#include "host/files/system/folder.h"
#include "host/files/text/text.h"
#include "host/fronts/api/calls.h"

static const char *required(const char *text) {
    if (!text)
        refuse("a path or a text is NULL");
    return text;
}

static void *load_system(Arena *arena, const void *path) {
    return system_load(arena, required(path));
}

stressgrid_status stressgrid_system_load(const char *folder, stressgrid_system **system) {
    return create(load_system, folder, system);
}

static void *copy_arrays(Arena *arena, const void *arrays) {
    return system_from_arrays(arena, arrays);
}

stressgrid_status stressgrid_system_from_arrays(size_t banks, const stressgrid_column *bank_columns, size_t assets,
                                                const stressgrid_column *asset_columns, const double *holdings,
                                                const double *loans, stressgrid_system **system) {
    return create(copy_arrays, &(Arrays){banks, assets, bank_columns, asset_columns, holdings, loans}, system);
}

static const char *cell_text(Arena *arena, const stressgrid_column *column, int levels, size_t row) {
    if (!column->numbers)
        return column->texts[row] ? column->texts[row] : "";
    const double value = column->numbers[row];
    if (isnan(value) || !column->texts)
        return isnan(value) ? "" : exact_text(arena, value);
    if (!(value >= 0 && value < levels))
        refuse("column '%s' has no text number %g", column->name, value);
    return column->texts[(int)value];
}

/* The headings are line 1. An apostrophe that the reader would take off a name is doubled. */
static TableSource typed_cells(Arena *arena, const stressgrid_table *table) {
    TableSource source = {table->name, .found = true};
    int *levels = NULL;
    for (const stressgrid_column *column = table->columns; column && column->name; column++) {
        if (!column->numbers && !column->texts)
            refuse("table %s: column '%s' has neither numbers nor texts", table->name, column->name);
        APPEND(arena, levels, source.width, column->numbers && column->texts ? word_count(column->texts) : 0);
    }
    for (size_t line = 1; line < table->rows + 2; line++)
        for (int c = 0; c < source.width; c++) {
            const stressgrid_column *column = &table->columns[c];
            const char *text = line == 1 ? column->name : cell_text(arena, column, levels[c], line - 2);
            const bool number = line > 1 && !column->texts && isfinite(column->numbers[line - 2]);
            source_put(arena, &source, (int)line, c,
                       csv_plain_name(text) == text ? text : arena_text(arena, "'%s", text),
                       number ? column->numbers[line - 2] : NAN);
        }
    return source;
}

static TableSource open_table(Arena *arena, SystemFile file, void *context) {
    const char *name = stem_of(arena, system_files[file]);
    const stressgrid_table *table = context;
    while (table->name && strcmp(table->name, name) != 0)
        table++;
    return table->name ? typed_cells(arena, table) : (TableSource){name};
}

static void take_notes(Arena *arena, System *system, const stressgrid_table *table) {
    const char **notes[] = {&system->unit, &system->title, &system->source};
    for (const stressgrid_column *column = table->columns; table->rows && column && column->name; column++) {
        const int note = word_index(WORDS("unit", "title", "source", "synthetic"), column->name);
        if (note < 0 || (!column->numbers && !column->texts))
            refuse("table system: its columns are unit, title, source and synthetic, each with a value");
        char *text = arena_text(
            arena, "%s", cell_text(arena, column, column->numbers && column->texts ? word_count(column->texts) : 0, 0));
        if (note == LENGTH(notes))
            system->synthetic = !strcmp(text, "1");
        else
            *notes[note] = decode_text(arena, "table system", (Bytes){text, strlen(text)});
    }
}

static void *copy_tables(Arena *arena, const void *tables) {
    const stressgrid_table *notes = NULL;
    if (!tables)
        refuse("the list of tables is NULL");
    for (const stressgrid_table *table = tables; table->name; table++)
        if (!strcmp(table->name, "system"))
            notes = table;
        else if (word_index(system_files, arena_text(arena, "%s.csv", table->name)) < 0)
            refuse("a system has no table '%s', only banks, assets, holdings, interbank, scenarios and system",
                   table->name);
    System *system = system_read(arena, "system from tables", open_table, (void *)tables);
    if (notes)
        take_notes(arena, system, notes);
    return system;
}

stressgrid_status stressgrid_system_from_tables(const stressgrid_table *tables, stressgrid_system **system) {
    return create(copy_tables, tables, system);
}

void stressgrid_system_free(stressgrid_system *system) {
    destroy(system);
}

static void *load_sweep(Arena *arena, const void *path) {
    return sweep_load(arena, required(path), NULL, 0);
}

stressgrid_status stressgrid_sweep_load(const char *path, stressgrid_sweep **sweep) {
    return create(load_sweep, path, sweep);
}

static void *parse_sweep(Arena *arena, const void *given) {
    char *text = arena_text(arena, "%s", required(given));
    return sweep_parse(arena, "sweep", decode_text(arena, "sweep", (Bytes){text, strlen(text)}), NULL, 0);
}

stressgrid_status stressgrid_sweep_parse(const char *text, stressgrid_sweep **sweep) {
    return create(parse_sweep, text, sweep);
}

void stressgrid_sweep_free(stressgrid_sweep *sweep) {
    destroy(sweep);
}
