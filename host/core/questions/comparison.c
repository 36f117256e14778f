#include "host/core/questions/comparison.h"

#include "host/core/plan/points.h"
#include "kernels/common/random.h"

enum { CHUNK = 512, MOST_NUDGES = 2 * PARAM_SLOTS, MOST_EXAMINED = 50 };

static void add_probe(Comparison *comparison, const char *name, ColumnKind kind, int at, const Block *block) {
    APPEND(comparison->arena, comparison->probes, comparison->probe_count,
           ((Probe){name, kind == FLAG ? COUNT : kind, at, block}));
}

/* Derived fields are the host's work, so only the kernels' own are compared. */
static void add_block_probes(Comparison *comparison, const Block *block) {
    const Detail *detail = block->detail;
    for (int field = 0; detail->expansion > 1 && field < detail->fields; field++)
        add_probe(comparison, arena_text(comparison->arena, "%s.sum_%d", detail->name, field), RATIO, block->at + field,
                  block);
    for (const Column *column = block->columns; detail->expansion <= 1 && column->name; column++)
        if (column->at < detail->fields)
            add_probe(comparison, arena_text(comparison->arena, "%s.%s", detail->name, column->name), column->kind,
                      block->at + column->at, block);
}

Comparison *comparison_open(Arena *arena, const Evaluator *tested) {
    const Plan *plan = tested->plan;
    const bool single = tested->platform.precision != PRECISION_F64;
    const BackendChoice choice = {BACKEND_REFERENCE, .threads = pool_size(tested->platform.pool)};
    Comparison *comparison =
        MAKE(arena, Comparison, arena, plan, evaluator_open(arena, plan, choice), single, single ? 1e-3 : 1e-6);
    comparison->expected = evaluator_batch(arena, comparison->reference, CHUNK, 0);
    comparison->nudged = batch_new(arena, &plan->layout, MOST_NUDGES, 0);
    add_probe(comparison, "status", COUNT, COLUMN_STATUS, NULL);
    for (int c = plan->grid.listed_count; c < plan->grid.column_count; c++)
        add_probe(comparison, plan->grid.columns[c].name, plan->grid.columns[c].kind, plan->grid.columns[c].at, NULL);
    for (int k = 0; k < plan->block_count; k++)
        add_block_probes(comparison, &plan->blocks[k]);
    return comparison;
}

/* One point's results, beside the reference's at position `expected`. */
typedef struct {
    const Comparison *comparison;
    int expected;
    const Batch *batch;
    int position;
    double equity;
} Pair;

static int probe_rows(const Plan *plan, const Probe *probe, const Batch *batch, int position) {
    return probe->block ? block_rows(plan, probe->block, batch, position) : 1;
}

static double probe_value(const Probe *probe, const Batch *batch, int position, int row) {
    return batch_column(batch, probe->at + (probe->block ? row * probe->block->detail->fields : 0))[position];
}

/* Counts differ by their plain difference. A row that only one side has shows in the count of rounds. */
static double difference(const Pair *pair, const Probe *probe, int row) {
    const Comparison *comparison = pair->comparison;
    if (row >= probe_rows(comparison->plan, probe, pair->batch, pair->position))
        return 0;
    const double want = probe_value(probe, &comparison->expected, pair->expected, row),
                 got = probe_value(probe, pair->batch, pair->position, row);
    const double floor = (probe->kind == MONEY ? pair->equity : 1) * (comparison->single ? 1e-2 : 1e-3);
    const double gap = fabs(got - want) / (probe->kind == COUNT ? 1 : fmax(fabs(want), floor));
    if (isnan(want) && isnan(got))
        return 0;
    return isnan(gap) ? INFINITY : gap;
}

static double worst_difference(const Pair *pair, const Probe *probe) {
    double worst = 0;
    for (int row = 0; row < probe_rows(pair->comparison->plan, probe, &pair->comparison->expected, pair->expected);
         row++)
        worst = fmax(worst, difference(pair, probe, row));
    return worst;
}

static bool exceeds(const Comparison *comparison, const Probe *probe, double gap) {
    return gap > (probe->kind == COUNT ? 0 : comparison->tolerance);
}

/* Has the reference compute the point with each real-valued parameter in turn a little larger, and a little smaller:
 * by about the rounding of a long sum. */
static void nudge(Comparison *comparison, int expected, int64_t point) {
    const Plan *plan = comparison->plan;
    int64_t points[MOST_NUDGES] = {0};
    int slots[PARAM_SLOTS], count = 0;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (plan->parameters[slot] && !has_bit(plan->splitting, slot) && !(plan->parameters[slot]->rules & WHOLE) &&
            fabs(plan_value(plan, &comparison->expected, slot, expected)) > 0)
            slots[count++] = slot;
    for (int k = 0; k < 2 * count; k++)
        points[k] = point;
    fill_listed(plan, &comparison->nudged, points, 2 * count);
    for (int k = 0; k < count; k++) {
        double *values = batch_give(&comparison->nudged, slots[k]);
        const double value = plan_value(plan, &comparison->expected, slots[k], expected);
        for (int other = 0; other < 2 * count; other++) {
            const double moved = value * (1 + (comparison->single ? 2e-5 : 1e-10) * (other % 2 ? 1 : -1));
            values[other] = other / 2 == k && parameter_allows(plan->parameters[slots[k]], moved) ? moved : value;
        }
    }
    for (int from = 0, most = comparison->expected.capacity; from < 2 * count; from += most) {
        const Batch part = batch_part(&comparison->nudged, from, LESSER(most, 2 * count - from));
        evaluate(comparison->reference, &part);
    }
}

