/* The table that the `points` key names: a point per row, and a parameter per column. */
#include "host/files/sweep/sweep.h"
#include "host/files/text/cells.h"

static const Parameter *scenario_parameter(Arena *arena) {
    return MAKE(arena, Parameter, "scenario", PARAM_SCENARIO, .help = "the scenario", .options = NULL);
}

static const char *const *headings_for(Arena *arena, const Model *model) {
    const char **headings = NEW(arena, const char *, PARAM_SLOTS + 2);
    const Parameter *parameter;
    int count = 0;
    for (; (parameter = model_parameter_at(model, count)) != NULL; count++)
        headings[count] = parameter->name;
    headings[count] = model->needs & NEEDS_SCENARIO ? "scenario" : NULL;
    return headings;
}

/* Any other heading may be a parameter misspelt. R and pandas number the rows in a first column that has none. */
static bool only_describes_rows(const char *heading, int column) {
    static const char *const known[] = {"point", "remark", "remarks", "note", "notes", "comment", "comments", NULL};
    for (const char *const *name = known; *name; name++)
        if (same_heading(heading, *name))
            return true;
    return column == 0 && !*heading;
}

/* NULL for a column that is passed over, or after a problem. */
static const Parameter *parameter_of(Arena *arena, const Study *study, const Table *table, int column) {
    const char *heading = table->header.cells[column];
    for (const char *const *name = headings_for(table->arena, study->model); *name; name++)
        if (same_heading(heading, *name) && table_column(table, *name) == column)
            return strcmp(*name, "scenario") ? model_parameter_named(study->model, *name) : scenario_parameter(arena);
    if (!only_describes_rows(heading, column))
        problem("%s:%d: the column '%s' is no parameter of model %s%s", table->path, table->header.line, heading,
                study->model->name, model_parameter_hint(arena, study->model, heading));
    return NULL;
}

static double read_word(Table *table, const Row *row, int column, const Parameter *parameter) {
    const char *text = table_cell(row, column);
    for (int k = 0; parameter->options[k]; k++)
        if (same_heading(text, parameter->options[k]))
            return k;
    problem("%s:%d: %s is '%.60s', but must be %s", table->path, row->line, parameter->name, text,
            parameter_range(table->arena, parameter));
    return 0;
}

static void read_column(Arena *arena, Table *table, int column, Setting *setting, Names *scenarios) {
    const Parameter *parameter = setting->parameter;
    for (int k = 0; k < table->count; k++) {
        const Row *row = &table->rows[k];
        if (parameter->slot == PARAM_SCENARIO) {
            const char *name = cell_name(table, row, column, "scenario");
            setting->values[k] = name ? names_add(arena, scenarios, name) : 0;
        } else if (parameter->options) {
            setting->values[k] = read_word(table, row, column, parameter);
        } else {
            const double value = setting->values[k] = cell_number(table, row, column, parameter->name, CELL_RATE);
            if (!isnan(value) && !setting->column && !parameter_allows(parameter, value))
                problem("%s:%d: %s is %s, but must be %s", table->path, row->line, parameter->name,
                        table_cell(row, column), parameter_range(table->arena, parameter));
        }
    }
    if (parameter->slot == PARAM_SCENARIO && scenarios->count)
        ((Parameter *)parameter)->options = memcpy(NEW(arena, const char *, scenarios->count + 1), scenarios->items,
                                                   (size_t)scenarios->count * sizeof(char *));
}

/* The sweep may say which column of banks.csv the values are factors on, but nothing else of the same parameter. */
static Setting setting_for(Arena *arena, const Study *study, const Table *table, const Parameter *parameter) {
    const Setting *given = study_setting(study, parameter->slot);
    if (given && !(given->column && !parameter->options && given->kind == SETTING_CONSTANT && given->values[0] == 1))
        problem("%s: %s is set here, and is a column of %s too; leave one out", given->place, parameter->name,
                table->path);
    return (Setting){parameter,      arena_text(arena, "%s", table->path),
                     SETTING_LISTED, NEW(arena, double, table->count),
                     table->count,   .column = given ? given->column : NULL};
}

void read_points(Arena *arena, const char *path, Study *study, Names *names) {
    SCRATCH(scratch, arena);
    const TableSource source = read_table_file(scratch, path, NULL);
    study->points_sha256 = arena_text(arena, "%s", source.sha256);
    Table *table = table_parse(scratch, source, (TableShape){headings_for(scratch, study->model), NULL});
    const Parameter **parameters = NEW(scratch, const Parameter *, table->header.count);
    int *lines = NEW(arena, int, table->count), found = 0;
    for (int column = 0; column < table->header.count; column++) {
        found += (parameters[column] = parameter_of(arena, study, table, column)) != NULL;
        learn_decimal_mark(table, parameters[column] && !parameters[column]->options &&
                                          parameters[column]->slot != PARAM_SCENARIO
                                      ? column
                                      : -1);
    }
    if (!table->count || !found)
        refuse("%s:%d: a table of points needs a header of parameters, and a row for each point", path,
               table->header.line);
    for (int column = 0; column < table->header.count; column++) {
        if (!parameters[column])
            continue;
        Setting setting = setting_for(arena, study, table, parameters[column]);
        read_column(arena, table, column, &setting, names);
        study_put(arena, study, setting);
    }
    refuse_if_problems();
    for (int k = 0; k < table->count; k++)
        lines[k] = table->rows[k].line;
    study->points_origin = path;
    study->point_lines = lines;
    study->point_count = table->count;
}
