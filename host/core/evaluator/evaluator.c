#include "host/core/evaluator/evaluator.h"

#include "host/core/evaluator/gpus.h"
#include "host/core/plan/checks.h"

struct Evaluator {
    Scope *scope;
    const Plan *plan;
    Platform platform;
    Worker **workers;
    int worker_count;
    Crew *drivers; /* a thread for each card, where there are several */
    double seconds;
};

typedef struct {
    const Evaluator *evaluator;
    const GpuList *gpus;
    int number;
    GpuPath path;
    Worker *worker;
} Opening;

static void open_card(Scope *scope, void *argument) {
    Opening *opening = argument;
    Backend *backend = cuda_backend(scope, opening->gpus->module, &opening->gpus->devices[opening->number],
                                    opening->number, opening->path);
    opening->worker = worker_open(scope, opening->evaluator->plan, backend, opening->evaluator->platform.precision);
}

static void close_scope(void *scope) {
    scope_close(scope);
}

/* Returns why not, or NULL. */
static const char *try_card(Evaluator *evaluator, const GpuList *gpus, int number, GpuPath path) {
    Opening opening = {evaluator, gpus, number, path};
    Outcome *outcome = NEW(evaluator->scope, Outcome, 1);
    Scope *kept = NULL;
    if (attempt(NULL, open_card, &opening, outcome, &kept) == STATUS_BAD_INPUT)
        fail_again(outcome);
    if (!kept)
        return outcome->message;
    scope_defer(evaluator->scope, close_scope, kept);
    APPEND(evaluator->scope, evaluator->workers, evaluator->worker_count, opening.worker);
    return NULL;
}

/* Returns why there is none, or NULL. */
static const char *open_cards(Evaluator *evaluator, BackendChoice choice) {
    const GpuList gpus = find_gpus(evaluator->scope);
    const bool listed = choice.devices && choice.devices != ALL_DEVICES;
    const char *reasons = gpus.count ? "" : gpus.why_none;
    if (listed && gpus.count && 63 - __builtin_clzll(choice.devices) >= gpus.count)
        return scope_text(evaluator->scope, "there is no device %d; `stressgrid devices` lists the %d here",
                          63 - __builtin_clzll(choice.devices), gpus.count);
    for (int k = 0; k < LESSER(gpus.count, 64) && (choice.devices || !evaluator->worker_count); k++) {
        const int number = choice.devices ? k : (k + choice.rank) % gpus.count;
        const char *why_not = !choice.devices || has_slot(choice.devices, number)
                                  ? try_card(evaluator, &gpus, number, choice.gpu_path)
                                  : NULL;
        if (why_not && listed)
            return why_not;
        if (why_not)
            reasons = scope_text(evaluator->scope, "%s%s%s", reasons, *reasons ? "; " : "", why_not);
    }
    if (evaluator->worker_count && *reasons)
        inform("passed over: %s", reasons);
    return evaluator->worker_count ? NULL : reasons;
}

static void open_workers(Evaluator *evaluator, BackendChoice choice) {
    const char *why_not =
        choice.kind == BACKEND_AUTO || choice.kind == BACKEND_CUDA ? open_cards(evaluator, choice) : "";
    if (why_not && *why_not && (choice.kind == BACKEND_CUDA || choice.devices || choice.gpu_path != GPU_PATH_AUTO))
        fail("cannot use the cuda back end: %s", why_not);
    if (choice.kind == BACKEND_AUTO)
        evaluator->platform.reason = why_not ? why_not : "a GPU is present";
    if (!why_not)
        return;
    if (choice.kind == BACKEND_REFERENCE && choice.precision != PRECISION_F64)
        refuse("the reference back end computes in f64 only");
    Backend *backend = choice.kind == BACKEND_REFERENCE
                           ? reference_backend(evaluator->scope, evaluator->platform.crew)
                           : cpu_backend(evaluator->scope, choice, evaluator->platform.crew);
    Worker *worker = worker_open(evaluator->scope, evaluator->plan, backend, choice.precision);
    APPEND(evaluator->scope, evaluator->workers, evaluator->worker_count, worker);
}

Evaluator *evaluator_open(Scope *scope, const Plan *plan, BackendChoice choice) {
    Evaluator *evaluator = NEW(scope, Evaluator, 1);
    *evaluator = (Evaluator){scope_child(scope),
                             plan,
                             {.precision = choice.precision, .device = "", .crew = crew_open(scope, choice.threads)}};
    const double began = now();
    open_workers(evaluator, choice);
    evaluator->seconds = now() - began;
    evaluator->drivers = crew_open(evaluator->scope, evaluator->worker_count);
    evaluator->platform.kind = worker_backend(evaluator->workers[0])->kind;
    for (int k = 0; k < evaluator->worker_count; k++)
        evaluator->platform.device = scope_text(scope, "%s%s%s", evaluator->platform.device, k ? " and " : "",
                                                worker_backend(evaluator->workers[k])->name);
    return evaluator;
}

