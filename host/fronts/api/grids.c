/* The public functions that compute a sweep's whole grid. */
#include "host/core/questions/spot_check.h"
#include "host/fronts/api/calls.h"

#include <string.h>

struct stressgrid_rows {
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

static void run(Scope *scope, void *argument) {
    const GridCall *call = argument;
    RunRequest request = request_for(scope, &call->order, NULL);
    if (!call->folder)
        refuse("a path or a text is NULL");
    request.folder = call->folder;
    run_to_folder(scope, &request);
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

static void hand_over_rows(Scope *scope, void *argument) {
    const GridCall *call = argument;
    const RunRequest request = request_for(scope, &call->order, NULL);
    const Plan *plan = sweep_plan(scope, request.sweep, &request.sweep->study, request.systems);
    if (!call->callback)
        refuse("the callback is NULL");
    Evaluator *evaluator = evaluator_open(scope, plan, request.options.backend);
    SpotCheck *check = spot_check_open(scope, evaluator, 0);
    stressgrid_rows rows = {&plan->grid};
    for (int a = 0; a < plan->grid.axis_count; a++)
        rows.axes[a] = NEW(scope, double, LESSER(plan->grid.points, evaluator_capacity(evaluator, 0)));
    Feed *feed = feed_open(scope, evaluator, NULL, 0, false);
    while ((rows.batch = feed_next(feed)) != NULL) {
        if (check)
            check->base.add(&check->base, rows.batch);
        spot_check_require(check);
        fill_axes(&rows);
        if (call->callback(call->user, &rows) != 0 ||
            !report_progress(rows.batch->first + rows.batch->count, plan->grid.points))
            fail("stopped by the callback");
    }
    spot_check_close(check);
}

stressgrid_status stressgrid_evaluate(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                      const char *const *options, stressgrid_rows_callback *callback, void *user) {
    return enter(hand_over_rows, &(GridCall){{sweep, system, options}, NULL, callback, user});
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
