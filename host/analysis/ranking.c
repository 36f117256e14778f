/* ranking.csv: under {each: ...}, the scenarios by their mean headline output over the rest of the grid. */
#include "host/analysis/overlap.h"
#include "host/analysis/sink.h"
#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"

typedef struct {
    Sink base;
    SinkSetup setup;
    double *sums, *counts; /* by column, then scenario */
} Ranking;

static void add(Sink *base, const Batch *batch) {
    const Ranking *ranking = (Ranking *)base;
    const Grid *grid = &ranking->setup.plan->grid;
    for (int k = 0; k < batch->count; k++) {
        const int scenario = step_of(&grid->axes[0], batch->first + k);
        for (int c = grid->drawn_count; c < grid->column_count; c++) {
            const double value = batch_column(batch, grid->columns[c].at)[k];
            ranking->sums[c * grid->axes[0].count + scenario] += isnan(value) ? 0 : value;
            ranking->counts[c * grid->axes[0].count + scenario] += !isnan(value);
        }
    }
}

static void put_headings(FILE *stream, const Grid *grid) {
    fputs("rank,scenario", stream);
    for (int c = grid->drawn_count; c < grid->column_count; c++)
        fprintf(stream, ",%s", grid->columns[c].name);
    fputs(",leverage,overlap\n", stream);
}

static void finish(Sink *base, json_t *findings) {
    const Ranking *ranking = (Ranking *)base;
    Scope *scope = ranking->setup.scope;
    const Plan *plan = ranking->setup.plan;
    const int count = plan->scenario_count;
    const double *leverage = asset_leverage(scope, plan->system), *overlap = asset_overlap(scope, plan->system);
    double *means = ranking->sums;
    for (int k = 0; k < plan->grid.column_count * count; k++)
        means[k] /= ranking->counts[k];
    const int *order = falling_order(scope, means + (size_t)headline_column(plan->model, &plan->grid) * count, count);
    Draft *draft = draft_open(scope, join_path(scope, ranking->setup.folder, base->files[0]));
    put_headings(draft->stream, &plan->grid);
    for (int rank = 0; rank < count; rank++) {
        const int asset = plan->scenarios[order[rank]].sole_asset;
        fprintf(draft->stream, "%d,%s", rank + 1, csv_name(scope, plan->scenarios[order[rank]].name));
        for (int c = plan->grid.drawn_count; c < plan->grid.column_count; c++)
            put_number(draft->stream, means[c * count + order[rank]]);
        put_number(draft->stream, asset == NO_ASSET ? NAN : leverage[asset]);
        put_number(draft->stream, asset == NO_ASSET ? NAN : overlap[asset]);
        fputc('\n', draft->stream);
    }
    draft_commit(draft);
    json_object_set_new(findings, "top_scenario", json_string(plan->scenarios[order[0]].name));
}

Sink *ranking_sink(SinkSetup setup) {
    const Plan *plan = setup.plan;
    const size_t size = (size_t)plan->grid.column_count * plan->scenario_count;
    bool each = false;
    for (int k = 0; k < tree_length(plan->sweep->scenarios); k++)
        each |= tree_get(tree_item(plan->sweep->scenarios, k), "each") != NULL;
    if (!each)
        return NULL;
    Ranking *ranking = NEW(setup.scope, Ranking, 1);
    *ranking = (Ranking){
        {{"ranking.csv"}, NULL, add, finish}, setup, NEW(setup.scope, double, size), NEW(setup.scope, double, size)};
    return &ranking->base;
}
