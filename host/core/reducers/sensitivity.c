/* The table `sensitivity`: the share of each output's variance that is due to each axis and drawn parameter. */
#include "host/core/maths/statistics.h"
#include "host/core/reducers/reducer.h"

enum { FEWEST_DRAWS = 30 };

/* The state is the drawn parameters' values, or Saltelli's sums. */
typedef struct {
    Reducer base;
    const Grid *grid;
    int drawn;
    const int **orders; /* that sort each drawn parameter's values */
    Findings *findings;
} Sensitivity;

static void add(Reducer *base, const Batch *batch) {
    const Sensitivity *reducer = (Sensitivity *)base;
    const Grid *grid = reducer->grid;
    if (reducer->base.setup.plan->design)
        saltelli_add(reducer->base.setup.plan, base->state, batch);
    else
        for (int d = 0; d < reducer->drawn && batch->first < grid->draws; d++)
            memcpy(base->state + (size_t)d * grid->draws + batch->first,
                   batch_column(batch, grid->columns[grid->listed_count + d].at),
                   (size_t)LESSER(batch->count, grid->draws - batch->first) * sizeof(double));
}

/* Why an output has no shares, or NULL. An amount that is a difference of others carries their rounding. */
static const char *fault_of(const Sensitivity *reducer, int c) {
    const Grid *grid = reducer->grid;
    const Moments own = column_moments(reducer->base.setup.sums, c);
    const int64_t undefined = grid->points - (int64_t)own.count,
                  dropped = grid->draws ? reducer->findings->statuses[POINT_INVALID] : 0;
    double scale = 0;
    if (undefined > dropped || undefined == grid->points)
        return arena_text(reducer->base.setup.arena, "undefined at %lld of %lld points", (long long)undefined,
                          (long long)grid->points);
    for (int other = grid->input_count; other < grid->column_count; other++) {
        const Moments range = column_moments(reducer->base.setup.sums, other);
        if (range.count > 0 && (other == c || (grid->columns[c].kind == MONEY && grid->columns[other].kind == MONEY)))
            scale = fmax(scale, fmax(fabs(range.least), fabs(range.most)));
    }
    return own.squares / own.count > pow(1e-13 * scale, 2) ? NULL : "no variance";
}

static const char *with_dropped(const Sensitivity *reducer, const char *note, double share) {
    if (!(share > 0))
        return note;
    return arena_text(reducer->base.setup.arena, "%s%s%.3g%% of the draws dropped as invalid", note, *note ? "; " : "",
                      100 * share);
}

static void put_row(Sensitivity *reducer, int c, const char *parameter, Estimate first_order, Estimate total,
                    const char *note) {
    Frame *table = *reducer->base.tables;
    Findings *findings = reducer->findings;
    frame_put_labels(table, WORDS(reducer->grid->columns[c].name, parameter));
    PUT_NUMBERS(table, first_order.value, total.value);
    if (reducer->base.setup.plan->design)
        PUT_NUMBERS(table, first_order.low, first_order.high, total.low, total.high);
    frame_put_label(table, note);
    const double share = isnan(total.value) ? first_order.value : total.value;
    const bool summed_up = reducer->drawn && parameter == reducer->grid->axes[reducer->grid->axis_count - 1].name;
    if (c == headline_column(reducer->base.setup.plan) && !summed_up && share > findings->strongest.share) {
        findings->strongest.parameter = parameter;
        findings->strongest.share = share;
        findings->strongest.total = !isnan(total.value);
    }
}

static Estimate exactly(double value) {
    return (Estimate){value, NAN, NAN};
}

/* Draw d has the same values at every grid point, so what a drawn parameter explains lies in the means per draw. */
static double drawn_share(const Sensitivity *reducer, int c, int d, double all_draws) {
    const Grid *grid = reducer->grid;
    SCRATCH(scratch, reducer->base.setup.arena);
    double *inputs = NEW(scratch, double, grid->draws), *means = NEW(scratch, double, grid->draws), points;
    int count = 0;
    for (int k = 0; k < grid->draws; k++) {
        inputs[count] = reducer->base.state[(size_t)d * grid->draws + reducer->orders[d][k]];
        means[count] = step_mean(reducer->base.setup.sums, c, grid->axis_count - 1, reducer->orders[d][k], &points);
        count += points > 0;
    }
    return count < FEWEST_DRAWS ? NAN : all_draws * explained_share(inputs, means, count);
}

