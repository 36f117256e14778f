/* The plain implementations, a point at a time. */
#include "host/core/evaluator/backend.h"
#include "kernels/models/draws.h"

#include <stdatomic.h>

typedef struct {
    Backend base;
    Crew *crew;
} Reference;

typedef struct {
    const Task *task;
    Books books;
    double *rows; /* one for each worker: the results, the weights, and the capital */
    size_t width;
    atomic_bool out_of_memory;
} Shift;

static void copy_vector(const Job *job, int at, int count, int position, double *vector) {
    for (int k = 0; k < count; k++)
        vector[k] = job_column(job, at + k)[position];
}

static void run_point(void *argument, int piece, int worker) {
    Shift *shift = argument;
    const Plan *plan = shift->task->plan;
    const Prepared *prepared = shift->task->prepared;
    const Job *job = &shift->task->job;
    const int position = job->positions[piece], results = plan->layout.results_end;
    double *row = shift->rows + shift->width * (size_t)worker, *weights = row + results,
           *capital = weights + job->mix.count;
    Point point = {&shift->books,
                   prepared->scenarios,
                   job->mix.count ? weights : NULL,
                   GREATER(job->mix.count, 1),
                   job->capital_at ? capital : NULL,
                   prepared->indices,
                   .by_bank = prepared->by_bank,
                   .seed = job->seed,
                   .ledger = shift->task->batch->ledger,
                   .results = {row, plan->layout.table_at, plan->layout.recorded_rounds},
                   .upstream = {row + plan->layout.carry_at, plan->upstream.table_at, plan->upstream.recorded_rounds}};
    for (int column = 0; column < results; column++)
        row[column] = NAN;
    draw_point(job, position);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        point.value[slot] = source_value(job, slot, position);
    point.scenarios += job->mix.count ? job->mix.first : (int)point.value[PARAM_SCENARIO];
    copy_vector(job, job->mix.at, job->mix.count, position, weights);
    copy_vector(job, job->capital_at, job->capital_at ? shift->books.bank_count : 0, position, capital);
    if (!reference_run(plan->model->reference, &point))
        shift->out_of_memory = true;
    for (int column = 0; column < results; column++)
        job_column(job, column)[position] = row[column];
}

static void run(Backend *backend, Task *task) {
    Crew *crew = ((Reference *)backend)->crew;
    Scope *scratch = scope_child(backend->scope);
    Shift shift = {task, system_books(&task->prepared->system)};
    shift.width =
        (size_t)task->plan->layout.results_end + (size_t)task->job.mix.count + (size_t)shift.books.bank_count + 8;
    shift.rows = NEW(scratch, double, shift.width *(size_t)crew_size(crew));
    crew_share(crew, task->job.count, run_point, &shift);
    scope_close(scratch);
    if (shift.out_of_memory)
        fail("out of memory");
}

Backend *reference_backend(Scope *scope, Crew *crew) {
    Reference *reference = NEW(scope, Reference, 1);
    *reference = (Reference){{.scope = scope,
                              .kind = BACKEND_REFERENCE,
                              .name = processor_name(scope),
                              .batch_points = 16384,
                              .place = leave_in_place,
                              .run = run},
                             crew};
    return &reference->base;
}
