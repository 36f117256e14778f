#include "host/sweep/engine.h"

#include "host/sweep/variants.h"
#include "host/system/depth.h"
#include "host/system/rebuild.h"
#include "kernels/cpu/cpu.h"

#include <string.h>

enum { BATCH_BYTES = 24 << 20, UPSTREAM_BYTES = 64 << 20, CACHED_BYTES = 96 << 20, MOST_CACHED = 512, KEY_SIZE = 5 };

typedef struct {
    double key[KEY_SIZE];
    Scope *scope;
    Prepared prepared;
} Cached;

/* The first-stage results that the back end holds. */
typedef struct {
    int variant;
    int64_t first, end;
} Window;

struct Engine {
    Scope *scope;
    const Plan *plan;
    Backend *backend;
    int capacity, upstream_capacity;
    Cached cached[MOST_CACHED];
    int cached_count;
    size_t cached_bytes;
    Window window;
    Batch variant_batch;
    EngineTally tally;
};

static int points_fitting(size_t bytes, int columns) {
    return (int)GREATER(bytes / sizeof(double) / (size_t)GREATER(columns, 1) / CPU_MOST_LANES, 2) * CPU_MOST_LANES;
}

Engine *engine_open(Scope *scope, const Plan *plan, Backend *backend) {
    Engine *engine = NEW(scope, Engine, 1);
    engine->scope = scope_child(scope);
    engine->plan = plan;
    engine->backend = backend;
    engine->capacity = LESSER(backend->batch_points, points_fitting(BATCH_BYTES, plan->batch_columns));
    engine->upstream_capacity = points_fitting(UPSTREAM_BYTES, plan->upstream.columns);
    if (plan->variants > 1)
        engine->variant_batch = engine_batch(scope, engine);
    return engine;
}

int engine_capacity(const Engine *engine) {
    return engine->capacity;
}

Batch engine_batch(Scope *scope, const Engine *engine) {
    return batch_new(scope, engine->plan->batch_columns, engine->capacity);
}

EngineTally engine_tally(const Engine *engine) {
    return engine->tally;
}

static void system_key(const Plan *plan, const Source *sources, double *key) {
    const bool mixed = (plan->model->needs & NEEDS_DEPTHS) && depth_source(plan->system) == DEPTH_MIXED;
    key[0] = sources[PARAM_ALLOCATION].value;
    key[1] = sources[PARAM_NETWORK].value;
    key[2] = key[1] == NETWORK_HALAJ_KOK ? sources[PARAM_NETWORK_SEED].value : 0;
    key[3] = mixed ? sources[PARAM_DEPTH_CONSTANT].value : 0;
    key[4] = mixed ? sources[PARAM_HORIZON].value : 0;
}

static bool same_key(const double *a, const double *b) {
    bool same = true;
    for (int k = 0; k < KEY_SIZE; k++)
        same &= a[k] == b[k];
    return same;
}

/* Variants come round in turn, so when the cache is full it is the newest that should make way. */
static const Prepared *prepared_for(Engine *engine, const Source *sources) {
    Cached fresh;
    system_key(engine->plan, sources, fresh.key);
    for (Cached *cached = engine->cached; cached < engine->cached + engine->cached_count; cached++)
        if (same_key(cached->key, fresh.key))
            return &cached->prepared;
    if (engine->cached_count == MOST_CACHED || engine->cached_bytes > CACHED_BYTES) {
        const Cached *newest = &engine->cached[--engine->cached_count];
        engine->cached_bytes -= newest->prepared.bytes;
        scope_close(newest->scope);
    }
    fresh.scope = scope_child(engine->scope);
    fresh.prepared = prepare_system(fresh.scope, engine->plan, sources, engine->backend);
    if (fresh.prepared.unplaced > 1e-6 && engine->tally.unplaced <= 1e-6)
        warn("%.3g%% of interbank lending could not be placed: a bank's totals exceed what the other banks can take",
             100 * fresh.prepared.unplaced);
    engine->tally.unplaced = fmax(engine->tally.unplaced, fresh.prepared.unplaced);
    engine->cached_bytes += fresh.prepared.bytes;
    engine->cached[engine->cached_count] = fresh;
    return &engine->cached[engine->cached_count++].prepared;
}

