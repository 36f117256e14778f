/* The figures that a run gets without asking. */
#include "host/figures/plots.h"
#include "host/models/common.h"

#include <string.h>

static Plot plot_of(PlotKind kind, const char *output) {
    return (Plot){.kind = kind, .outputs = {output}, .output_count = 1};
}

static const Node *slice_at(Scope *scope, const char *column, const char *value) {
    Node *map = tree_new(scope, NODE_MAP, "", "");
    tree_put(scope, map, tree_new(scope, NODE_TEXT, "", column), tree_new(scope, NODE_TEXT, "", value));
    return map;
}

/* As many dimensions as the grid has. */
static void add_richest(PlotList *list, Plot plot) {
    static const PlotKind kinds[] = {PLOT_HEATMAP, PLOT_LINES, PLOT_BARS};
    bool added = false;
    for (int k = 0; k < LENGTH(kinds) && !added; k++) {
        plot.kind = kinds[k];
        added = add_plot(list, plot);
    }
    if (!added && list->grid->axis_count && !plot.table) {
        plot.roles[ROLE_X] = list->grid->axes[0].name;
        add_plot(list, plot);
    }
}

static void add_grid_plots(PlotList *list) {
    const Model *model = list->sweep->model;
    for (const char *const *output = model->pictured; *output; output++)
        add_richest(list, plot_of(PLOT_HEATMAP, *output));
    for (const char *const *output = model->surfaces; output && *output; output++)
        add_plot(list, plot_of(PLOT_SURFACE, *output));
}

static void add_draw_plots(PlotList *list) {
    const char *headline = list->sweep->model->pictured[0];
    Plot means = plot_of(PLOT_HEATMAP, "mean");
    means.table = "summary";
    means.name = scope_text(list->scope, "%s-mean", headline);
    means.title = scope_text(list->scope, "Mean of %s over the draws", headline);
    means.at = slice_at(list->scope, "output", headline);
    add_plot(list, plot_of(PLOT_DENSITY, headline));
    add_richest(list, means);
    for (int d = 0; d < list->grid->drawn_count; d++) {
        Plot scatter = plot_of(PLOT_SCATTER, headline);
        scatter.roles[ROLE_X] = list->grid->columns[d].name;
        add_plot(list, scatter);
    }
}

static void add_inclusion_maps(PlotList *list) {
    for (const char *const *regressor = WORDS("eri", "size", "nominal", "cosine"); *regressor; regressor++) {
        Plot map = plot_of(PLOT_HEATMAP, "kept");
        map.table = "stepwise";
        map.name = scope_text(list->scope, "stepwise-%s", *regressor);
        map.title = scope_text(list->scope, "Where the stepwise regression keeps %s", *regressor);
        map.at = slice_at(list->scope, "regressor", *regressor);
        add_plot(list, map);
    }
}

static bool run_wrote(const json_t *manifest, const char *name) {
    const json_t *files = json_object_get(manifest, "files");
    for (size_t k = 0; k < json_array_size(files); k++)
        if (json_is_string(json_array_get(files, k)) && !strcmp(json_string_value(json_array_get(files, k)), name))
            return true;
    return false;
}

static void add_usual(PlotList *list, const json_t *manifest) {
    const char *headline = list->sweep->model->pictured[0];
    (list->grid->draws ? add_draw_plots : add_grid_plots)(list);
    if (run_wrote(manifest, "stepwise.csv"))
        add_inclusion_maps(list);
    if (run_wrote(manifest, "ranking.csv"))
        add_plot(list, (Plot){PLOT_BARS, "ranking", scope_text(list->scope, "Scenarios by their mean %s", headline),
                              "ranking", .roles = {"scenario"}, .outputs = {headline}, .output_count = 1});
    if (run_wrote(manifest, "overlap_correlation.csv"))
        add_richest(list, (Plot){PLOT_HEATMAP, "overlap-correlation", "Correlation of leverage overlap with losses",
                                 "overlap_correlation", .outputs = {"correlation"}, .output_count = 1});
}

static void add_frontier(PlotList *list, const json_t *frontier) {
    const int axis = grid_axis(list->grid, json_text_at(frontier, "axis")),
              column = grid_column(list->grid, json_text_at(frontier, "output"));
    if (axis < 0 || column < 0)
        return;
    Plot plot = plot_of(PLOT_HEATMAP, list->grid->columns[column].name);
    plot.name = "frontier";
    plot.title = scope_text(list->scope, "The least %s at which %s", list->grid->axes[axis].name,
                            json_text_at(frontier, "condition"));
    plot.frontier = true;
    plot.roles[ROLE_Y] = list->grid->axes[axis].name;
    if (add_plot(list, plot))
        return;
    plot.kind = PLOT_LINES;
    plot.roles[ROLE_X] = plot.roles[ROLE_Y];
    plot.roles[ROLE_Y] = NULL;
    add_plot(list, plot);
}

Plots plots_for(Scope *scope, const Sweep *sweep, const Grid *grid, const json_t *manifest) {
    PlotList list = {.scope = scope, .sweep = sweep, .grid = grid};
    add_frontier(&list, json_object_get(json_object_get(manifest, "findings"), "frontier"));
    const int before = list.plots.count;
    if (add_requested_plots(&list, true) == before)
        add_usual(&list, manifest);
    if (grid->points > 1)
        add_plot(&list, (Plot){PLOT_BARS, "sensitivity", "Share of each output's variance due to each assumption",
                               "sensitivity", .roles = {[ROLE_X] = "parameter", [ROLE_PANELS] = "output"},
                               .outputs = {"first_order", "total"}, .output_count = 2, .side_by_side = true});
    return list.plots;
}
