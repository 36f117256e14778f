#include "host/core/questions/comparison.h"

#include "host/core/evaluator/loop.h"
#include "host/core/reducers/reduction.h"

/* So many points are computed for each that is compared, which takes about as long as the reference does. */
enum { COMPUTED_PER_COMPARED = 128 };
enum { MOST_SUMMED = 1 << 17 };

typedef struct {
    Sink base;
    Comparison *comparison;
    int32_t *positions;
    int sample;
    /* The grid's points to compare in this pass, rising. */
    const int64_t *points;
    int count;
    bool listed; /* they are all that is computed */
} Audit;

static void compare_batch(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    const Audit *audit = (Audit *)sink;
    int64_t skipped = batch->first;
    const int found = audit->listed ? batch->count
                                    : positions_among(audit->points, audit->count, batch->first, batch->count,
                                                      audit->positions, &skipped);
    for (int k = 0; audit->listed && k < found; k++)
        audit->positions[k] = k;
    compare_points(audit->comparison, batch, audit->points + skipped, audit->positions, found);
    progress_or_stop(audit->comparison->sampled, audit->sample);
}

/* Samples `count` of `length` points from `first`. With `listed`, it computes only those. */
static void check_stretch(Arena *arena, Loop *loop, int64_t first, int64_t length, int count, bool listed) {
    Audit *audit = (Audit *)loop->sinks[0];
    int64_t *points = sample_points(arena, length, &count);
    for (int k = 0; k < count; k++)
        points[k] += first;
    *audit = (Audit){
        {compare_batch, .from = first}, audit->comparison, audit->positions, audit->sample, points, count, listed};
    loop->source = listed ? listed_points(points, count) : (PointSource){first + length};
    run_loop(arena, loop);
}

Comparison *verify_backend(Arena *arena, Evaluator *evaluator, int sample) {
    const int64_t points = evaluator->plan->grid.points, affordable = (int64_t)COMPUTED_PER_COMPARED * sample;
    BatchBuffer buffer = batch_buffer(arena, evaluator, affordable, 0);
    const int capacity = buffer.batch.capacity;
    Audit audit = {{0}, comparison_open(arena, evaluator), NEW(arena, int32_t, capacity), (int)LESSER(sample, points)};
    Loop loop = {evaluator, .sinks = {&audit.base}, &buffer, .quiet = true};
    const bool reference = evaluator->platform.kind == BACKEND_REFERENCE;
    if (reference || points <= affordable) {
        check_stretch(arena, &loop, 0, points, sample, reference);
        return audit.comparison;
    }
    int stretches = (int)GREATER(affordable / capacity, 1);
    const int64_t *chosen = sample_points(arena, points / capacity, &stretches);
    for (int k = 0; k < stretches; k++)
        check_stretch(arena, &loop, chosen[k] * capacity, capacity, (sample + 1) / 2 / stretches, false);
    check_stretch(arena, &loop, 0, points, sample - (int)audit.comparison->sampled, true);
    return audit.comparison;
}

typedef struct {
    Sink base;
    Reduction *reduction;
} Summing;

static void sum_batch(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    reduction_add(((Summing *)sink)->reduction, batch);
}

/* NULL if they are wanted on the card, and cannot be taken there. */
static const Sums *sums_of(Arena *arena, Evaluator *evaluator, bool on_card) {
    Reduction *reduction = reduction_open(arena, evaluator, STATE_FORMAT_2);
    reduction_start(reduction, NEW(arena, double, reduction->size));
    if (on_card && !reduction_move_to_card(reduction))
        return NULL;
    Summing *summing = MAKE(arena, Summing, {sum_batch}, reduction);
    const PointSource first = {LESSER(evaluator->plan->grid.points, MOST_SUMMED)};
    run_loop(arena, &(Loop){evaluator, first, {&summing->base}, .on_card = on_card, .quiet = true});
    reduction_settle(reduction);
    return &reduction->sums;
}

SumsVerdict verify_sums(Arena *arena, Evaluator *evaluator) {
    SCRATCH(scratch, arena);
    const Sums *card = evaluator->plan->block_count ? NULL : sums_of(scratch, evaluator, true);
    if (!card)
        return SUMS_NOT_ON_CARD;
    const double *got = card->tally.state, *wanted = sums_of(scratch, evaluator, false)->tally.state;
    for (size_t k = 0; k < card->size; k++)
        if (got[k] != wanted[k] && !(isnan(got[k]) && isnan(wanted[k])))
            return SUMS_DIFFER;
    return SUMS_AGREE;
}
