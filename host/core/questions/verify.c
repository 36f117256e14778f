#include "host/core/questions/comparison.h"

#include "host/core/evaluator/loop.h"
#include "host/core/reducers/reducer.h"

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

/* The same points, summed on the host and on the card: as the plan's grid, and as one long line. */
typedef struct {
    Sink base;
    ThreadPool *pool;
    Sums on_host[2], on_card[2];
} Summing;

static void sum_batch(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    Summing *summing = (Summing *)sink;
    for (int k = 0; k < LENGTH(summing->on_host); k++) {
        sums_add(&summing->on_host[k], batch, summing->pool);
        sums_add(&summing->on_card[k], batch, summing->pool);
    }
}

static const Plan *as_one_line(Arena *arena, const Plan *plan, int points) {
    Plan *line = memcpy(NEW(arena, Plan, 1), plan, sizeof *plan);
    line->grid.axes[0] = (Axis){.count = points, .unordered = true, .stride = 1};
    line->grid.axis_count = 1;
    line->grid.points = points;
    return line;
}

static Sums empty_sums(Arena *arena, const Plan *plan) {
    Sums sums = sums_lay_out(plan, NEWEST_STATE_FORMAT);
    sums_start(arena, &sums, NEW(arena, double, sums.size));
    return sums;
}

static bool same_sums(const Sums *on_card, const Sums *on_host) {
    const double *got = on_card->tally.state, *wanted = on_host->tally.state;
    sums_fetch(on_card, on_card->size);
    for (size_t k = 0; k < on_card->size; k++)
        if (got[k] != wanted[k] && !(isnan(got[k]) && isnan(wanted[k])))
            return false;
    return true;
}

SumsVerdict verify_sums(Arena *arena, Evaluator *evaluator) {
    SCRATCH(scratch, arena);
    const int points = (int)LESSER(evaluator->plan->grid.points, MOST_SUMMED);
    const Plan *plans[] = {evaluator->plan, as_one_line(scratch, evaluator->plan, points)};
    Summing *summing = MAKE(scratch, Summing, {sum_batch}, evaluator->platform.pool);
    for (int k = 0; k < LENGTH(plans); k++) {
        summing->on_host[k] = empty_sums(scratch, plans[k]);
        summing->on_card[k] = empty_sums(scratch, plans[k]);
        if (!sums_move_to_card(scratch, &summing->on_card[k], evaluator_card(evaluator)))
            return SUMS_NOT_ON_CARD;
    }
    run_loop(scratch, &(Loop){evaluator, {points}, {&summing->base}, .place = RESULTS_ON_BOTH, .quiet = true});
    for (int k = 0; k < LENGTH(plans); k++)
        if (!same_sums(&summing->on_card[k], &summing->on_host[k]))
            return SUMS_DIFFER;
    return SUMS_AGREE;
}
