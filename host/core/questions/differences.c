#include "host/core/questions/differences.h"

#include "host/core/plan/points.h"
#include "host/core/questions/answer.h"

/* The state has these sums for each policy, and then the first policy's rows, each with its status last. */
enum { SUM_POINTS, SUM_HEADLINE, SUM_DEFAULTS, SUM_SPENT, POLICY_SUMS };

typedef struct {
    Reducer base;
    const Axis *policies;
    int width;
    int columns[POLICY_SUMS]; /* of the grid; -1 where there is none */
} Differences;

static void add_difference(const Differences *reducer, const Batch *batch, int k, const double *baseline) {
    const Grid *grid = &reducer->base.setup.plan->grid;
    const double status = fmax(batch_column(batch, COLUMN_STATUS)[k], baseline[reducer->width - 1]);
    double *sums = reducer->base.state + (size_t)POLICY_SUMS * step_of(reducer->policies, batch->first + k),
           change[MOST_FIELDS];
    Frame *table = *reducer->base.tables;
    put_point(table, reducer->base.setup.plan, batch->first + k, -1);
    for (int c = grid->input_count; c < grid->column_count; c++)
        frame_put(table, change[c] = batch_column(batch, grid->columns[c].at)[k] - baseline[c - grid->input_count]);
    frame_put_label(table, status_names[(int)status]);
    for (int sum = 0; sum < POLICY_SUMS && status != POINT_INVALID; sum++)
        sums[sum] += reducer->columns[sum] < 0 ? sum == SUM_POINTS : change[reducer->columns[sum]];
}

static void add(Reducer *base, const Batch *batch) {
    const Differences *reducer = (Differences *)base;
    const Grid *grid = &base->setup.plan->grid;
    const Axis *policies = reducer->policies;
    for (int k = 0; k < batch->count; k++) {
        const int64_t point = batch->first + k;
        double *baseline =
            base->state + (size_t)POLICY_SUMS * policies->count + point % policies->stride * reducer->width;
        if (step_of(policies, point))
            add_difference(reducer, batch, k, baseline);
        else
            for (int c = 0; c < reducer->width; c++)
                baseline[c] = batch_column(batch, result_at(grid, grid->input_count + c))[k];
    }
}

/* As in "lowers total loss by EUR 3 bn". */
static const char *change_words(Arena *arena, const Plan *plan, int column, double change) {
    const Reading reading = column_reading(arena, plan, &plan->grid.columns[column]);
    if (change == 0)
        return arena_text(arena, "does not change %s", lowered(arena, reading.name));
    const char *size = reading_value(arena, reading, fabs(change)), *percent = strchr(size, '%');
    return arena_text(arena, "%s %s by %s", change < 0 ? "lowers" : "raises", lowered(arena, reading.name),
                      percent ? arena_text(arena, "%.*s percentage points", (int)(percent - size), size) : size);
}

static const char *cost_words(Arena *arena, const Plan *plan, double change, double spent) {
    if (!(spent > 0))
        return spent < 0 ? arena_text(arena, ", with %s less capital", amount_text(arena, plan, -spent))
                         : ", with no new capital";
    const char *cost = arena_text(arena, ", for %s of new capital", amount_text(arena, plan, spent));
    const bool saves = change < 0 && plan->grid.columns[headline_column(plan)].kind == MONEY;
    return saves ? arena_text(arena, "%s: each unit spent saves %.2g", cost, -change / spent) : cost;
}

static void finish(Reducer *base, Findings *findings) {
    const Differences *reducer = (Differences *)base;
    const Plan *plan = base->setup.plan;
    Arena *arena = base->setup.arena;
    for (int policy = 1; policy < reducer->policies->count; policy++) {
        const double *sums = base->state + (size_t)POLICY_SUMS * policy, points = sums[SUM_POINTS];
        Names changes = {0};
        for (int sum = SUM_HEADLINE; sum <= SUM_DEFAULTS; sum++)
            if (reducer->columns[sum] >= 0)
                names_add(arena, &changes, change_words(arena, plan, reducer->columns[sum], sums[sum] / points));
        if (points > 0)
            names_add(arena, &findings->answers,
                      arena_text(arena, "Against %s%s, policy %s %s%s.", reducer->policies->labels[0],
                                 points > 1 ? arena_text(arena, ", on average over %.0f points", points) : "",
                                 reducer->policies->labels[policy], phrases_joined(arena, &changes),
                                 cost_words(arena, plan, sums[SUM_HEADLINE] / points, sums[SUM_SPENT] / points)));
    }
}

Reducer *differences_reducer(Arena *arena, const Plan *plan) {
    const Grid *grid = &plan->grid;
    if (plan->policy_count < 2)
        return NULL;
    const Axis *policies = &grid->axes[grid_axis_for(grid, PARAM_POLICY)];
    const int width = grid->column_count - grid->input_count + 1;
    Frame *table = frame_new(arena, "differences", NULL, NULL);
    add_point_fields(table, plan, -1);
    add_output_fields(table, plan);
    return &MAKE(arena, Differences,
                 {{table},
                  true,
                  (size_t)POLICY_SUMS * policies->count + (size_t)policies->stride * width,
                  .add = add,
                  .finish = finish},
                 policies, width,
                 {-1, headline_column(plan), grid_column(grid, "defaults"), grid_column(grid, "capital_spent")})
                ->base;
}
