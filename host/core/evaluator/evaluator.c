#include "host/core/evaluator/evaluator.h"

#include "host/core/evaluator/estimate.h"
#include "host/core/plan/checks.h"

typedef struct {
    const Evaluator *evaluator;
    const GpuList *gpus;
    int number;
    GpuPath path;
    Worker *worker;
} CardRequest;

static void open_card(Arena *arena, void *argument) {
    CardRequest *request = argument;
    Backend *backend = cuda_backend(arena, request->gpus, request->number, request->path);
    request->worker = worker_open(arena, request->evaluator->plan, backend, request->evaluator->platform.precision);
}

static void close_arena(void *arena) {
    arena_close(arena);
}

/* Returns why not, or NULL. */
static const char *try_card(Evaluator *evaluator, const GpuList *gpus, int number, GpuPath path) {
    CardRequest request = {evaluator, gpus, number, path};
    Outcome *outcome = NEW(evaluator->arena, Outcome, 1);
    Arena *kept = NULL;
    if (attempt(NULL, open_card, &request, outcome, &kept) == STATUS_BAD_INPUT)
        fail_again(outcome);
    if (!kept)
        return outcome->message;
    arena_defer(evaluator->arena, close_arena, kept);
    APPEND(evaluator->arena, evaluator->workers, evaluator->worker_count, request.worker);
    return NULL;
}

/* Returns why there is none, or NULL. */
static const char *open_cards(Evaluator *evaluator, BackendChoice choice, GpuList gpus) {
    const bool listed = choice.devices && choice.devices != ALL_DEVICES;
    const char *reasons = gpus.count ? "" : gpus.why_none;
    if (listed && gpus.count && 63 - __builtin_clzll(choice.devices) >= gpus.count)
        return arena_text(evaluator->arena, "there is no device %d; `stressgrid devices` lists the %d here",
                          63 - __builtin_clzll(choice.devices), gpus.count);
    for (int k = 0; k < LESSER(gpus.count, 64) && (choice.devices || !evaluator->worker_count); k++) {
        const int number = choice.devices ? k : (k + choice.rank) % gpus.count;
        const char *why_not = !choice.devices || has_bit(choice.devices, number)
                                  ? try_card(evaluator, &gpus, number, choice.gpu_path)
                                  : NULL;
        if (why_not && listed)
            return why_not;
        if (why_not)
            reasons = arena_text(evaluator->arena, "%s%s%s", reasons, *reasons ? "; " : "", why_not);
    }
    if (evaluator->worker_count && *reasons)
        inform("passed over: %s", reasons);
    return evaluator->worker_count ? NULL : reasons;
}

static bool asks_for_a_card(BackendChoice choice) {
    return choice.kind == BACKEND_CUDA ||
           (choice.kind == BACKEND_AUTO && (choice.devices || choice.gpu_path != GPU_PATH_AUTO));
}

static bool any_card_wins(const Evaluator *evaluator, const GpuList *gpus, double on_cpu) {
    bool wins = false;
    for (int k = 0; k < gpus->count; k++)
        wins |= estimated_card_seconds(evaluator->plan, evaluator->platform.precision, &gpus->devices[k]) < on_cpu;
    return wins;
}

/* Under `auto`. A short job does not wait for the driver to load. Returns what to tell of the choice, or NULL. */
static const char *open_cards_if_quicker(Evaluator *evaluator, BackendChoice choice) {
    const double on_cpu =
        choice.any_size ? INFINITY
                        : estimated_cpu_seconds(evaluator->plan, choice.precision, pool_size(evaluator->platform.pool));
    const GpuList gpus = on_cpu > CARD_START_SECONDS ? find_gpus(evaluator->arena) : (GpuList){0};
    if (!gpus.any_card)
        return NULL;
    if (gpus.count && !any_card_wins(evaluator, &gpus, on_cpu))
        return arena_text(evaluator->arena, "the GPU is unlikely to be quicker here%s; --backend cuda takes it",
                          choice.precision == PRECISION_F64 ? " in double precision" : "");
    const char *why_not = open_cards(evaluator, choice, gpus);
    return why_not ? why_not : "a GPU is present";
}

