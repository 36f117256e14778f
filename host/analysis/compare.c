#include "host/analysis/compare.h"

#include "kernels/models/random.h"

static void add_probe(Comparison *comparison, const char *name, ColumnKind kind, int at, const Block *block) {
    APPEND(comparison->scope, comparison->probes, comparison->probe_count, ((Probe){name, kind, at, block}));
}

/* Derived fields are the host's work, so only the kernels' own are compared. */
static void add_block_probes(Comparison *comparison, const Block *block) {
    const Detail *detail = block->detail;
    for (int field = 0; detail->expansion > 1 && field < detail->fields; field++)
        add_probe(comparison, scope_text(comparison->scope, "%s.sum_%d", detail->name, field), RATIO, block->at + field,
                  block);
    for (const Column *column = detail->columns; detail->expansion <= 1 && column->name; column++)
        if (column->at < detail->fields)
            add_probe(comparison, scope_text(comparison->scope, "%s.%s", detail->name, column->name), column->kind,
                      block->at + column->at, block);
}

Comparison *comparison_new(Scope *scope, const Plan *plan, Engine *trusted, bool single, bool forgiving) {
    Comparison *comparison = NEW(scope, Comparison, 1);
    *comparison =
        (Comparison){scope, plan, trusted, single, forgiving || single, .expected = engine_batch(scope, trusted)};
    /* Two orders of iteration stop at different distances from the fixed point, each some multiple of the last step. */
    comparison->tolerance = fmax(single ? 1e-3 : 1e-6, 1e4 * plan_greatest(plan, PARAM_TOLERANCE));
    add_probe(comparison, "status", COUNT, COLUMN_STATUS, NULL);
    for (const Column *column = plan->grid.columns; column < plan->grid.columns + plan->grid.column_count; column++)
        add_probe(comparison, column->name, column->kind, column->at, NULL);
    for (int k = 0; k < plan->block_count; k++)
        add_block_probes(comparison, &plan->blocks[k]);
    double equity = 0;
    for (int i = 0; i < plan->system->bank_count; i++)
        equity += plan->system->banks[i].equity;
    for (Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        probe->scale = probe->kind == MONEY ? equity : 1;
    return comparison;
}

static int probe_rows(const Probe *probe, const Batch *batch, int position) {
    return probe->block ? block_rows(probe->block, batch, position) : 1;
}

static double probe_value(const Probe *probe, const Batch *batch, int position, int row) {
    return batch_column(batch, probe->at + (probe->block ? row * probe->block->detail->fields : 0))[position];
}

/* From the expected value of point k. Counts differ by their plain difference. */
static double difference(const Comparison *comparison, const Probe *probe, int k, const Batch *batch, int position) {
    const double floor = probe->scale * (comparison->single ? 1e-1 : 1e-3);
    const int rows = probe_rows(probe, &comparison->expected, k);
    double worst = rows == probe_rows(probe, batch, position) ? 0 : INFINITY;
    for (int row = 0; row < rows && worst < INFINITY; row++) {
        const double want = probe_value(probe, &comparison->expected, k, row),
                     got = probe_value(probe, batch, position, row);
        if (isnan(want) && isnan(got))
            continue;
        const double gap = fabs(got - want) / (probe->kind == COUNT ? 1 : fmax(fabs(want), floor));
        worst = isnan(gap) ? INFINITY : fmax(worst, gap);
    }
    return worst;
}

static bool exceeds(const Comparison *comparison, const Probe *probe, double gap) {
    return gap > (probe->kind == COUNT ? 0 : comparison->tolerance);
}

/* Whether the trusted results themselves move as far when the shock is off by about the rounding of a long sum. */
static bool is_ill_conditioned(Comparison *comparison, int k, int64_t point, const Batch *got, int position) {
    const Plan *plan = comparison->plan;
    if (plan->sources[PARAM_SHOCK].kind == SOURCE_DRAWN)
        return false;
    for (int side = 0; side < 2; side++) {
        const double nudge = (comparison->single ? 2e-5 : 1e-10) * (side ? 1 : -1);
        const double shock = plan_value(plan, PARAM_SHOCK, NULL, 0, point) * (1 + nudge);
        if (!comparison->nudged[side].values)
            comparison->nudged[side] = batch_new(comparison->scope, plan->batch_columns, 1);
        engine_evaluate(comparison->trusted, &(Request){0, 1, &point, &shock, PARAM_SHOCK}, &comparison->nudged[side]);
    }
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++) {
        const double moved = fmax(difference(comparison, probe, k, &comparison->nudged[0], 0),
                                  difference(comparison, probe, k, &comparison->nudged[1], 0));
        if (moved < INFINITY && exceeds(comparison, probe, difference(comparison, probe, k, got, position) - 2 * moved))
            return false;
    }
    return true;
}

