#include "host/figures/frame.h"

#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/models/common.h"
#include "host/output/lines.h"

#include <string.h>

enum { MOST_ROWS = 400000 };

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

const Field *frame_field(const Frame *frame, const char *name) {
    for (int f = 0; name && f < frame->field_count; f++)
        if (!strcmp(frame->fields[f].name, name))
            return &frame->fields[f];
    return NULL;
}

static void add_field(Frame *frame, const Grid *grid, const char *name, bool own) {
    const int axis = grid_axis(grid, name), column = grid_column(grid, name);
    Field field = {.name = scope_text(frame->scope, "%s", name)};
    field.labelled =
        word_index(WORDS("bank", "asset", "sector", "regressor", "output", "parameter", "note", "status"), name) >= 0;
    field.whole =
        word_index(WORDS("round", "kept", "draw"), name) >= 0 || (column >= 0 && grid->columns[column].kind == COUNT);
    if (axis >= 0) {
        field.labelled = grid->axes[axis].labels != NULL;
        field.logarithmic = grid->axes[axis].logarithmic;
    }
    field.help = column >= 0 && !own ? grid->columns[column].help : NULL;
    APPEND(frame->scope, frame->fields, frame->field_count, field);
}

static void add_row(Frame *frame, const double *values) {
    for (int f = 0; f < frame->field_count; f++) {
        int rows = frame->rows;
        APPEND(frame->scope, frame->fields[f].values, rows, values[f]);
    }
    frame->rows++;
}

static void load_results(Frame *frame, Scope *scratch, const StoredRun *run, const Slice *slice) {
    const Grid *grid = &run->grid;
    Reader *reader = stored_reader(scratch, run);
    double values[MOST_LINE_CELLS];
    int64_t rows = 1;
    for (int a = 0; a < grid->axis_count; a++) {
        add_field(frame, grid, grid->axes[a].name, false);
        rows *= slice_size(slice, grid, a);
    }
    for (int c = 0; c <= grid->column_count; c++)
        add_field(frame, grid, c < grid->column_count ? grid->columns[c].name : "status", false);
    frame->fields[frame->field_count - 1].labels = names_of(frame->scope, status_names);
    for (int64_t row = 0; row < rows; row++) {
        int64_t point = 0, rest = row;
        for (int a = grid->axis_count - 1; a >= 0; rest /= slice_size(slice, grid, a), a--) {
            const Axis *axis = &grid->axes[a];
            const int step = slice_step(slice, grid, a, (int)(rest % slice_size(slice, grid, a)));
            values[a] = axis->labels ? names_add(frame->scope, &frame->fields[a].labels, axis->labels[step])
                                     : axis->values[step];
            point += step * axis->stride;
        }
        reader->read(reader, point, values + grid->axis_count);
        add_row(frame, values);
    }
}

/* Which rows of a table are in the slice. */
typedef struct {
    int cell[MOST_AXES];   /* of each axis, or -1 */
    Names kept[MOST_AXES]; /* the texts of the steps in the slice */
    bool has_all_axes;
} Filter;

static Filter make_filter(Scope *scope, const Frame *frame, const Grid *grid, const Slice *slice) {
    Filter filter = {.has_all_axes = true};
    for (int a = 0; a < grid->axis_count; a++) {
        const Field *field = slice->most[a] == ANY_VALUE ? NULL : frame_field(frame, grid->axes[a].name);
        filter.cell[a] = field ? (int)(field - frame->fields) : -1;
        filter.has_all_axes &= filter.cell[a] == a;
        for (int k = 0; field && k < slice_size(slice, grid, a); k++)
            names_add(scope, &filter.kept[a], axis_text(scope, &grid->axes[a], slice_step(slice, grid, a, k)));
    }
    return filter;
}

/* The row's point, or -1 if it is outside the slice. */
static int64_t point_in_slice(const Filter *filter, const Lines *lines, const Grid *grid, const Slice *slice) {
    int64_t point = 0;
    for (int a = 0; a < grid->axis_count; a++) {
        const int k =
            filter->cell[a] < 0 ? 0 : names_find(&filter->kept[a], csv_plain_name(lines->cells[filter->cell[a]]));
        if (k < 0)
            return -1;
        point += slice_step(slice, grid, a, k) * grid->axes[a].stride;
    }
    return point;
}

static void load_table(Frame *frame, Scope *scratch, const StoredRun *run, const char *table, const Slice *slice) {
    const Grid *grid = &run->grid;
    Lines *lines = lines_open(scratch, join_path(scratch, run->folder, scope_text(scratch, "%s.csv", table)));
    if (!lines_next(lines))
        refuse("%s is empty", lines->path);
    lines_split(lines, 0);
    const int width = lines->count;
    for (int cell = 0; cell < width; cell++)
        add_field(frame, grid, lines->cells[cell], true);
    const Filter filter = make_filter(scratch, frame, grid, slice);
    Reader *results = filter.has_all_axes && strcmp(table, "ranking") != 0 ? stored_reader(scratch, run) : NULL;
    for (int c = 0; results && c < grid->column_count; c++)
        add_field(frame, grid, grid->columns[c].name, false);
    double *values = NEW(scratch, double, frame->field_count + 1);
    while (lines_next(lines) && frame->rows < MOST_ROWS) {
        lines_split(lines, width);
        const int64_t point = point_in_slice(&filter, lines, grid, slice);
        if (point < 0)
            continue;
        for (int f = 0; f < width; f++)
            values[f] = frame->fields[f].labelled
                            ? names_add(frame->scope, &frame->fields[f].labels, csv_plain_name(lines->cells[f]))
                            : lines_number(lines, f);
        if (results)
            results->read(results, point, values + width);
        add_row(frame, values);
    }
    frame->thinned |= frame->rows == MOST_ROWS;
}

Frame *frame_load(Scope *scope, const StoredRun *run, const char *table, const Slice *slice) {
    Frame *frame = NEW(scope, Frame, 1);
    Scope *scratch = scope_child(scope);
    frame->scope = scope;
    for (int a = 0; a < run->grid.axis_count; a++)
        frame->thinned |= slice->most[a] > 1 && slice->most[a] < run->grid.axes[a].count;
    if (!strcmp(table, "results"))
        load_results(frame, scratch, run, slice);
    else
        load_table(frame, scratch, run, table, slice);
    scope_close(scratch);
    return frame;
}
