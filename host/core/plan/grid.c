#include "host/core/plan/grid.h"

#include "host/core/base/texts.h"

const char *const status_names[] = {"ok", "not-converged", "invalid", NULL};

static const double *counting(Arena *arena, int count) {
    double *values = NEW(arena, double, count);
    for (int k = 0; k < count; k++)
        values[k] = k;
    return values;
}

static Axis parameter_axis(Arena *arena, const Setting *setting) {
    const Parameter *parameter = setting->parameter;
    const char **labels = parameter->options ? NEW(arena, const char *, setting->count) : NULL;
    for (int k = 0; labels && k < setting->count; k++)
        labels[k] = parameter->options[(int)setting->values[k]];
    const bool unordered = labels || (parameter->rules & UNORDERED);
    return (Axis){parameter->name, parameter->slot,      setting->count, setting->values,
                  labels,          setting->logarithmic, unordered};
}

static void count_points(Grid *grid, const Study *study) {
    double points = 1;
    for (int a = 0; a < grid->axis_count; a++)
        points *= grid->axes[a].count;
    if (points > MOST_POINTS)
        refuse("%s: the grid has %.3g points, more than the limit of %.0e", study->origin, points, MOST_POINTS);
    grid->points = 1;
    for (int a = grid->axis_count - 1; a >= 0; a--) {
        grid->axes[a].stride = grid->points;
        grid->points *= grid->axes[a].count;
    }
}

static void add_counted(Arena *arena, Grid *grid, const char *name, int slot, int count, const char *const *labels) {
    if (count)
        grid->axes[grid->axis_count++] = (Axis){name, slot, count, counting(arena, count), labels, .unordered = true};
}

static void add_policies(Arena *arena, Grid *grid, const Study *study) {
    const char **names = NEW(arena, const char *, study->policy_count);
    for (int k = 0; k < study->policy_count; k++)
        names[k] = study->policies[k].name;
    add_counted(arena, grid, "policy", PARAM_POLICY, study->policy_count, names);
}

static void add_inputs(Arena *arena, Grid *grid, const Study *study, SettingKind kind) {
    for (const Setting *setting = study->settings; setting < study->settings + study->setting_count; setting++) {
        const Parameter *parameter = setting->parameter;
        if (setting->kind == kind)
            APPEND(arena, grid->columns, grid->column_count,
                   ((Column){parameter->name, 0, RATIO, parameter->help, false, parameter->options}));
    }
}

Grid grid_of(Arena *arena, const Study *study, const Names *systems, const Names *scenarios) {
    Grid grid = {0};
    add_inputs(arena, &grid, study, SETTING_LISTED);
    grid.listed_count = grid.column_count;
    add_inputs(arena, &grid, study, SETTING_DRAWN);
    grid.input_count = grid.column_count;
    int outputs;
    const Column *columns = study_columns(arena, study, &outputs);
    for (int c = 0; c < outputs; c++)
        APPEND(arena, grid.columns, grid.column_count, columns[c]);
    const double draws = (double)study->draws * (study->saltelli ? grid.input_count - grid.listed_count + 2 : 1);
    if (draws > MOST_DRAWS)
        refuse("%s: Saltelli's design takes %.0f draws here, more than the limit of %d", study->origin, draws,
               MOST_DRAWS);
    add_counted(arena, &grid, "system", PARAM_SYSTEM, systems->count, systems->items);
    add_policies(arena, &grid, study);
    if (study->is_path)
        grid.axes[grid.axis_count++] =
            (Axis){"period", PARAM_PERIOD, scenarios->count, counting(arena, scenarios->count + 1) + 1};
    else if (!study_setting(study, PARAM_SCENARIO))
        add_counted(arena, &grid, "scenario", PARAM_SCENARIO, scenarios->count, scenarios->items);
    add_counted(arena, &grid, "point", PARAM_POINT, study->point_count, NULL);
    for (const Setting *setting = study->settings; setting < study->settings + study->setting_count; setting++)
        if (setting->kind == SETTING_AXIS)
            grid.axes[grid.axis_count++] = parameter_axis(arena, setting);
    add_counted(arena, &grid, "draw", PARAM_DRAW, grid.draws = (int)draws, NULL);
    count_points(&grid, study);
    return grid;
}

int grid_axis_for(const Grid *grid, int slot) {
    for (int a = 0; a < grid->axis_count; a++)
        if (grid->axes[a].slot == slot)
            return a;
    return -1;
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

const char *axis_text(Arena *arena, const Axis *axis, int step) {
    return axis->labels ? axis->labels[step] : number_text(arena, axis->values[step]);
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

int slice_size(const Slice *slice, const Grid *grid, int axis) {
    return LESSER(GREATER(slice->most[axis], 1), grid->axes[axis].count);
}

int slice_step(const Slice *slice, const Grid *grid, int axis, int k) {
    const Axis *along = &grid->axes[axis];
    const int size = slice_size(slice, grid, axis);
    if (size == 1)
        return slice->step[axis];
    return along->labels || along->slot == PARAM_DRAW ? k : (int)lround((double)k * (along->count - 1) / (size - 1));
}

int64_t slice_points(const Slice *slice, const Grid *grid) {
    int64_t points = 1;
    for (int a = 0; a < grid->axis_count; a++)
        points *= slice_size(slice, grid, a);
    return points;
}

int64_t slice_point(const Slice *slice, const Grid *grid, int64_t k) {
    int64_t point = 0;
    for (int a = grid->axis_count - 1; a >= 0; k /= slice_size(slice, grid, a), a--)
        point += slice_step(slice, grid, a, (int)(k % slice_size(slice, grid, a))) * grid->axes[a].stride;
    return point;
}