const Plan *evaluator_plan(const Evaluator *evaluator) {
    return evaluator->plan;
}

const Platform *evaluator_platform(const Evaluator *evaluator) {
    return &evaluator->platform;
}

int evaluator_capacity(const Evaluator *evaluator, int vectors) {
    return worker_capacity(evaluator->workers[0], vectors);
}

Batch evaluator_batch(Scope *scope, const Evaluator *evaluator, int64_t points, int vectors) {
    return batch_new(scope, &evaluator->plan->layout, (int)LESSER(points, evaluator_capacity(evaluator, vectors)),
                     vectors);
}

/* One worker's share of a batch. */
typedef struct {
    Worker *worker;
    Batch batch;
} Share;

static void evaluate_share(Scope *scope, void *argument) {
    const Share *share = argument;
    Backend *backend = worker_backend(share->worker);
    (void)scope;
    if (!share->batch.count)
        return;
    worker_evaluate(share->worker, &share->batch);
    if (backend->device)
        backend->device->receive(backend, &share->batch,
                                 (GpuPart){0, share->batch.layout->outputs_end, 0, share->batch.count});
}

static double card_peak(const Evaluator *evaluator, int worker) {
    return fmax(1,
                worker_backend(evaluator->workers[worker])->card->peak[evaluator->platform.precision != PRECISION_F64]);
}

/* Each card's share is in proportion to its peak rate. */
static void evaluate_on_all(const Evaluator *evaluator, Scope *scratch, const Batch *batch) {
    Share *shares = NEW(scratch, Share, evaluator->worker_count);
    double left = 0;
    for (int k = 0; k < evaluator->worker_count; k++)
        left += card_peak(evaluator, k);
    for (int k = 0, from = 0; k < evaluator->worker_count;
         from += shares[k].batch.count, left -= card_peak(evaluator, k++)) {
        const double part = k + 1 < evaluator->worker_count ? fmin(1, card_peak(evaluator, k) / left) : 1;
        shares[k] = (Share){evaluator->workers[k], batch_part(batch, from, (int)ceil((batch->count - from) * part))};
    }
    crew_attempt(evaluator->drivers, evaluator->worker_count, evaluate_share, shares, sizeof *shares);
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
    Scope *scratch = scope_child(evaluator->scope);
    if (evaluator->worker_count > 1)
        evaluate_on_all(evaluator, scratch, batch);
    else
        evaluate_share(scratch, &(Share){evaluator->workers[0], *batch});
    mark_invalid(scratch, evaluator->plan, batch);
    blank_invalid_points(batch);
    scope_close(scratch);
    evaluator->seconds += now() - began;
}

Backend *evaluator_card(const Evaluator *evaluator) {
    Backend *backend = worker_backend(evaluator->workers[0]);
    return backend->device && evaluator->worker_count == 1 && !evaluator->plan->grid.draws ? backend : NULL;
}

void evaluate_on_card(Evaluator *evaluator, const Batch *batch) {
    const double began = now();
    Backend *card = evaluator_card(evaluator);
    worker_evaluate(evaluator->workers[0], batch);
    card->device->blank(card, batch, (GpuPart){COLUMN_STATUS + 1, batch->layout->results_end - 1, 0, batch->count});
    evaluator->seconds += now() - began;
}

void evaluator_abandon(Evaluator *evaluator) {
    for (int k = 0; k < evaluator->worker_count; k++)
        if (worker_backend(evaluator->workers[k])->usage)
            __atomic_store_n(&worker_backend(evaluator->workers[k])->usage->abandoned, 1, __ATOMIC_RELAXED);
}

static void add_card(Account *account, const Backend *backend) {
    const GpuUsage *usage = backend->usage;
    account->gpu.kernels += usage->kernels;
    account->gpu.transfers += usage->transfers;
    account->gpu.fused_points += usage->fused_points;
    account->gpu.cublas_points += usage->cublas_points;
    account->gpu.live_lanes += usage->live_lanes;
    account->gpu.all_lanes += usage->all_lanes;
    account->gpu.bytes_back += usage->bytes_back;
    account->gpu.shared_bytes = GREATER(account->gpu.shared_bytes, usage->shared_bytes);
    account->peak[0] += backend->card->peak[0];
    account->peak[1] += backend->card->peak[1];
}

Account evaluator_account(const Evaluator *evaluator) {
    Account account = {.seconds = evaluator->seconds};
    for (int k = 0; k < evaluator->worker_count; k++) {
        const WorkDone work = worker_work(evaluator->workers[k]);
        account.work.upstream_points += work.upstream_points;
        account.work.doubted_points += work.doubted_points;
        account.work.unplaced = fmax(account.work.unplaced, work.unplaced);
        if (worker_backend(evaluator->workers[k])->card)
            add_card(&account, worker_backend(evaluator->workers[k]));
    }
    return account;
}
