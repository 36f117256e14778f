/* Chooses an evaluator's back ends, and opens them. */
#include "host/core/evaluator/estimate.h"
#include "host/core/evaluator/evaluator.h"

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
    /* A twin needs its own copy of each system. Beside a large one, the host's work is too small to be worth that. */
    if (evaluator_card(evaluator) && evaluator->workers[0]->cached_bytes <= CACHED_BYTES)
        evaluator->twin_arena = arena_child(evaluator->arena);
    return evaluator;
}

static void open_twin(Arena *arena, void *argument) {
    Evaluator *first = argument, *twin = MAKE(arena, Evaluator, arena_child(arena), first->plan, first->platform);
    for (int k = 0; k < first->worker_count; k++) {
        Backend *backend = cuda_twin(twin->arena, first->workers[k]->backend);
        Worker *worker = worker_open(twin->arena, first->plan, backend, first->platform.precision);
        APPEND(twin->arena, twin->workers, twin->worker_count, worker);
    }
    twin->drivers = pool_open(twin->arena, twin->worker_count);
    first->twin = twin;
}

/* Its messages would repeat the first's. */
Evaluator *evaluator_twin(Evaluator *evaluator) {
    Arena *arena = evaluator->twin_arena, *kept = NULL;
    if (!arena)
        return evaluator->twin;
    evaluator->twin_arena = NULL;
    Outcome *outcome = NEW(arena, Outcome, 1);
    if (attempt(&(Listener){0}, open_twin, evaluator, outcome, &kept) == STATUS_OK)
        arena_defer(arena, close_arena, kept);
    else
        inform("the card takes one batch at a time, since a second stream could not start (%s)", outcome->message);
    return evaluator->twin;
}