static void open_workers(Evaluator *evaluator, BackendChoice choice) {
    const char *why_not = asks_for_a_card(choice) ? open_cards(evaluator, choice, find_gpus(evaluator->arena)) : NULL;
    if (why_not)
        fail("cannot use the cuda back end: %s", why_not);
    if (choice.kind == BACKEND_AUTO && !evaluator->worker_count)
        evaluator->platform.reason = open_cards_if_quicker(evaluator, choice);
    if (evaluator->worker_count)
        return;
    if (choice.kind == BACKEND_REFERENCE && choice.precision != PRECISION_F64)
        refuse("the reference back end computes in f64 only");
    Backend *backend = choice.kind == BACKEND_REFERENCE
                           ? reference_backend(evaluator->arena, evaluator->platform.pool)
                           : cpu_backend(evaluator->arena, choice, evaluator->platform.pool);
    Worker *worker = worker_open(evaluator->arena, evaluator->plan, backend, choice.precision);
    APPEND(evaluator->arena, evaluator->workers, evaluator->worker_count, worker);
}

Evaluator *evaluator_open(Arena *arena, const Plan *plan, BackendChoice choice) {
    Evaluator *evaluator =
        MAKE(arena, Evaluator, arena_child(arena), plan,
             {.precision = choice.precision, .device = "", .pool = pool_open(arena, choice.threads)});
    const double began = now();
    open_workers(evaluator, choice);
    evaluator->seconds = now() - began;
    evaluator->drivers = pool_open(evaluator->arena, evaluator->worker_count);
    evaluator->platform.kind = evaluator->workers[0]->backend->kind;
    for (int k = 0; k < evaluator->worker_count; k++)
        evaluator->platform.device = arena_text(arena, "%s%s%s", evaluator->platform.device, k ? " and " : "",
                                                evaluator->workers[k]->backend->name);
    return evaluator;
}

int evaluator_capacity(const Evaluator *evaluator, int vectors) {
    return worker_capacity(evaluator->workers[0], vectors);
}

Batch evaluator_batch(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors) {
    return batch_new(arena, &evaluator->plan->layout, (int)LESSER(points, evaluator_capacity(evaluator, vectors)),
                     vectors);
}

/* One worker's share of a batch. */
typedef struct {
    Worker *worker;
    Batch batch;
    bool stays; /* on its card */
} Share;

static void evaluate_share(UNUSED Arena *arena, void *argument) {
    const Share *share = argument;
    Backend *backend = share->worker->backend;
    if (!share->batch.count)
        return;
    worker_evaluate(share->worker, &share->batch);
    if (backend->card && !share->stays)
        card_receive(backend, &share->batch, (GpuPart){0, share->batch.layout->outputs_end, 0, share->batch.count});
}

static double card_peak(const Evaluator *evaluator, int worker) {
    return fmax(1, evaluator->workers[worker]->backend->card->peak[evaluator->platform.precision != PRECISION_F64]);
}

/* Each card's share is in proportion to its peak rate. */
static const Share *evaluate_on_all(const Evaluator *evaluator, Arena *scratch, const Batch *batch, bool stays) {
    Share *shares = NEW(scratch, Share, evaluator->worker_count);
    double left = 0;
    for (int k = 0; k < evaluator->worker_count; k++)
        left += card_peak(evaluator, k);
    for (int k = 0, from = 0; k < evaluator->worker_count;
         from += shares[k].batch.count, left -= card_peak(evaluator, k++)) {
        const double part = k + 1 < evaluator->worker_count ? fmin(1, card_peak(evaluator, k) / left) : 1;
        shares[k] =
            (Share){evaluator->workers[k], batch_part(batch, from, (int)ceil((batch->count - from) * part)), stays};
    }
    pool_attempt(evaluator->drivers, evaluator->worker_count, evaluate_share, shares, sizeof *shares);
    return shares;
}

