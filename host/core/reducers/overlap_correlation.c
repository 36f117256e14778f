/* The table `overlap_correlation`: under {each: asset}, how well an asset's leverage overlap predicts the loss from a
 * shock to it, at every point of the other axes. As in Roncoroni's Figure 7, over the 30 assets of largest overlap.
 * `correlation` is with the model's headline, and `own_correlation` with the banks' own loss of equity, their
 * equation 24. */
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"
#include "host/core/system/overlap.h"
#include "host/core/system/rebuild.h"

enum { TOP_ASSETS = 30, MOST_OTHER_POINTS = 250000 };

/* One system's assets of largest overlap. */
typedef struct {
    int count, *place; /* per scenario: its place among them, or -1 */
    int assets[TOP_ASSETS];
    const double *overlaps[ALLOCATION_DOMESTIC + 1];
} Top;

/* The state is the losses: by kind, by system, by point of the later axes, and by place. */
typedef struct {
    Reducer base;
    const Axis *scenarios;
    Top *tops;
    int columns[2], kinds; /* of loss */
    int64_t rows;
} Correlation;

static void add(Reducer *base, const Batch *batch) {
    const Correlation *reducer = (Correlation *)base;
    const Plan *plan = reducer->base.setup.plan;
    const int64_t others = reducer->scenarios->stride;
    for (int64_t point = batch->first; point < batch->first + batch->count; point++) {
        const int64_t member = point / others / reducer->scenarios->count,
                      system = member / base->setup.plan->policy_count;
        const int place = reducer->tops[system].place[step_of(reducer->scenarios, point)];
        for (int kind = 0; place >= 0 && kind < reducer->kinds; kind++)
            base->state[(kind * reducer->rows + member * others + point % others) * TOP_ASSETS + place] =
                batch_column(batch, plan->grid.columns[reducer->columns[kind]].at)[point - batch->first];
    }
}

static const double *top_overlaps(Arena *arena, const System *given, Top *top, int allocation) {
    if (top->overlaps[allocation])
        return top->overlaps[allocation];
    const System system = reallocated(arena, given, allocation);
    const double *overlap = asset_overlap(arena, &system);
    double *chosen = NEW(arena, double, TOP_ASSETS);
    for (int k = 0; k < top->count; k++)
        chosen[k] = overlap[top->assets[k]];
    return top->overlaps[allocation] = chosen;
}

static void finish(Reducer *base, UNUSED Findings *findings) {
    const Correlation *reducer = (Correlation *)base;
    const Plan *plan = reducer->base.setup.plan;
    const int64_t others = reducer->scenarios->stride;
    Batch batch = batch_new(reducer->base.setup.arena, &plan->layout, 1, 0);
    for (int64_t row = 0; row < reducer->rows; row++) {
        const int64_t system = row / others / plan->policy_count;
        const int64_t point = row / others * others * reducer->scenarios->count + row % others;
        Top *top = &reducer->tops[system];
        fill_range(plan, &batch, point, 1);
        const double *overlaps = top_overlaps(reducer->base.setup.arena, plan->members[system].subject.system, top,
                                              (int)plan_value(plan, &batch, PARAM_ALLOCATION, 0));
        put_point(*base->tables, plan, point, (int)(reducer->scenarios - plan->grid.axes));
        frame_put(*base->tables, top->count);
        for (int kind = 0; kind < LENGTH(reducer->columns); kind++)
            frame_put(*base->tables,
                      kind < reducer->kinds
                          ? pearson(overlaps, base->state + (kind * reducer->rows + row) * TOP_ASSETS, top->count)
                          : NAN);
    }
}

static Top choose_assets(Arena *arena, const Subject *subject) {
    const double *overlap = asset_overlap(arena, subject->system);
    double *by_scenario = NEW(arena, double, subject->steps);
    Top top = {.place = NEW(arena, int, subject->steps)};
    for (int k = 0; k < subject->steps; k++) {
        by_scenario[k] = subject->scenarios[k].sole_asset == NO_ASSET ? NAN : overlap[subject->scenarios[k].sole_asset];
        top.place[k] = -1;
    }
    const int *order = falling_order(arena, by_scenario, subject->steps);
    for (; top.count < LESSER(subject->steps, TOP_ASSETS) && !isnan(by_scenario[order[top.count]]); top.count++) {
        top.place[order[top.count]] = top.count;
        top.assets[top.count] = subject->scenarios[order[top.count]].sole_asset;
    }
    return top;
}

Reducer *overlap_reducer(ReducerSetup setup) {
    const Plan *plan = setup.plan;
    const int axis = grid_axis_for(&plan->grid, PARAM_SCENARIO);
    int assets = 0;
    for (int k = 0; k < plan->scenarios.count; k++)
        assets += plan->members->subject.scenarios[k].sole_asset != NO_ASSET;
    if (assets < 3 || axis < 0)
        return NULL;
    const int64_t rows = plan->grid.points / plan->grid.axes[axis].count;
    if (rows > MOST_OTHER_POINTS) {
        warn("overlap_correlation.csv is left out: it is limited to %d points per scenario", MOST_OTHER_POINTS);
        return NULL;
    }
    Frame *table = frame_new(setup.arena, "overlap_correlation", NULL, NULL);
    add_point_fields(table, plan, axis);
    frame_add_fields(table, RATIO, WORDS("n", "correlation", "own_correlation"));
    const int own = grid_column(&plan->grid, "equity_loss_share"),
              kinds = 1 + (own >= 0 && setup.format != STATE_FORMAT_1);
    Correlation *reducer = MAKE(
        setup.arena, Correlation,
        {{table}, .state_size = (size_t)(kinds * rows) * TOP_ASSETS, .add = add, .finish = finish},
        &plan->grid.axes[axis], NEW(setup.arena, Top, plan->member_count), {headline_column(plan), own}, kinds, rows);
    for (int k = 0; k < plan->member_count; k++)
        reducer->tops[k] = choose_assets(setup.arena, &plan->members[k].subject);
    return &reducer->base;
}
