#include "host/sweep/grid.h"

#include "host/base/csv_out.h"
#include "host/base/limits.h"
#include "kernels/cpu/cpu.h"

#include <string.h>

const char *const status_names[] = {"ok", "not-converged", "invalid", NULL};

static const double *counting(Scope *scope, int count) {
    double *values = NEW(scope, double, count);
    for (int k = 0; k < count; k++)
        values[k] = k;
    return values;
}

static Axis parameter_axis(Scope *scope, const Setting *setting) {
    const Parameter *parameter = setting->parameter;
    const char **labels = parameter->words ? NEW(scope, const char *, setting->count) : NULL;
    for (int k = 0; labels && k < setting->count; k++)
        labels[k] = parameter->words[(int)setting->values[k]];
    return (Axis){parameter->name, parameter->slot, setting->count, setting->values, labels, setting->logarithmic};
}

static void count_points(Grid *grid, const Sweep *sweep) {
    double points = 1;
    for (int a = 0; a < grid->axis_count; a++)
        points *= grid->axes[a].count;
    if (points > MOST_POINTS)
        refuse("%s: the grid has %.3g points, more than the limit of %.0e", sweep->origin, points, MOST_POINTS);
    grid->points = 1;
    for (int a = grid->axis_count - 1; a >= 0; a--) {
        grid->axes[a].stride = grid->points;
        grid->points *= grid->axes[a].count;
    }
}

Grid grid_of(Scope *scope, const Sweep *sweep, const char *const *scenarios, int scenario_count) {
    Grid grid = {.draws = sweep->draws};
    if (scenario_count)
        grid.axes[grid.axis_count++] =
            (Axis){"scenario", PARAM_SCENARIO, scenario_count, counting(scope, scenario_count), scenarios};
    for (const Setting *setting = sweep->settings; setting < sweep->settings + sweep->setting_count; setting++) {
        const Parameter *parameter = setting->parameter;
        if (setting->kind == SOURCE_AXIS)
            grid.axes[grid.axis_count++] = parameter_axis(scope, setting);
        if (setting->kind == SOURCE_DRAWN)
            APPEND(scope, grid.columns, grid.column_count, ((Column){parameter->name, 0, RATIO, parameter->help}));
    }
    if (sweep->draws)
        grid.axes[grid.axis_count++] = (Axis){"draw", PARAM_DRAW, sweep->draws, counting(scope, sweep->draws)};
    grid.drawn_count = grid.column_count;
    for (const Column *column = sweep->model->columns; column->name; column++)
        APPEND(scope, grid.columns, grid.column_count, *column);
    count_points(&grid, sweep);
    return grid;
}

int grid_axis(const Grid *grid, const char *name) {
    for (int a = 0; a < grid->axis_count; a++)
        if (!strcmp(grid->axes[a].name, name))
            return a;
    return -1;
}

int grid_column(const Grid *grid, const char *name) {
    for (int c = 0; c < grid->column_count; c++)
        if (!strcmp(grid->columns[c].name, name))
            return c;
    return -1;
}

const char *axis_text(Scope *scope, const Axis *axis, int step) {
    return axis->labels ? axis->labels[step] : number_text(scope, axis->values[step]);
}

const char *point_text(Scope *scope, const Grid *grid, int64_t point) {
    const char *text = "";
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++) {
        const int step = step_of(axis, point);
        text = scope_text(scope, "%s%s%s %s", text, *text ? ", " : "", axis->name,
                          axis->labels ? axis->labels[step] : scope_text(scope, "%.7g", axis->values[step]));
    }
    return *text ? text : "the only point";
}

Cursor cursor_at(const Grid *grid, int64_t point) {
    Cursor cursor = {{0}};
    for (int a = 0; a < grid->axis_count; a++)
        cursor.step[a] = step_of(&grid->axes[a], point);
    return cursor;
}

int cursor_advance(const Grid *grid, Cursor *cursor) {
    int a = grid->axis_count - 1;
    for (; a >= 0 && ++cursor->step[a] == grid->axes[a].count; a--)
        cursor->step[a] = 0;
    return GREATER(a, 0);
}

Batch batch_new(Scope *scope, int columns, int capacity) {
    /* Room for a vector's spare lanes, and an odd multiple so that the columns fall on different cache sets. */
    const int64_t stride = (int64_t)((capacity / CPU_MOST_LANES + 2) | 1) * CPU_MOST_LANES;
    return (Batch){.values = scope_alloc_aligned(scope, (size_t)(stride * columns) * sizeof(double)), .stride = stride};
}
