/* The plain implementations, a point at a time. */
#include "host/core/evaluator/backend.h"
#include "kernels/common/draws.h"

typedef struct {
    Backend base;
    ThreadPool *pool;
} Reference;

typedef struct {
    const KernelCall *call;
    double *rows; /* one for each worker: the results, the weights, the capital and the safe banks */
    size_t width;
    atomic_bool out_of_memory;
} SharedWork;

static void copy_vector(const Job *job, int at, int count, int position, double *vector) {
    for (int k = 0; k < count; k++)
        vector[k] = job_column(job, at + k)[position];
}

static void run_point(void *argument, int piece, int worker) {
    SharedWork *work = argument;
    const Plan *plan = work->call->plan;
    const Prepared *prepared = work->call->prepared;
    const Job *job = &work->call->job;
    const int position = job->positions[piece], results = plan->layout.results_end;
    double *row = work->rows + work->width * (size_t)worker, *weights = row + results,
           *capital = weights + job->mix.count, *safe = capital + prepared->books.bank_count;
    Point point = {&prepared->books,
                   prepared->scenarios,
                   job->mix.count ? weights : NULL,
                   GREATER(job->mix.count, 1),
                   job->capital_at ? capital : NULL,
                   job->safe_at ? safe : NULL,
                   .by_bank = prepared->by_bank,
                   .seed = job->seed,
                   .attribution = work->call->batch->attribution,
                   .results = {row, plan->layout.table_at, plan->layout.recorded_rounds},
                   .upstream = {row + plan->layout.carry_at, plan->upstream.table_at, plan->upstream.recorded_rounds}};
    for (int column = 0; column < results; column++)
        row[column] = NAN;
    draw_point(job, position);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        point.value[slot] = source_value(job, slot, position);
    point.scenarios += job->mix.count ? job->mix.first : (int)point.value[PARAM_SCENARIO];
    copy_vector(job, job->mix.at, job->mix.count, position, weights);
    copy_vector(job, job->capital_at, job->capital_at ? prepared->books.bank_count : 0, position, capital);
    copy_vector(job, job->safe_at, job->safe_at ? prepared->books.bank_count : 0, position, safe);
    if (!reference_run(plan->model->reference, &point))
        work->out_of_memory = true;
    for (int column = 0; column < results; column++)
        job_column(job, column)[position] = row[column];
}

static void run(Backend *backend, KernelCall *call) {
    ThreadPool *pool = ((Reference *)backend)->pool;
    Arena *scratch = arena_child(backend->arena);
    SharedWork work = {call};
    work.width = (size_t)call->plan->layout.results_end + (size_t)call->job.mix.count +
                 2 * (size_t)call->prepared->books.bank_count + 8;
    work.rows = NEW(scratch, double, work.width *(size_t)pool_size(pool));
    pool_run(pool, call->job.count, run_point, &work);
    arena_close(scratch);
    if (work.out_of_memory)
        fail("out of memory");
}

Backend *reference_backend(Arena *arena, ThreadPool *pool) {
    const Backend base = {arena, BACKEND_REFERENCE, processor_name(arena), 16384, .place = leave_in_place, .run = run};
    return &MAKE(arena, Reference, base, pool)->base;
}
