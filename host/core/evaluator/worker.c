#include "host/core/evaluator/worker.h"

#include "host/core/base/distinct.h"
#include "host/core/evaluator/order.h"

enum { BATCH_BYTES = 24 << 20, UPSTREAM_BYTES = 64 << 20, USUAL_INPUTS = 6, LEAST_CAPACITY = 32, SMALL_GRID = 128 };

static int points_fitting(const Worker *worker, size_t bytes, int columns) {
    bytes = GREATER(bytes, worker->backend->batch_bytes);
    const int64_t fitting = (int64_t)GREATER(bytes / sizeof(double) / (size_t)(columns + USUAL_INPUTS), LEAST_CAPACITY);
    return (int)(worker->plan->study->open || worker->plan->study->searched
                     ? fitting
                     : LESSER(fitting, GREATER(worker->plan->grid.points, SMALL_GRID)));
}

static int upstream_capacity(const Worker *worker, int vectors) {
    return points_fitting(worker, UPSTREAM_BYTES, worker->plan->upstream.end + vectors);
}

int worker_capacity(const Worker *worker, int vectors) {
    const int fitting = points_fitting(worker, BATCH_BYTES, worker->plan->layout.end + vectors);
    return LESSER(LESSER(fitting, upstream_capacity(worker, vectors)), worker->backend->batch_points);
}

static bool serves(const Worker *worker, const Cached *cached, const double *values, bool single) {
    bool same = cached->single == single;
    for (uint64_t slots = worker->plan->rebuilding; same && slots; slots &= slots - 1)
        same = cached->key[__builtin_ctzll(slots)] == values[__builtin_ctzll(slots)];
    return same;
}

/* Variants come round in turn, so when the cache is full it is the newest that should make way. */
static const Prepared *prepared_for(Worker *worker, const double *values, bool single) {
    for (int k = 0; k < worker->cached_count; k++)
        if (serves(worker, worker->cached[k], values, single))
            return &worker->cached[k]->prepared;
    if (worker->cached_count == MOST_CACHED || worker->cached_bytes > CACHED_BYTES) {
        const Cached *newest = worker->cached[--worker->cached_count];
        worker->cached_bytes -= newest->prepared.bytes;
        arena_close(newest->arena);
    }
    Arena *arena = arena_child(worker->arena);
    Cached *fresh = MAKE(arena, Cached, .single = single, .arena = arena,
                         .prepared = prepare_system(arena, worker->plan, values, worker->backend, single));
    memcpy(fresh->key, values, sizeof fresh->key);
    if (fresh->prepared.unplaced > 1e-6 && worker->work.unplaced <= 1e-6)
        warn("%.3g%% of interbank lending could not be placed: a bank's totals exceed what the other banks can take",
             100 * fresh->prepared.unplaced);
    worker->work.unplaced = fmax(worker->work.unplaced, fresh->prepared.unplaced);
    worker->cached_bytes += fresh->prepared.bytes;
    worker->cached[worker->cached_count++] = fresh;
    return &fresh->prepared;
}

/* Tells the call's job where things are in its batch. `values` are those of its variant. */
static void describe_job(const Worker *worker, KernelCall *call, const double *values) {
    const Plan *plan = worker->plan;
    const Batch *batch = call->batch;
    const Layout *layout = batch->layout;
    const Subject *subject = &plan->members[(int)values[PARAM_SYSTEM]].subject;
    Job *job = &call->job;
    *job = (Job){.system = call->prepared->view,
                 .seed = plan->study->seed,
                 .disabled = worker->backend->disabled,
                 .table = batch->values,
                 .stride = batch->stride,
                 .capital_at = batch->vectors[VECTOR_CAPITAL].at,
                 .safe_at = batch->vectors[VECTOR_SAFE].at,
                 .needs_double_at = worker->precision == PRECISION_MIXED && call->single ? layout->needs_double_at : 0,
                 .recorded_rounds = layout->recorded_rounds};
    memcpy(job->table_at, layout->table_at, sizeof job->table_at);
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const bool drawn = has_bit(plan->drawn, slot) && !batch->given_at[slot];
        const int at = drawn ? layout->fixed_at[slot] : batch->given_at[slot];
        job->sources[slot] = (Source){values[slot], (float)values[slot], has_bit(plan->splitting, slot) ? 0 : at};
        job->used |= (uint64_t)(job->sources[slot].at || values[slot] != 0) << slot;
        job->drawn |= (uint64_t)drawn << slot;
    }
    if (mixes_scenarios(batch)) {
        job->mix = (Mix){0, batch->vectors[VECTOR_WEIGHTS].count, batch->vectors[VECTOR_WEIGHTS].at};
    } else if (plan->most_parts) {
        job->mix = subject->mixes[(int)values[PARAM_SCENARIO]];
        job->mix.at = layout->weights_at;
    }
}

