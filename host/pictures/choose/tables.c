#include "host/pictures/choose/shown.h"

#include "host/core/descriptions/description.h"
#include "host/files/disk/csv_out.h"
#include "host/files/results/lines.h"

enum { MOST_ROWS = 400000 };

static void add_axis_field(Frame *frame, const Axis *axis) {
    Field *field = axis->labels ? frame_add_labels(frame, axis->name)
                                : frame_add_field(frame, axis->name, is_counted(axis) ? COUNT : RATIO);
    field->logarithmic = axis->logarithmic;
}

static void add_result_fields(Frame *frame, const Grid *grid) {
    for (const Column *column = grid->columns; column < grid->columns + grid->column_count; column++) {
        Field *field = column->options ? frame_add_labels(frame, column->name)
                                       : frame_add_field(frame, column->name, column->kind);
        field->help = column->help;
        field->labels = column->options ? names_of(frame->arena, column->options) : field->labels;
    }
    frame_add_labels(frame, "status")->labels = names_of(frame->arena, status_names);
}

static void load_results(Frame *frame, const Grid *grid, const Excerpt *excerpt, const Slice *slice) {
    const int64_t rows = slice_points(slice, grid);
    for (int a = 0; a < grid->axis_count; a++)
        add_axis_field(frame, &grid->axes[a]);
    add_result_fields(frame, grid);
    frame_reserve(frame, (int)rows);
    for (int64_t row = 0; row < rows; row++) {
        const int64_t point = slice_point(slice, grid, row);
        for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
            if (axis->labels)
                frame_put_label(frame, axis->labels[step_of(axis, point)]);
            else
                frame_put(frame, axis->values[step_of(axis, point)]);
        frame_put_all(frame, excerpt_row(excerpt, point), excerpt->width);
    }
}

static const Column *described_column(const StoredRun *run, const char *table, const char *name) {
    const Study *study = &run->sweep->study;
    for (const Column *column = description_named(table) ? description_named(table)->columns : NULL;
         column && column->name; column++)
        if (!strcmp(column->name, name))
            return column;
    for (int k = 0; k < study->detail_count; k++)
        for (const Column *column = study->details[k]->columns; column->name && !strcmp(study->details[k]->name, table);
             column++)
            if (!strcmp(column->name, name))
                return column;
    return grid_column(&run->grid, name) < 0 ? NULL : &run->grid.columns[grid_column(&run->grid, name)];
}

static void add_stored_field(Frame *frame, const StoredRun *run, const char *name) {
    const int axis = grid_axis(&run->grid, name);
    const Column *column = described_column(run, frame->name, name);
    const bool labels =
        word_index(WORDS("bank", "asset", "sector", "regressor", "part", "output", "parameter", "note", "status",
                         "scenario", "cause", "channel", "source", "mix", "flow", "stage", "name", "by", "group"),
                   name) >= 0 ||
        (!frame->field_count && !strcmp(frame->name, "contributions")) || (description_named(frame->name) && !column);
    if (axis >= 0)
        add_axis_field(frame, &run->grid.axes[axis]);
    else if (labels || (column && column->options))
        frame_add_labels(frame, name);
    else
        frame_add_field(frame, name,
                        column ? column->kind : (word_index(WORDS("round", "step"), name) >= 0 ? COUNT : RATIO));
}

/* Which rows of a table are in the slice. */
typedef struct {
    Locator locator;
    bool *kept[MOST_AXES]; /* by step; NULL where any value is kept */
    bool has_all_axes;
} Filter;

static Filter make_filter(Arena *arena, const Grid *grid, const Names *header, const Slice *slice) {
    Filter filter = {locator_for(arena, grid, header), .has_all_axes = grid->points > 0};
    for (int a = 0; a < grid->axis_count; a++) {
        filter.kept[a] = filter.locator.cell[a] < 0 || !slice || slice->most[a] == ANY_VALUE
                             ? NULL
                             : NEW(arena, bool, grid->axes[a].count);
        filter.has_all_axes &= filter.kept[a] != NULL;
        for (int k = 0; filter.kept[a] && k < slice_size(slice, grid, a); k++)
            filter.kept[a][slice_step(slice, grid, a, k)] = true;
    }
    return filter;
}

/* The row's point, or -1 if it is outside the slice. */
static int64_t point_in_slice(const Filter *filter, const Lines *lines) {
    const Grid *grid = filter->locator.grid;
    int64_t point = 0;
    for (int a = 0; a < grid->axis_count; a++) {
        const int step = filter->kept[a] ? locate_step(&filter->locator, lines, a) : 0;
        if (filter->kept[a] && !filter->kept[a][step])
            return -1;
        point += step * grid->axes[a].stride;
    }
    return point;
}

static void load_table(Frame *frame, Lines *lines, const StoredRun *run, const Excerpt *excerpt, const Slice *slice) {
    const Names header = lines_header(frame->arena, lines);
    const Filter filter = make_filter(frame->arena, &run->grid, &header, slice);
    const bool joined = excerpt && filter.has_all_axes && strcmp(frame->name, "ranking") != 0;
    for (int cell = 0; cell < header.count; cell++)
        add_stored_field(frame, run, header.items[cell]);
    if (joined)
        add_result_fields(frame, &run->grid);
    while (lines_next(lines) && frame->rows < MOST_ROWS) {
        lines_split(lines, header.count);
        const int64_t point = point_in_slice(&filter, lines);
        for (int f = 0; point >= 0 && f < header.count; f++)
            if (frame->fields[f].labelled)
                frame_put_label(frame, csv_plain_name(lines->cells[f]));
            else
                frame_put(frame, lines_number(lines, f));
        if (point >= 0 && joined)
            frame_put_all(frame, excerpt_row(excerpt, point), excerpt->width);
    }
    frame->thinned |= frame->rows == MOST_ROWS;
}

Frame *frame_load(Arena *arena, const StoredRun *run, const Excerpt *excerpt, const char *table, const Slice *slice) {
    const char *path = join_path(arena, run->folder, arena_text(arena, "%s.csv", table));
    const bool results = slice && run->grid.points && !strcmp(table, "results");
    if (!results && !file_exists(path))
        return NULL;
    Frame *frame = frame_new(arena, table, NULL, NULL);
    for (int a = 0; slice && a < run->grid.axis_count; a++)
        frame->thinned |= slice->most[a] > 1 && slice->most[a] < run->grid.axes[a].count;
    if (results)
        load_results(frame, &run->grid, excerpt, slice);
    else
        load_table(frame, lines_open(arena, path), run, excerpt, slice);
    return frame;
}
