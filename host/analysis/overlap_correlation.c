/* overlap_correlation.csv: under {each: asset}, how well an asset's leverage overlap predicts the loss from a shock
 * to it, at every point of the other axes. As in Roncoroni's Figure 7, over the 30 assets of largest overlap. */
#include "host/analysis/overlap.h"
#include "host/analysis/sink.h"
#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/output/point_cells.h"
#include "host/system/rebuild.h"

enum { TOP_ASSETS = 30, MOST_OTHER_POINTS = 250000 };

typedef struct {
    Sink base;
    SinkSetup setup;
    int count, *place; /* per scenario: its place among the top assets, or -1 */
    int assets[TOP_ASSETS];
    double *losses; /* by point of the other axes, then place */
} Correlation;

static void add(Sink *base, const Batch *batch) {
    const Correlation *sink = (Correlation *)base;
    const Plan *plan = sink->setup.plan;
    const int64_t others = plan->grid.axes[0].stride;
    const double *losses = batch_column(batch, plan->grid.columns[headline_column(plan->model, &plan->grid)].at);
    for (int64_t point = batch->first; point < batch->first + batch->count; point++)
        if (sink->place[point / others] >= 0)
            sink->losses[point % others * TOP_ASSETS + sink->place[point / others]] = losses[point - batch->first];
}

static const double *top_overlaps(const Correlation *sink, int allocation) {
    Scope *scope = sink->setup.scope;
    const System system = reallocated(scope, sink->setup.plan->system, allocation);
    const double *overlap = asset_overlap(scope, &system);
    double *top = NEW(scope, double, TOP_ASSETS);
    for (int k = 0; k < sink->count; k++)
        top[k] = overlap[sink->assets[k]];
    return top;
}

static void finish(Sink *base, json_t *findings) {
    const Correlation *sink = (Correlation *)base;
    Scope *scope = sink->setup.scope;
    const Plan *plan = sink->setup.plan;
    const PointCells cells = point_cells(scope, &plan->grid);
    const double *overlaps[ALLOCATION_DOMESTIC + 1] = {NULL};
    Draft *draft = draft_open(scope, join_path(scope, sink->setup.folder, base->files[0]));
    (void)findings;
    put_axis_headings(draft->stream, &plan->grid, 0);
    fputs("n,correlation\n", draft->stream);
    for (int64_t point = 0; point < plan->grid.axes[0].stride; point++) {
        const int allocation = (int)plan_value(plan, PARAM_ALLOCATION, NULL, 0, point);
        if (!overlaps[allocation])
            overlaps[allocation] = top_overlaps(sink, allocation);
        put_point(draft->stream, &cells, point, 0);
        fprintf(draft->stream, "%d", sink->count);
        put_number(draft->stream, pearson(overlaps[allocation], sink->losses + point * TOP_ASSETS, sink->count));
        fputc('\n', draft->stream);
    }
    draft_commit(draft);
}

static void choose_assets(Correlation *sink) {
    Scope *scope = sink->setup.scope;
    const Plan *plan = sink->setup.plan;
    const double *overlap = asset_overlap(scope, plan->system);
    double *by_scenario = NEW(scope, double, plan->scenario_count);
    for (int k = 0; k < plan->scenario_count; k++) {
        by_scenario[k] = plan->scenarios[k].sole_asset == NO_ASSET ? NAN : overlap[plan->scenarios[k].sole_asset];
        sink->place[k] = -1;
    }
    const int *order = falling_order(scope, by_scenario, plan->scenario_count);
    for (; sink->count < LESSER(plan->scenario_count, TOP_ASSETS) && !isnan(by_scenario[order[sink->count]]);
         sink->count++) {
        sink->place[order[sink->count]] = sink->count;
        sink->assets[sink->count] = plan->scenarios[order[sink->count]].sole_asset;
    }
}

Sink *overlap_sink(SinkSetup setup) {
    const Plan *plan = setup.plan;
    int assets = 0;
    for (int k = 0; k < plan->scenario_count; k++)
        assets += plan->scenarios[k].sole_asset != NO_ASSET;
    if (assets < 3)
        return NULL;
    if (plan->grid.axes[0].stride > MOST_OTHER_POINTS) {
        warn("overlap_correlation.csv is left out: it is limited to %d points per scenario", MOST_OTHER_POINTS);
        return NULL;
    }
    Correlation *sink = NEW(setup.scope, Correlation, 1);
    *sink = (Correlation){{{"overlap_correlation.csv"}, NULL, add, finish},
                          setup,
                          .place = NEW(setup.scope, int, plan->scenario_count),
                          .losses = NEW(setup.scope, double, plan->grid.axes[0].stride *TOP_ASSETS)};
    choose_assets(sink);
    return &sink->base;
}
