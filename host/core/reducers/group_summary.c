/* The table `group_summary`: per grid point and group of banks, over the draws that are defined. */
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* The state has, for each group, the draws so far in which one of its banks failed, and then its closing equity at each
 * draw. Of Saltelli's design it takes A and B alone. */
typedef struct {
    Reducer base;
    const Block *block;
    int draws, turns;
} GroupSummary;

static double *state_of(const GroupSummary *reducer, int group) {
    return reducer->base.state + (size_t)group * (1 + (size_t)reducer->draws);
}

static void summarise_group(const GroupSummary *reducer, const Frame *groups, int group, int64_t point) {
    const Plan *plan = reducer->base.setup.plan;
    const double rwa = frame_field(groups, "rwa")->values[group];
    double *failures = state_of(reducer, group), *equity = failures + 1;
    Frame *table = *reducer->base.tables;
    size_t count = 0;
    for (int draw = 0; draw < reducer->draws; draw++)
        if (!isnan(equity[draw]))
            equity[count++] = equity[draw];
    const double mean = sum_of(equity, (int)count) / (double)count;
    sort_numbers(equity, count);
    for (int ratio = 0; ratio <= applies(WITH_RWA, plan->features); ratio++) {
        const double scale = ratio ? (rwa > 0 ? 100 / rwa : NAN) : 1;
        put_point(table, plan, point, plan->grid.axis_count - 1);
        frame_put_labels_of(table, groups, group);
        frame_put_label(table, ratio ? "ratio_after" : "equity_after");
        PUT_NUMBERS(table, *failures / (double)count, scale * mean, scale * quantile(equity, count, 0.05),
                    scale * quantile(equity, count, 0.5), scale * quantile(equity, count, 0.95));
    }
    *failures = 0;
}

static void add(Reducer *base, const Batch *batch) {
    const GroupSummary *reducer = (GroupSummary *)base;
    const Plan *plan = base->setup.plan;
    for (int k = 0; k < batch->count; k++) {
        const Frame *groups = reducer->block->names[block_names_at(plan, reducer->block, batch, k)];
        const int draw = (int)((batch->first + k) % plan->grid.draws), turn = draw % reducer->turns;
        for (int group = 0; turn < 2 && group < groups->rows; group++) {
            const int at = reducer->block->at + group * ACCOUNT_FIELDS;
            double *state = state_of(reducer, group);
            state[0] += batch_column(batch, at + ACCOUNT_DEFAULTS)[k] > 0;
            state[1 + draw / reducer->turns * 2 + turn] = batch_column(batch, at + ACCOUNT_AFTER)[k];
        }
        for (int group = 0; draw + 1 == plan->grid.draws && group < groups->rows; group++)
            summarise_group(reducer, groups, group, batch->first + k);
    }
}

Reducer *group_summary_reducer(ReducerSetup setup) {
    const Plan *plan = setup.plan;
    const Block *block = plan_block(plan, &groups_detail);
    if (!block || !plan->grid.draws)
        return NULL;
    const int draws = independent_draws(plan);
    Frame *table = frame_new(setup.arena, "group_summary", NULL, NULL);
    add_point_fields(table, plan, plan->grid.axis_count - 1);
    frame_add_labels_of(table, *block->names);
    frame_add_labels(table, "output");
    frame_add_fields(table, RATIO, WORDS("failed_share", "mean", "q05", "q50", "q95"));
    return &MAKE(setup.arena, GroupSummary, {{table}, true, (size_t)block->rows * (1 + (size_t)draws), .add = add},
                 block, draws, draw_turns(plan))
                ->base;
}