/* The reference has no lanes, and a card has the coordinates of a grid to itself. */
static void run_in_order(Worker *worker, KernelCall *call) {
    Backend *backend = worker->backend;
    if (backend->draw)
        backend->draw(backend, &call->job);
    const bool may_order = backend->kind != BACKEND_REFERENCE && !(backend->card && call->batch->on_grid) &&
                           may_take(&call->job, FAST_MORTON_ORDER);
    const int32_t *ordered = may_order ? morton_order(worker->scratch, backend->pool, &call->job) : NULL;
    call->job.positions = ordered ? ordered : call->job.positions;
    call->job.scattered = ordered != NULL;
    backend->uses[FAST_MORTON_ORDER] += ordered != NULL;
    backend->run(backend, call);
}

/* Has the back end hold the upstream results of the call's points, and links them to those. */
static void run_upstream(Worker *worker, KernelCall *call, const double *values) {
    const Plan *plan = worker->plan;
    const Batch *batch = call->batch;
    Sharing **sharing = &worker->sharing[call->single];
    if (!*sharing)
        *sharing = sharing_open(worker->arena, plan, worker->backend, DEVICE_UPSTREAM + call->single);
    const int capacity = upstream_capacity(worker, batch_vector_columns(batch));
    const Missing missing = sharing_link(*sharing, batch, call->job.positions, call->job.count, capacity);
    KernelCall first = {plan,
                        call->prepared,
                        model_route(plan->model->upstream, values).program,
                        .batch = missing.table,
                        .device_buffer = DEVICE_UPSTREAM + call->single,
                        .single = call->single};
    describe_job(worker, &first, values);
    first.job.positions = missing.positions;
    first.job.count = missing.count;
    if (missing.count)
        run_in_order(worker, &first);
    sharing_confirm(*sharing);
    worker->work.upstream_points += missing.count;
    worker->backend->uses[FAST_SHARED_UPSTREAM] += call->job.count - missing.count;
    call->job.upstream = (Upstream){missing.table->values,          missing.table->stride,
                                    plan->layout.link_at,           plan->upstream.table_at[TABLE_HANDOFF],
                                    plan->upstream.needs_double_at, plan->layout.carry_at,
                                    plan->layout.carry_count};
}

/* For a program that does the upstream model's work too, and so writes its results where they would be carried to. */
static void take_over_upstream(const Plan *plan, Job *job) {
    job->upstream.carry_at = plan->layout.carry_at;
    job->recorded_rounds = plan->upstream.recorded_rounds;
    for (int table = 0; table < TABLE_SLOTS; table++)
        if (plan->upstream.table_at[table] && table != TABLE_HANDOFF)
            job->table_at[table] = plan->layout.carry_at + plan->upstream.table_at[table];
}

/* The points share their options and their system. */
static void run_variant(Worker *worker, const Batch *batch, const int32_t *positions, int count, bool single) {
    const Plan *plan = worker->plan;
    double values[PARAM_SLOTS];
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        values[slot] = has_bit(batch->given_at[slot] ? plan->splitting : plan->derived, slot)
                           ? plan_value(plan, batch, slot, count ? positions[0] : 0)
                           : plan->constants[slot];
    const Route route = model_route(plan->model, values);
    KernelCall call = {plan,           prepared_for(worker, values, single), route.program,
                       .batch = batch, .device_buffer = DEVICE_BATCH,        .single = single};
    describe_job(worker, &call, values);
    call.job.positions = positions;
    call.job.count = count;
    if (plan->model->upstream && !route.after_upstream)
        take_over_upstream(plan, &call.job);
    if (route.after_upstream && count && worker->backend->kind != BACKEND_REFERENCE)
        run_upstream(worker, &call, values);
    run_in_order(worker, &call);
}

