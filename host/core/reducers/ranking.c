/* The table `ranking`: scenarios by their mean of one output over the rest of the grid. */
#include "host/core/maths/statistics.h"
#include "host/core/reducers/reducer.h"
#include "host/core/system/overlap.h"

static void finish(Reducer *base, Findings *findings) {
    const ReducerSetup *setup = &base->setup;
    const Plan *plan = setup->plan;
    const Grid *grid = &plan->grid;
    const Subject *subject = &plan->members->subject;
    const int axis = grid_axis_for(grid, PARAM_SCENARIO), count = plan->scenarios.count;
    const double *leverage = asset_leverage(setup->arena, subject->system),
                 *overlap = asset_overlap(setup->arena, subject->system);
    double *means = NEW(setup->arena, double, count), points;
    for (int k = 0; k < count; k++)
        means[k] = step_mean(setup->sums, grid_column(grid, plan->study->rank_by), axis, k, &points);
    const int *order = falling_order(setup->arena, means, count);
    for (int rank = 0; rank < count; rank++) {
        const int asset = plan->member_count == 1 ? subject->scenarios[order[rank]].sole_asset : NO_ASSET;
        frame_put(*base->tables, rank + 1);
        frame_put_label(*base->tables, plan->scenarios.items[order[rank]]);
        for (int c = grid->input_count; c < grid->column_count; c++)
            frame_put(*base->tables, step_mean(setup->sums, c, axis, order[rank], &points));
        frame_put(*base->tables, asset == NO_ASSET ? NAN : leverage[asset]);
        frame_put(*base->tables, asset == NO_ASSET ? NAN : overlap[asset]);
    }
    findings->top_scenario = plan->scenarios.items[order[0]];
}

Reducer *ranking_reducer(ReducerSetup setup) {
    const Grid *grid = &setup.plan->grid;
    if (!setup.plan->study->rank_by || grid_axis_for(grid, PARAM_SCENARIO) < 0)
        return NULL;
    Frame *table = frame_new(setup.arena, "ranking", NULL, NULL);
    frame_add_field(table, "rank", COUNT);
    frame_add_labels(table, "scenario");
    for (int c = grid->input_count; c < grid->column_count; c++)
        frame_add_field(table, grid->columns[c].name, grid->columns[c].kind);
    frame_add_fields(table, RATIO, WORDS("leverage", "overlap"));
    return MAKE(setup.arena, Reducer, {table}, .finish = finish);
}
