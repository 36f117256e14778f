#include "host/sweep/backend.h"
#include "kernels/models/draws.h"

#include <omp.h>

static bool run_point(const Task *task, int position, double *row, size_t width) {
    const Plan *plan = task->plan;
    const Job *job = &task->job;
    Point point = {.system = &task->prepared->system,
                   .indices = task->prepared->indices,
                   .seed = job->seed,
                   .results = {row, plan->stage.table_at, plan->stage.recorded_rounds}};
    if (plan->model->upstream)
        point.upstream = (Results){row + plan->stage.columns, plan->upstream.table_at, plan->upstream.recorded_rounds};
    for (size_t column = 0; column < width; column++)
        row[column] = NAN;
    draw_point(job, position);
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        point.value[slot] = source_value(job, &job->sources[slot], position);
        if (job->sources[slot].kind == SOURCE_DRAWN)
            row[job->sources[slot].at] = point.value[slot];
    }
    point.scenario = task->prepared->scenarios + (int)point.value[PARAM_SCENARIO];
    const bool done = reference_run(plan->model->reference, &point);
    for (int column = 0; column < task->columns; column++)
        job->out[column * job->out_stride + position] = row[column];
    return done;
}

static void run(Backend *backend, Task *task) {
    Scope *scratch = scope_child(backend->scope);
    const size_t width = (size_t)task->plan->stage.columns + (size_t)task->plan->upstream.columns + 8;
    double *rows = NEW(scratch, double, width *(size_t)backend->threads);
    bool done = true;
#pragma omp parallel for num_threads(backend->threads) schedule(dynamic, 8) reduction(&& : done)
    for (int position = 0; position < task->job.count; position++)
        done = run_point(task, position, rows + width * (size_t)omp_get_thread_num(), width) && done;
    scope_close(scratch);
    if (!done)
        fail("out of memory");
}

Backend *reference_backend(Scope *scope, BackendChoice choice) {
    if (choice.single)
        refuse("the reference back end computes in f64 only");
    Backend *backend = NEW(scope, Backend, 1);
    *backend = (Backend){.scope = scope,
                         .kind = BACKEND_REFERENCE,
                         .device = processor_name(scope),
                         .threads = thread_count(choice),
                         .batch_points = 16384,
                         .stage = stage_in_place,
                         .run = run};
    return backend;
}
