#include "host/core/evaluator/evaluator.h"

#include "host/core/plan/checks.h"

int evaluator_capacity(const Evaluator *evaluator, int vectors) {
    return worker_capacity(evaluator->workers[0], vectors);
}

Batch evaluator_batch(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors) {
    return batch_new(arena, &evaluator->plan->layout, (int)LESSER(points, evaluator_capacity(evaluator, vectors)),
                     vectors);
}

/* One worker's share of a batch, and the stretch of that which is due. */
typedef struct {
    Worker *worker;
    Batch batch;
    int from, to;
    ResultPlace place;
    int redone;
} Share;

static void evaluate_share(UNUSED Arena *arena, void *argument) {
    Share *share = argument;
    const Batch *batch = &share->batch;
    if (share->from == share->to)
        return;
    if (!share->from)
        worker_begin(share->worker, batch);
    worker_evaluate(share->worker, batch, share->from, share->to - share->from);
    if (share->to < batch->count)
        return;
    share->redone = worker_finish(share->worker, batch);
    if (share->worker->backend->card && share->place != RESULTS_ON_CARD)
        card_receive(share->worker->backend, batch, (GpuPart){0, batch->layout->outputs_end, 0, batch->count});
}

static double card_peak(const Evaluator *evaluator, int worker) {
    return fmax(1, evaluator->workers[worker]->backend->card->peak[evaluator->platform.precision != PRECISION_F64]);
}

/* Each card's share is in proportion to its peak rate. */
static int share_size(const Evaluator *evaluator, int worker, int left) {
    double peak = 0;
    if (worker + 1 == evaluator->worker_count)
        return left;
    for (int k = worker; k < evaluator->worker_count; k++)
        peak += card_peak(evaluator, k);
    return (int)ceil(left * card_peak(evaluator, worker) / peak);
}

/* Of a stretch, each worker does the same part of its own share. */
static Share *share_out(Arena *arena, const Evaluator *evaluator, const Batch *batch, int from, int to,
                        ResultPlace place) {
    Share *shares = NEW(arena, Share, evaluator->worker_count);
    for (int k = 0, taken = 0; batch->count && k < evaluator->worker_count; taken += shares[k++].batch.count) {
        const int64_t size = share_size(evaluator, k, batch->count - taken);
        shares[k] = (Share){evaluator->workers[k], batch_part(batch, taken, (int)size),
                            (int)(size * from / batch->count), (int)(size * to / batch->count), place};
    }
    return shares;
}

/* Adds what no kernel knows, and blanks the invalid points. Returns how many those are, and lists them if asked. */
static int complete_on_host(Arena *arena, const Plan *plan, const Batch *batch, int32_t *invalid) {
    const double *status = batch_column(batch, COLUMN_STATUS);
    int count = 0;
    for (int k = 0; batch->layout->spent_at && k < batch->count; k++)
        batch_column(batch, batch->layout->spent_at)[k] = plan_member(plan, batch, k)->edit.spent;
    mark_invalid(arena, plan, batch);
    for (int k = 0; k < batch->count; k++) {
        if (status[k] != POINT_INVALID)
            continue;
        for (int column = COLUMN_STATUS + 1; column < batch->layout->results_end; column++)
            batch_column(batch, column)[k] = NAN;
        if (invalid)
            invalid[count] = k;
        count++;
    }
    return count;
}

/* The system and the policy are a grid's slowest axes, so together they are one. */
static void fill_spent(Arena *arena, const Plan *plan, Backend *card, const Batch *batch) {
    Axis members = plan->grid.axes[grid_axis_for(&plan->grid, PARAM_POLICY)];
    members.count *= plan->member_count;
    double *spent = NEW(arena, double, members.count);
    for (int k = 0; k < members.count; k++)
        spent[k] = member_at(plan, k / plan->policy_count, k % plan->policy_count)->edit.spent;
    card_fill(card, batch, batch->layout->spent_at, &members, spent);
}

/* The same on the first card, which gathers the others' shares. Without a list, it finds the invalid points itself. */
static void complete_on_card(Arena *arena, const Evaluator *evaluator, const Batch *batch, const Share *shares,
                             GpuPart invalid) {
    Backend *card = evaluator_card(evaluator);
    for (const Share *share = shares + 1; share < shares + evaluator->worker_count; share++)
        if (share->batch.count)
            card_collect(card, batch, share->worker->backend, (int)(share->batch.first - batch->first),
                         share->batch.count);
    if (batch->layout->spent_at)
        fill_spent(arena, evaluator->plan, card, batch);
    if (invalid.count)
        card_blank(card, batch, invalid);
}

static void complete(Arena *arena, const Evaluator *evaluator, const Batch *batch, const Share *shares) {
    int32_t *listed = shares->place == RESULTS_ON_BOTH ? NEW(arena, int32_t, batch->count) : NULL;
    const int count =
        shares->place == RESULTS_ON_CARD ? batch->count : complete_on_host(arena, evaluator->plan, batch, listed);
    if (shares->place != RESULTS_ON_HOST)
        complete_on_card(arena, evaluator, batch, shares,
                         (GpuPart){COLUMN_STATUS + 1, batch->layout->results_end - 1, 0, count, listed});
}

int evaluate_stretch(Evaluator *evaluator, const Batch *batch, int from, int count, ResultPlace place) {
    const double began = now();
    SCRATCH(scratch, evaluator->arena);
    Share *shares = share_out(scratch, evaluator, batch, from, from + count, place);
    int redone = 0;
    if (evaluator->worker_count > 1)
        pool_attempt(evaluator->drivers, evaluator->worker_count, evaluate_share, shares, sizeof *shares);
    else
        evaluate_share(scratch, shares);
    if (from + count == batch->count)
        complete(scratch, evaluator, batch, shares);
    for (int k = 0; k < evaluator->worker_count; k++)
        redone += shares[k].redone;
    evaluator->seconds += now() - began;
    return redone;
}

void evaluate(Evaluator *evaluator, const Batch *batch) {
    evaluate_stretch(evaluator, batch, 0, batch->count, RESULTS_ON_HOST);
}

Backend *evaluator_card(const Evaluator *evaluator) {
    Backend *backend = evaluator->workers[0]->backend;
    return backend->card ? backend : NULL;
}

int evaluator_wanted_redone(const Evaluator *evaluator) {
    const bool pools = evaluator_card(evaluator) && evaluator->workers[0]->precision == PRECISION_MIXED;
    return pools ? LEAST_CARD_BATCH * evaluator->worker_count : 0;
}

void evaluator_abandon(Evaluator *evaluator, bool abandoned) {
    for (int k = 0; k < evaluator->worker_count; k++)
        if (evaluator->workers[k]->backend->usage)
            __atomic_store_n(&evaluator->workers[k]->backend->usage->abandoned, abandoned, __ATOMIC_RELAXED);
}