static void put_drawn_rows(Sensitivity *reducer, int c, const char *fault, double dropped) {
    const Grid *grid = reducer->grid;
    const double all_draws =
        fault || !reducer->drawn ? NAN : first_order_share(reducer->base.setup.sums, c, grid->axis_count - 1);
    for (int d = 0; d < reducer->drawn; d++) {
        const double share = fault ? NAN : drawn_share(reducer, c, d, all_draws);
        const char *note =
            isnan(share) ? "too few draws to estimate" : with_dropped(reducer, "estimated from the draws", dropped);
        put_row(reducer, c, grid->columns[grid->listed_count + d].name, exactly(share), exactly(NAN),
                fault ? fault : note);
    }
}

/* Whether an index's interval overlaps that of another. Those that are both surely under 1% need no rank. */
static bool is_unranked(const Estimate *totals, int count, int d) {
    bool unranked = false;
    for (int other = 0; other < count; other++)
        unranked |= other != d && totals[d].low <= totals[other].high && totals[other].low <= totals[d].high &&
                    fmax(totals[d].high, totals[other].high) > 0.01;
    return unranked;
}

static void put_saltelli_rows(Sensitivity *reducer, int c, const char *fault) {
    const Plan *plan = reducer->base.setup.plan;
    SCRATCH(scratch, reducer->base.setup.arena);
    Estimate *first_orders = NEW(scratch, Estimate, reducer->drawn), *totals = NEW(scratch, Estimate, reducer->drawn);
    int used = 0;
    for (int d = 0; d < reducer->drawn; d++)
        used = saltelli_indices(scratch, plan, reducer->base.state, c, d, &first_orders[d], &totals[d]);
    fault = !fault && used < 2 ? "too few draws to estimate" : fault;
    for (int d = 0; d < reducer->drawn; d++) {
        const bool unranked = !fault && (used < FEWEST_DRAWS || is_unranked(totals, reducer->drawn, d));
        const char *note =
            with_dropped(reducer, unranked ? "too few draws to rank it" : "", 1 - (double)used / plan->study->draws);
        put_row(reducer, c, reducer->grid->columns[reducer->grid->listed_count + d].name,
                fault ? exactly(NAN) : first_orders[d], fault ? exactly(NAN) : totals[d], fault ? fault : note);
        if (unranked && c == headline_column(plan))
            names_add(
                reducer->base.setup.arena, &reducer->findings->notes,
                arena_text(
                    scratch,
                    "%d draws are too few to rank all drawn parameters: the intervals of their total indices overlap.",
                    plan->study->draws));
    }
}

static void finish(Reducer *base, Findings *findings) {
    Sensitivity *reducer = (Sensitivity *)base;
    const Sums *sums = reducer->base.setup.sums;
    const Grid *grid = reducer->grid;
    const bool saltelli = reducer->base.setup.plan->design;
    const double dropped = (double)findings->statuses[POINT_INVALID] / (double)grid->points;
    reducer->findings = findings;
    reducer->orders = NEW(reducer->base.setup.arena, const int *, reducer->drawn);
    for (int d = 0; !saltelli && d < reducer->drawn; d++)
        reducer->orders[d] =
            falling_order(reducer->base.setup.arena, base->state + (size_t)d * grid->draws, grid->draws);
    for (int c = grid->input_count; c < grid->column_count; c++) {
        const char *fault = fault_of(reducer, c);
        for (int a = 0; a < grid->axis_count - saltelli; a++)
            put_row(reducer, c, grid->axes[a].name, exactly(fault ? NAN : first_order_share(sums, c, a)),
                    exactly(fault ? NAN : total_share(sums, c, a)), fault ? fault : with_dropped(reducer, "", dropped));
        if (saltelli)
            put_saltelli_rows(reducer, c, fault);
        else
            put_drawn_rows(reducer, c, fault, dropped);
    }
}

Reducer *sensitivity_reducer(ReducerSetup setup) {
    const Grid *grid = &setup.plan->grid;
    const int drawn = grid->input_count - grid->listed_count;
    Frame *table = frame_new(setup.arena, "sensitivity", WORDS("output", "parameter"), WORDS("first_order", "total"));
    if (setup.plan->design)
        frame_add_fields(table, RATIO, WORDS("first_order_low", "first_order_high", "total_low", "total_high"));
    frame_add_labels(table, "note");
    Sensitivity *reducer = NEW(setup.arena, Sensitivity, 1);
    const size_t size = setup.plan->design ? saltelli_state_size(setup.plan) : (size_t)drawn * grid->draws;
    *reducer = (Sensitivity){{{table}, .state_size = size, .add = drawn ? add : NULL, .finish = finish}, grid, drawn};
    return &reducer->base;
}
