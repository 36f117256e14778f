/* The public functions that compute a sweep's whole grid. */
#include "host/fronts/api/calls.h"

struct stressgrid_rows {
    Sink base;
    Arena *arena;
    stressgrid_rows_callback *callback;
    void *user;
    const Grid *grid;
    const Batch *batch;
    double *axes[MOST_AXES];
};

typedef struct {
    Order order;
    const char *folder;
    stressgrid_rows_callback *callback;
    void *user;
} GridCall;

static void run(Arena *arena, void *argument) {
    const GridCall *call = argument;
    RunRequest request = request_for(arena, &call->order, NULL);
    if (!call->folder)
        refuse("a path or a text is NULL");
    request.folder = call->folder;
    run_grid(arena, &request);
}

stressgrid_status stressgrid_run(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                 const char *const *options, const char *folder) {
    return enter(run, &(GridCall){{sweep, system, options}, folder});
}

static void fill_axes(const stressgrid_rows *rows) {
    Cursor cursor = cursor_at(rows->grid, rows->batch->first);
    for (int k = 0; k < rows->batch->count; k++, cursor_advance(rows->grid, &cursor))
        for (int a = 0; a < rows->grid->axis_count; a++)
            rows->axes[a][k] = rows->grid->axes[a].labels ? cursor.step[a] : rows->grid->axes[a].values[cursor.step[a]];
}

static void hand_over_rows(Sink *sink, const Plan *plan, const Batch *batch) {
    stressgrid_rows *rows = (stressgrid_rows *)sink;
    for (int a = 0; !rows->grid && a < plan->grid.axis_count; a++)
        rows->axes[a] = NEW(rows->arena, double, batch->capacity);
    rows->grid = &plan->grid;
    rows->batch = batch;
    fill_axes(rows);
    if (rows->callback(rows->user, rows) != 0)
        stopped_by_callback(sink);
}

static void run_to_callback(Arena *arena, void *argument) {
    const GridCall *call = argument;
    RunRequest request = request_for(arena, &call->order, NULL);
    stressgrid_rows *rows = NEW(arena, stressgrid_rows, 1);
    if (!call->callback)
        refuse("the callback is NULL");
    *rows = (stressgrid_rows){{hand_over_rows, stopped_by_callback}, arena, call->callback, call->user};
    request.sink = &rows->base;
    run_grid(arena, &request);
}

stressgrid_status stressgrid_evaluate(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                      const char *const *options, stressgrid_rows_callback *callback, void *user) {
    return enter(run_to_callback, &(GridCall){{sweep, system, options}, NULL, callback, user});
}

size_t stressgrid_rows_count(const stressgrid_rows *rows) {
    return (size_t)rows->batch->count;
}

const double *stressgrid_rows_column(const stressgrid_rows *rows, const char *name) {
    const int axis = grid_axis(rows->grid, name), column = grid_column(rows->grid, name);
    if (axis >= 0)
        return rows->axes[axis];
    if (column >= 0)
        return batch_column(rows->batch, rows->grid->columns[column].at);
    return strcmp(name, "status") ? NULL : batch_column(rows->batch, COLUMN_STATUS);
}
