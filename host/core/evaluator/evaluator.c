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

/* Adds what no kernel knows, and blanks the invalid points. */
static void complete_on_host(Arena *arena, const Plan *plan, const Batch *batch) {
    const double *status = batch_column(batch, COLUMN_STATUS);
    for (int k = 0; batch->layout->spent_at && k < batch->count; k++)
        batch_column(batch, batch->layout->spent_at)[k] = plan_member(plan, batch, k)->edit.spent;
    mark_invalid(arena, plan, batch);
    for (int k = 0; k < batch->count; k++)
        for (int column = COLUMN_STATUS + 1; status[k] == POINT_INVALID && column < batch->layout->results_end;
             column++)
            batch_column(batch, column)[k] = NAN;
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

/* Where the host has the results too, it may have found more invalid points than the card, and names them all. */
static void blank_on_card(Arena *arena, Backend *card, const Batch *batch, ResultPlace place) {
    GpuPart part = {COLUMN_STATUS + 1, batch->layout->results_end - 1, 0, batch->count};
    if (place == RESULTS_ON_BOTH) {
        int32_t *invalid = NEW(arena, int32_t, batch->count);
        part.positions = invalid;
        part.count = 0;
        for (int k = 0; k < batch->count; k++)
            if (batch_column(batch, COLUMN_STATUS)[k] == POINT_INVALID)
                invalid[part.count++] = k;
    }
    if (part.count)
        card_blank(card, batch, part);
}

/* As on the host, after the first card has gathered the others' shares. */
static void complete_on_card(Arena *arena, const Evaluator *evaluator, const Batch *batch, const Share *shares) {
    Backend *card = evaluator_card(evaluator);
    for (const Share *share = shares + 1; share < shares + evaluator->worker_count; share++)
        if (share->batch.count)
            card_collect(card, batch, share->worker->backend, (int)(share->batch.first - batch->first),
                         share->batch.count);
    if (batch->layout->spent_at)
        fill_spent(arena, evaluator->plan, card, batch);
    blank_on_card(arena, card, batch, shares->place);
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
    const bool is_last = from + count == batch->count;
    if (is_last && place != RESULTS_ON_CARD)
        complete_on_host(scratch, evaluator->plan, batch);
    if (is_last && place != RESULTS_ON_HOST)
        complete_on_card(scratch, evaluator, batch, shares);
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