void engine_prepare(Engine *engine) {
    const double began = now();
    Source sources[PARAM_SLOTS];
    variant_sources(engine->plan, 0, sources);
    prepared_for(engine, sources);
    engine->tally.seconds += now() - began;
}

static void assign_stage(Task *task, const Model *model, const Stage *stage) {
    task->program = model->programs[model->program_slot ? word(&task->job, model->program_slot) : 0];
    task->job.recorded_rounds = stage->recorded_rounds;
    memcpy(task->job.table_at, stage->table_at, sizeof stage->table_at);
}

static void run_upstream(Engine *engine, const Task *task, int64_t first, int count) {
    Task upstream = *task;
    upstream_sources(engine->plan, upstream.job.sources, !task->job.indices);
    assign_stage(&upstream, engine->plan->model->upstream, &engine->plan->upstream);
    upstream.job.first = first;
    upstream.job.count = count;
    upstream.job.upstream = (Upstream){0};
    upstream.columns = engine->plan->upstream.columns;
    upstream.keep = true;
    engine->backend->run(engine->backend, &upstream);
    engine->tally.upstream_points += count;
}

/* Has the back end hold the first stage of the task's points. Returns false if they are too many. Where the grid
 * comes back to the same first-stage points later, it computes ahead as far as there is room. */
static bool cover_upstream(Engine *engine, Task *task, int variant, int64_t upstream_points) {
    const Plan *plan = engine->plan;
    Window *window = &engine->window;
    int64_t least = 0, most = task->job.count - 1;
    if (!task->job.indices)
        upstream_span(plan, task->job.sources, task->job.first, task->job.count, &least, &most);
    if (most - least >= engine->upstream_capacity)
        return false;
    const int key = task->job.indices ? -1 : upstream_variant(plan, variant);
    if (key < 0 || key != window->variant || least < window->first || most >= window->end) {
        const bool single_family = upstream_variant(plan, plan->variants - 1) == 0;
        const bool ahead =
            key >= 0 && single_family &&
            (upstream_points <= engine->upstream_capacity || !upstream_in_order(plan, task->job.sources));
        *window = (Window){key, least, ahead ? LESSER(least + engine->upstream_capacity, upstream_points) : most + 1};
        run_upstream(engine, task, window->first, (int)(window->end - window->first));
    }
    task->job.upstream.first = window->first;
    return true;
}

static void run_task(Engine *engine, Task *task, int variant, int64_t upstream_points) {
    Job *job = &task->job;
    const bool staged = engine->plan->model->upstream && engine->backend->kind != BACKEND_REFERENCE;
    for (int left = job->count; left > 0; left -= job->count) {
        job->count = left;
        while (staged && !cover_upstream(engine, task, variant, upstream_points))
            job->count =
                job->count > CPU_MOST_LANES ? (job->count / CPU_MOST_LANES + 1) / 2 * CPU_MOST_LANES : job->count / 2;
        Task part = *task;
        engine->backend->run(engine->backend, &part);
        job->first += job->count;
        job->out += job->count;
        job->indices = job->indices ? job->indices + job->count : NULL;
        job->solved = job->solved ? job->solved + job->count : NULL;
    }
}