static void blank_invalid_points(const Batch *batch) {
    const double *status = batch_column(batch, COLUMN_STATUS);
    for (int k = 0; k < batch->count; k++)
        for (int column = COLUMN_STATUS + 1; status[k] == POINT_INVALID && column < batch->layout->results_end;
             column++)
            batch_column(batch, column)[k] = NAN;
}

void evaluate(Evaluator *evaluator, const Batch *batch) {
    const double began = now();
    Arena *scratch = arena_child(evaluator->arena);
    if (evaluator->worker_count > 1)
        evaluate_on_all(evaluator, scratch, batch, false);
    else
        evaluate_share(scratch, &(Share){evaluator->workers[0], *batch});
    for (int k = 0; batch->layout->spent_at && k < batch->count; k++)
        batch_column(batch, batch->layout->spent_at)[k] = plan_member(evaluator->plan, batch, k)->edit.spent;
    mark_invalid(scratch, evaluator->plan, batch);
    blank_invalid_points(batch);
    arena_close(scratch);
    evaluator->seconds += now() - began;
}

Backend *evaluator_card(const Evaluator *evaluator) {
    Backend *backend = evaluator->workers[0]->backend;
    return backend->card && !evaluator->plan->grid.draws && !evaluator->plan->layout.spent_at ? backend : NULL;
}

void evaluate_on_card(Evaluator *evaluator, const Batch *batch) {
    const double began = now();
    Backend *card = evaluator_card(evaluator);
    SCRATCH(scratch, evaluator->arena);
    const Share *shares = evaluate_on_all(evaluator, scratch, batch, true);
    for (const Share *share = shares + 1; share < shares + evaluator->worker_count; share++)
        if (share->batch.count)
            card_collect(card, batch, share->worker->backend, (int)(share->batch.first - batch->first),
                         share->batch.count);
    card_blank(card, batch, (GpuPart){COLUMN_STATUS + 1, batch->layout->results_end - 1, 0, batch->count});
    evaluator->seconds += now() - began;
}

void evaluator_abandon(Evaluator *evaluator) {
    for (int k = 0; k < evaluator->worker_count; k++)
        if (evaluator->workers[k]->backend->usage)
            __atomic_store_n(&evaluator->workers[k]->backend->usage->abandoned, 1, __ATOMIC_RELAXED);
}

static void add_card(Account *account, const Backend *backend) {
    const GpuUsage *usage = backend->usage;
    account->gpu.kernels += usage->kernels;
    account->gpu.transfers += usage->transfers;
    account->gpu.fused_points += usage->fused_points;
    account->gpu.cublas_points += usage->cublas_points;
    account->gpu.live_lanes += usage->live_lanes;
    account->gpu.all_lanes += usage->all_lanes;
    account->gpu.parked_points += usage->parked_points;
    account->gpu.bytes_sent += usage->bytes_sent;
    account->gpu.bytes_back += usage->bytes_back;
    account->gpu.shared_bytes = GREATER(account->gpu.shared_bytes, usage->shared_bytes);
    account->peak[0] += backend->card->peak[0];
    account->peak[1] += backend->card->peak[1];
}

Account evaluator_account(const Evaluator *evaluator) {
    Account account = {.seconds = evaluator->seconds};
    for (int k = 0; k < evaluator->worker_count; k++) {
        const WorkDone work = evaluator->workers[k]->work;
        account.work.upstream_points += work.upstream_points;
        account.work.redone_points += work.redone_points;
        account.work.unplaced = fmax(account.work.unplaced, work.unplaced);
        for (int path = 0; path < FAST_PATHS; path++)
            account.uses[path] += evaluator->workers[k]->backend->uses[path];
        if (evaluator->workers[k]->backend->card)
            add_card(&account, evaluator->workers[k]->backend);
    }
    return account;
}