/* Every value that is off must be one that the nudges move at least half as far, or make undefined just the same. */
static bool sits_on_threshold(Comparison *comparison, const Pair *got, int64_t point) {
    nudge(comparison, got->expected, point);
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        for (int row = 0; row < probe_rows(comparison->plan, probe, &comparison->expected, got->expected); row++) {
            const double gap = difference(got, probe, row);
            bool excused = !exceeds(comparison, probe, gap);
            for (int k = 0; !excused && k < comparison->nudged.count; k++) {
                const double moved =
                    difference(&(Pair){comparison, got->expected, &comparison->nudged, k, got->equity}, probe, row);
                excused = isinf(gap) || isinf(moved) ? gap == moved : !exceeds(comparison, probe, gap - 2 * moved);
            }
            if (!excused)
                return false;
        }
    return true;
}

static void record(Comparison *comparison, const Pair *pair, int64_t point, bool differs) {
    comparison->compared++;
    if (differs && !comparison->failed++)
        comparison->first_failed = point;
    for (Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++) {
        const double gap = worst_difference(pair, probe);
        probe->worst_point = gap > probe->worst ? point : probe->worst_point;
        probe->worst = fmax(probe->worst, gap);
    }
}

static void compare_point(Comparison *comparison, const Pair *pair, int64_t point) {
    const double want = batch_column(&comparison->expected, COLUMN_STATUS)[pair->expected],
                 got = batch_column(pair->batch, COLUMN_STATUS)[pair->position];
    bool differs = false;
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        differs |= exceeds(comparison, probe, worst_difference(pair, probe));
    comparison->sampled++;
    if (want == POINT_INVALID && !differs) {
        comparison->invalid++;
    } else if (comparison->plan->parameters[PARAM_MAX_ITERATIONS] &&
               (want == POINT_NOT_CONVERGED || got == POINT_NOT_CONVERGED)) {
        comparison->unsettled++;
    } else if (differs && comparison->failed < MOST_EXAMINED && sits_on_threshold(comparison, pair, point)) {
        if (comparison->borderline < LENGTH(comparison->listed))
            comparison->listed[comparison->borderline] = point;
        comparison->borderline++;
    } else {
        record(comparison, pair, point, differs);
    }
}

void compare_points(Comparison *comparison, const Batch *got, const int64_t *points, const int32_t *positions,
                    int count) {
    Batch *expected = &comparison->expected;
    for (int done = 0; done < count; done += expected->count) {
        fill_listed(comparison->plan, expected, points + done, LESSER(count - done, expected->capacity));
        evaluate(comparison->reference, expected);
        for (int k = 0; k < expected->count; k++) {
            const double equity = total_equity(plan_member(comparison->plan, expected, k)->subject.system);
            compare_point(comparison, &(Pair){comparison, k, got, positions[done + k], equity}, points[done + k]);
        }
    }
}

const char *comparison_fault(const Comparison *comparison) {
    const long long sampled = comparison->sampled, valid = sampled - comparison->invalid;
    Arena *arena = comparison->arena;
    if (comparison->failed)
        return arena_text(arena, "%lld of %lld points differ from the reference, the first at %s",
                          (long long)comparison->failed, sampled,
                          point_text(arena, comparison->plan, comparison->first_failed));
    if (100 * comparison->unsettled > valid)
        return arena_text(arena, "too few points were compared: %lld of %lld did not converge; raise max_iterations",
                          (long long)comparison->unsettled, sampled);
    if (!comparison->compared || 10 * valid < sampled || comparison->borderline > GREATER(valid / 20, 2))
        return arena_text(arena, "too few points were compared: of %lld, %lld are invalid and %lld sit on a threshold",
                          sampled, (long long)comparison->invalid, (long long)comparison->borderline);
    return NULL;
}

int64_t *sample_points(Arena *arena, int64_t total, int *count) {
    *count = (int)LESSER(*count, total);
    int64_t *points = NEW(arena, int64_t, *count);
    Random random = {.stream = STREAM_SAMPLE};
    for (int64_t k = 0, first = 0; k < *count; k++) {
        const int64_t end = (k + 1) * (total / *count) + (k + 1) * (total % *count) / *count;
        points[k] = first + (int64_t)(random_uniform(&random) * (double)(end - first));
        first = end;
    }
    return points;
}