/* The request's indices are within the variant. */
static void evaluate_variant(Engine *engine, int variant, const Request *request, const Batch *batch) {
    const Plan *plan = engine->plan;
    Task task = {.plan = plan, .columns = plan->batch_columns};
    task.job = (Job){.seed = plan->sweep->seed,
                     .first = request->first,
                     .count = request->count,
                     .indices = request->indices,
                     .solved = request->solved,
                     .out = batch->values,
                     .out_stride = batch->stride,
                     .upstream = {.banks_at = plan->upstream.table_at[TABLE_HANDOFF],
                                  .carry_at = plan->stage.columns,
                                  .carry_count = plan->carry_count}};
    const int64_t upstream_points = variant_sources(plan, variant, task.job.sources);
    if (request->solved)
        task.job.sources[request->solved_slot].kind = SOURCE_SOLVED;
    task.prepared = prepared_for(engine, task.job.sources);
    task.job.system = task.prepared->resident;
    assign_stage(&task, plan->model, &plan->stage);
    run_task(engine, &task, variant, upstream_points);
}

/* A request's points, sorted by variant. Those of variant v are from start[v] to start[v + 1]. */
typedef struct {
    int *start, *position;
    int64_t *local;
    double *solved;
} Sorted;

static Sorted sort_by_variant(Scope *scope, const Plan *plan, const Request *request) {
    const Sorted sorted = {NEW(scope, int, plan->variants + 2), NEW(scope, int, request->count),
                           NEW(scope, int64_t, request->count), NEW(scope, double, request->count)};
    Place *places = NEW(scope, Place, request->count);
    Cursor cursor = cursor_at(&plan->grid, request->first);
    for (int k = 0; k < request->count; k++, cursor_advance(&plan->grid, &cursor)) {
        if (request->indices)
            cursor = cursor_at(&plan->grid, request->indices[k]);
        places[k] = place_of(plan, &cursor);
        sorted.start[places[k].variant + 2]++;
    }
    for (int variant = 0; variant < plan->variants; variant++)
        sorted.start[variant + 2] += sorted.start[variant + 1];
    for (int k = 0; k < request->count; k++) {
        const int at = sorted.start[places[k].variant + 1]++;
        sorted.position[at] = k;
        sorted.local[at] = places[k].local;
        sorted.solved[at] = request->solved ? request->solved[k] : 0;
    }
    return sorted;
}

static void evaluate_variants(Engine *engine, const Request *request, const Batch *batch) {
    Scope *scratch = scope_child(engine->scope);
    const Sorted sorted = sort_by_variant(scratch, engine->plan, request);
    for (int variant = 0; variant < engine->plan->variants; variant++) {
        const int first = sorted.start[variant], count = sorted.start[variant + 1] - first;
        if (!count)
            continue;
        const Request part = {sorted.local[first], count, request->indices ? sorted.local + first : NULL,
                              request->solved ? sorted.solved + first : NULL, request->solved_slot};
        evaluate_variant(engine, variant, &part, &engine->variant_batch);
        for (int column = 0; column < engine->plan->batch_columns; column++) {
            const double *from = batch_column(&engine->variant_batch, column);
            double *to = batch_column(batch, column);
            for (int k = 0; k < count; k++)
                to[sorted.position[first + k]] = from[k];
        }
    }
    scope_close(scratch);
}

static void blank_invalid_points(const Plan *plan, const Request *request, const Batch *batch) {
    const int drawn = plan->grid.drawn_count, drawn_at = plan->stage.drawn_at;
    double *status = batch_column(batch, COLUMN_STATUS);
    for (int k = 0; k < request->count; k++) {
        if (drawn && !plan_allows_draw(plan, batch, k, request->indices ? request->indices[k] : request->first + k))
            status[k] = POINT_INVALID;
        for (int column = COLUMN_STATUS + 1; status[k] == POINT_INVALID && column < plan->batch_columns; column++)
            if (column < drawn_at || column >= drawn_at + drawn)
                batch_column(batch, column)[k] = NAN;
    }
}

void engine_evaluate(Engine *engine, const Request *request, Batch *batch) {
    const double began = now();
    batch->first = request->first;
    batch->count = request->count;
    if (engine->plan->variants > 1)
        evaluate_variants(engine, request, batch);
    else
        evaluate_variant(engine, 0, request, batch);
    blank_invalid_points(engine->plan, request, batch);
    engine->tally.seconds += now() - began;
}