static bool is_unsettled(const Comparison *comparison, int k, const Batch *got, int position) {
    const double want = batch_column(&comparison->expected, COLUMN_STATUS)[k],
                 have = batch_column(got, COLUMN_STATUS)[position];
    return model_parameter(comparison->plan->model, PARAM_MAX_ITERATIONS) &&
           (want == POINT_NOT_CONVERGED || have == POINT_NOT_CONVERGED);
}

static void compare_point(Comparison *comparison, int k, int64_t point, const Batch *got, int position) {
    Probe *end = comparison->probes + comparison->probe_count;
    bool differs = false, counts_differ = false;
    for (const Probe *probe = comparison->probes; probe < end; probe++) {
        const double gap = difference(comparison, probe, k, got, position);
        differs |= exceeds(comparison, probe, gap);
        counts_differ |= probe->kind == COUNT && gap > 0 && gap < INFINITY;
    }
    if (differs && is_unsettled(comparison, k, got, position)) {
        comparison->unsettled++;
        return;
    }
    if (differs && comparison->forgiving &&
        ((comparison->single && counts_differ) || is_ill_conditioned(comparison, k, point, got, position))) {
        if (comparison->borderline < LENGTH(comparison->listed))
            comparison->listed[comparison->borderline] = point;
        comparison->borderline++;
        return;
    }
    if (differs && !comparison->failed++)
        comparison->first_failed = point;
    for (Probe *probe = comparison->probes; probe < end; probe++) {
        const double gap = difference(comparison, probe, k, got, position);
        probe->worst_point = gap > probe->worst ? point : probe->worst_point;
        probe->worst = fmax(probe->worst, gap);
    }
}

void compare_points(Comparison *comparison, const Batch *got, const int64_t *points, const int *positions, int count) {
    engine_evaluate(comparison->trusted, &(Request){.count = count, .indices = points}, &comparison->expected);
    for (int k = 0; k < count; k++)
        compare_point(comparison, k, points[k], got, positions ? positions[k] : k);
    comparison->points += count;
}

/* Thresholds are thin, so a back end that is beside one at most points is simply wrong. */
bool comparison_passed(const Comparison *comparison) {
    return !comparison->failed && (comparison->borderline <= 3 || 2 * comparison->borderline <= comparison->points);
}

json_t *comparison_json(const Comparison *comparison) {
    json_t *worst = json_owned(comparison->scope, json_object());
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        json_object_set_new(worst, probe->name, json_finite(probe->worst));
    return json_owned(comparison->scope,
                      json_pack("{sb sI sI sI sI sf sO}", "passed", comparison_passed(comparison), "points",
                                (json_int_t)comparison->points, "disagreements", (json_int_t)comparison->failed,
                                "borderline", (json_int_t)comparison->borderline, "unsettled",
                                (json_int_t)comparison->unsettled, "tolerance", comparison->tolerance, "worst", worst));
}

int64_t *sample_points(Scope *scope, const Grid *grid, int *count) {
    *count = (int)LESSER(*count, grid->points);
    int64_t *points = NEW(scope, int64_t, *count);
    const int64_t each = grid->points / *count, spare = grid->points % *count;
    Random random = {.stream = STREAM_SAMPLE};
    for (int k = 0; k < *count; k++) {
        const int64_t first = k * each + k * spare / *count, end = (k + 1) * each + (k + 1) * spare / *count;
        points[k] = first + (int64_t)(random_uniform(&random) * (double)(end - first));
    }
    return points;
}

Comparison *verify_backend(Scope *scope, const Plan *plan, Backend *backend, int sample) {
    BackendChoice plain = DEFAULT_BACKEND_CHOICE;
    plain.threads = backend->threads;
    Engine *engine = engine_open(scope, plan, backend),
           *trusted = engine_open(scope, plan, reference_backend(scope, plain));
    Comparison *comparison = comparison_new(scope, plan, trusted, backend->single, false);
    const int64_t *points = sample_points(scope, &plan->grid, &sample);
    const int capacity = LESSER(LESSER(engine_capacity(engine), engine_capacity(trusted)), 1024);
    Batch got = engine_batch(scope, engine);
    for (int done = 0; done < sample; done += capacity) {
        const int count = LESSER(sample - done, capacity);
        /* A whole grid is asked for as a range, the way that a run asks. */
        engine_evaluate(engine, &(Request){done, count, sample == plan->grid.points ? NULL : points + done}, &got);
        compare_points(comparison, &got, points + done, NULL, count);
        if (!report_progress(done + count, sample))
            fail("stopped");
    }
    return comparison;
}