/* Sorts the points by variant, and keeps their order within each. */
static void run_variants(Worker *worker, const Batch *batch, const int32_t *positions, int count, bool single) {
    const double *columns[PARAM_SLOTS];
    int width = 0;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (batch->given_at[slot] && has_bit(worker->plan->splitting, slot))
            columns[width++] = batch_column(batch, batch->given_at[slot]);
    if (!width) {
        run_variant(worker, batch, positions, count, single);
        return;
    }
    Distinct variants = distinct_new(worker->scratch, width, count);
    int32_t *variant = NEW(worker->scratch, int32_t, count), *start = NEW(worker->scratch, int32_t, count + 2),
            *sorted = NEW(worker->scratch, int32_t, count);
    for (int k = 0; k < count; k++) {
        double key[PARAM_SLOTS];
        for (int c = 0; c < width; c++)
            key[c] = columns[c][positions[k]];
        start[(variant[k] = distinct_index(&variants, key)) + 2]++;
    }
    for (int v = 0; v < variants.count; v++)
        start[v + 2] += start[v + 1];
    for (int k = 0; k < count; k++)
        sorted[start[variant[k] + 1]++] = positions[k];
    for (int v = 0; v < variants.count; v++)
        run_variant(worker, batch, sorted + start[v], start[v + 1] - start[v], single);
}

static int list_needing_double(const Worker *worker, const Batch *batch, int32_t *positions) {
    const double *flags = batch_column(batch, batch->layout->needs_double_at);
    int count = 0;
    if (worker->backend->card)
        return card_list(worker->backend, batch, batch->layout->needs_double_at, positions);
    for (int k = 0; k < batch->count; k++)
        if (flags[k] > 0)
            positions[count++] = k;
    return count;
}

/* 0, 1, 2 and so on. */
static const int32_t *all_positions(Worker *worker, int count) {
    if (worker->counted < count)
        worker->counting = arena_resize(worker->arena, worker->counting, (size_t)count, sizeof *worker->counting);
    for (; worker->counted < count; worker->counted++)
        worker->counting[worker->counted] = worker->counted;
    return worker->counting;
}

void worker_begin(Worker *worker, const Batch *batch) {
    AxisColumn columns[PARAM_SLOTS];
    if (!worker->backend->card)
        return;
    if (!batch->on_grid)
        send_inputs(worker->backend, batch, DEVICE_BATCH, 0, batch->count);
    for (int k = 0, count = batch->on_grid ? axis_columns(worker->plan, columns) : 0; k < count; k++)
        card_fill(worker->backend, batch, batch->given_at[columns[k].slot], columns[k].axis, columns[k].values);
}

void worker_evaluate(Worker *worker, const Batch *batch, int from, int count) {
    arena_close(worker->scratch);
    worker->scratch = NULL;
    worker->scratch = arena_child(worker->arena);
    run_variants(worker, batch, all_positions(worker, from + count) + from, count, worker->precision != PRECISION_F64);
}

int worker_finish(Worker *worker, const Batch *batch) {
    int32_t *positions = worker->precision == PRECISION_MIXED ? NEW(worker->scratch, int32_t, batch->count) : NULL;
    const int redone = positions ? list_needing_double(worker, batch, positions) : 0;
    if (redone)
        run_variants(worker, batch, positions, redone, false);
    worker->work.redone_points += worker->all_in_double ? batch->count : redone;
    return redone;
}

/* Kernels multiply amounts by amounts, which must stay within the range of single precision. */
static bool fits_single(Arena *arena, const Plan *plan) {
    SCRATCH(scratch, arena);
    bool fits = true;
    for (const Member *member = plan->members; member < plan->members + plan->member_count; member++) {
        const System *system = member->subject.system;
        const double assets = sum_of(total_assets(scratch, system), system->bank_count);
        fits &= assets < MOST_SINGLE_AMOUNT && assets > LEAST_SINGLE_AMOUNT;
    }
    return fits;
}

Worker *worker_open(Arena *arena, const Plan *plan, Backend *backend, Precision precision) {
    Worker *worker = NEW(arena, Worker, 1);
    const bool fits = precision == PRECISION_F64 || fits_single(arena, plan);
    const bool needs_doubles = precision == PRECISION_MIXED && ((plan->model->needs & NEEDS_F64) || !fits);
    if (precision == PRECISION_F32 && !fits)
        warn("single precision cannot be trusted with amounts of this size; use --precision mixed, or another unit");
    *worker = (Worker){arena_child(arena), NULL, plan, backend, needs_doubles ? PRECISION_F64 : precision};
    backend->disabled = disabled_fast_paths(arena);
    worker->all_in_double = needs_doubles && !fits;
    run_variant(worker, &(Batch){.layout = &plan->layout}, NULL, 0, worker->precision != PRECISION_F64);
    return worker;
}
