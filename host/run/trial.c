#include "host/run/trial.h"

#include "host/core/questions/comparison.h"
#include "host/files/results/manifest.h"

enum { VERIFIED_POINTS = 128, MOST_REFERENCE_POINTS = 1 << 15, MOST_REFINEMENT = 64 };
/* The reference is timed on a sample that takes the first, and the others on a grid that takes about as long. */
static const double RUN_SECONDS = 0.25, USUAL_ROW_SECONDS = 1.5;

/* Each run starts from nothing, so that it includes what is done once per system. */
static Account time_run(Arena *arena, const Plan *plan, BackendChoice choice, int64_t points, bool one_stream) {
    SCRATCH(scratch, arena);
    Evaluator *evaluator = evaluator_open(scratch, plan, choice);
    const double preparing = evaluator_account(evaluator).seconds;
    const PointSource source =
        points < plan->grid.points
            ? listed_points(sample_points(scratch, plan->grid.points, &(int){(int)points}), points)
            : (PointSource){points};
    Sink *nowhere = NEW(scratch, Sink, 1);
    const double seconds = run_loop(scratch, &(Loop){evaluator, source, {nowhere}, .one_stream = one_stream});
    Account account = evaluator_account(evaluator);
    account.seconds = preparing + seconds;
    return account;
}

static int64_t points_to_time(Arena *arena, const Plan *plan, BackendChoice choice) {
    const int64_t few = LESSER(plan->grid.points, 16 * choice.threads);
    if (choice.kind != BACKEND_REFERENCE)
        return plan->grid.points;
    const double affordable = RUN_SECONDS * (double)few / time_run(arena, plan, choice, few, false).seconds;
    return LESSER(plan->grid.points, (int64_t)fmax((double)few, fmin(affordable, MOST_REFERENCE_POINTS)));
}

/* A grid that suits a laptop is over before a card or a large CPU is busy. This has more steps over the same range of
 * its first axis. */
static const Plan *finer_plan(Arena *arena, const Trial *trial, const Plan *plan) {
    const double seconds = time_run(arena, plan, trial->request.options.backend, plan->grid.points, false).seconds;
    const Axis *axis = plan->grid.axes;
    while (axis->unordered)
        axis++;
    const char *finer = arena_text(arena, "%s={from: %.17g, to: %.17g, steps: %d, scale: %s}", axis->name,
                                   axis->values[0], axis->values[axis->count - 1],
                                   axis->count * (int)fmax(1, fmin(RUN_SECONDS / seconds, MOST_REFINEMENT)),
                                   axis->logarithmic ? "log" : "linear");
    RunRequest request = trial->request;
    request.sweep = sweep_parse(arena, plan->study->origin, request.sweep->text, MAKE(arena, const char *, finer), 1);
    return plan_of(arena, &request);
}

/* With two streams the three would overlap, so they come from a run with one. */
static void add_shares(Arena *arena, json_t *row, const Plan *plan, BackendChoice choice) {
    const Account spent = time_run(arena, plan, choice, plan->grid.points, true);
    const GpuUsage *gpu = &spent.gpu;
    const double kernels = gpu->kernels / spent.seconds, copies = gpu->transfers / spent.seconds;
    json_object_update_new(
        row, json_pack("{sf sf so sf sf sf sf}", "seconds_kernels", gpu->kernels, "seconds_transfers", gpu->transfers,
                       "live_lanes", json_finite((double)gpu->live_lanes / (double)gpu->all_lanes),
                       "peak_multiply_adds", spent.peak[choice.precision != PRECISION_F64], "share_kernels", kernels,
                       "share_copies", copies, "share_host", fmax(0, 1 - kernels - copies)));
}

static void add_timings(Arena *arena, const Trial *trial, json_t *row, const Plan *plan, BackendChoice choice) {
    const int64_t points = points_to_time(arena, plan, choice);
    double *rates = NEW(arena, double, trial->repeats), seconds = 0;
    Account last = {0};
    int repeats = 0;
    while (repeats < trial->repeats && !(trial->is_usual && seconds > USUAL_ROW_SECONDS)) {
        last = time_run(arena, plan, choice, points, false);
        rates[repeats++] = (double)points / last.seconds;
        seconds += last.seconds;
    }
    sort_numbers(rates, (size_t)repeats);
    const double rate = quantile(rates, (size_t)repeats, 0.5);
    json_object_update_new(row,
                           json_pack("{sI sf sf sf sf}", "points", (json_int_t)points, "seconds", (double)points / rate,
                                     "points_per_second", rate, "slowest", rates[0], "fastest", rates[repeats - 1]));
    if (choice.precision == PRECISION_MIXED)
        json_object_set_new(row, "share_redone", json_real((double)last.work.redone_points / (double)points));
    if (choice.kind == BACKEND_CUDA)
        add_shares(arena, row, plan, choice);
}

/* Returns why the back end cannot be trusted, or NULL. */
static const char *add_checks(Arena *arena, json_t *row, Evaluator *evaluator) {
    if (evaluator->platform.kind == BACKEND_REFERENCE)
        return NULL;
    const Comparison *check = verify_backend(arena, evaluator, VERIFIED_POINTS);
    json_object_set(row, "check", comparison_json(check));
    if (comparison_fault(check) || evaluator->platform.kind != BACKEND_CUDA)
        return comparison_fault(check);
    const SumsVerdict sums = verify_sums(arena, evaluator);
    json_object_set_new(row, "path", json_string(evaluator_account(evaluator).gpu.cublas_points ? "cublas" : "fused"));
    if (sums != SUMS_NOT_ON_CARD)
        json_object_set_new(row, "sums_agree", json_boolean(sums == SUMS_AGREE));
    return sums == SUMS_DIFFER ? "the card's sums over the grid differ from the CPU's" : NULL;
}

bool run_trial(Arena *arena, const Trial *trial, json_t *row) {
    BackendChoice choice = trial->request.options.backend;
    const Plan *plan = plan_of(arena, &trial->request);
    Arena *checking = arena_child(arena);
    Evaluator *evaluator = evaluator_open(checking, plan, choice);
    choice.threads = pool_size(evaluator->platform.pool);
    json_object_update_new(
        row, json_pack("{so si}", "device", json_text(evaluator->platform.device), "threads", choice.threads));
    const char *fault = add_checks(checking, row, evaluator);
    if (fault)
        fail("%s", fault);
    if (trial->needs_blas && !evaluator_account(evaluator).gpu.cublas_points)
        return false;
    arena_close(checking);
    json_object_set_new(row, "verified", json_true());
    add_timings(arena, trial, row,
                trial->is_usual && choice.kind != BACKEND_REFERENCE ? finer_plan(arena, trial, plan) : plan, choice);
    return true;
}
