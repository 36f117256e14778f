/* The figures that a run gets without asking. */
#include "host/pictures/choose/plots.h"

#include "host/pictures/choose/wording.h"

const char *in_words(const PlotList *list, const char *name) {
    return lowered(list->arena, model_reading(list->arena, list->sweep->study.model, name, "").name);
}

Plot plot_of(PlotKind kind, const char *output) {
    return (Plot){.kind = kind, .outputs = {output}, .output_count = 1};
}

const Node *slice_at(Arena *arena, const char *const *pairs) {
    Node *map = tree_new(arena, NODE_MAP, "", "");
    for (; *pairs; pairs += 2)
        tree_put(arena, map, text_node(arena, "", pairs[0]), text_node(arena, "", pairs[1]));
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
    const Model *model = list->sweep->study.model;
    for (const char *const *output = model->pictured; *output; output++)
        add_richest(list, plot_of(PLOT_HEATMAP, *output));
    for (const char *const *output = model->surfaces; output && *output; output++)
        add_plot(list, plot_of(PLOT_SURFACE, *output));
}

/* The headline against each column of numbers that is listed or drawn. */
static void add_scatters(PlotList *list) {
    for (const Column *input = list->grid->columns; input < list->grid->columns + list->grid->input_count; input++) {
        Plot scatter = plot_of(PLOT_SCATTER, list->sweep->study.model->pictured[0]);
        scatter.roles[ROLE_X] = input->name;
        if (!input->options)
            add_plot(list, scatter);
    }
}

static void add_draw_plots(PlotList *list) {
    const char *headline = list->sweep->study.model->pictured[0];
    Plot means = plot_of(PLOT_HEATMAP, "mean");
    means.table = "summary";
    means.name = arena_text(list->arena, "%s-mean", headline);
    means.title = arena_text(list->arena, "Mean %s over the draws", in_words(list, headline));
    means.at = slice_at(list->arena, WORDS("output", headline));
    add_plot(list, plot_of(PLOT_DENSITY, headline));
    add_richest(list, means);
    add_scatters(list);
}

static void add_flag_maps(PlotList *list, const Detail *detail) {
    for (int row = 0; detail->flag_title && row < detail->expansion; row++) {
        Plot map = plot_of(PLOT_HEATMAP, detail->columns->name);
        map.table = detail->name;
        map.name = arena_text(list->arena, "%s-%s", detail->name, detail->row_names[row]);
        map.title = arena_text(list->arena, "%s %s", detail->flag_title,
                               model_label(list->sweep->study.model, detail->row_names[row]));
        map.at = slice_at(list->arena, WORDS(detail->label, detail->row_names[row]));
        add_plot(list, map);
    }
}

bool run_wrote(const json_t *manifest, const char *name) {
    return json_has_text(json_object_get(manifest, "files"), name);
}

static void add_usual(PlotList *list, const json_t *manifest) {
    const Study *study = &list->sweep->study;
    const char *headline = study->rank_by ? study->rank_by : study->model->pictured[0];
    (list->grid->draws ? add_draw_plots : (list->grid->listed_count ? add_scatters : add_grid_plots))(list);
    for (int k = 0; k < study->detail_count; k++)
        add_flag_maps(list, study->details[k]);
    if (run_wrote(manifest, "ranking.csv"))
        add_plot(list, (Plot){PLOT_BARS, "ranking",
                              arena_text(list->arena, "Scenarios by their mean %s", in_words(list, headline)),
                              "ranking", .roles = {"scenario"}, .outputs = {headline}, .output_count = 1});
    if (run_wrote(manifest, "overlap_correlation.csv"))
        add_richest(list, (Plot){PLOT_HEATMAP, "overlap-correlation",
                                 "Correlation of leverage overlap with the loss to banks and their creditors",
                                 "overlap_correlation", .outputs = {"correlation"}, .output_count = 1});
}

static void add_frontier(PlotList *list, const json_t *manifest) {
    const json_t *frontier = json_object_get(json_object_get(manifest, "findings"), "frontier");
    const Wording wording = wording_of(list->arena, manifest);
    const int axis = grid_axis(list->grid, json_text_at(frontier, "axis")),
              column = grid_column(list->grid, json_text_at(frontier, "output"));
    if (axis < 0 || column < 0)
        return;
    if (json_object_get(json_object_get(manifest, "frontier"), "each")) {
        const char *solved = list->grid->axes[axis].name;
        add_plot(list,
                 (Plot){PLOT_BARS, "frontier",
                        arena_text(list->arena, "The least %s at which each bank fails", in_words(list, solved)),
                        "frontier", .roles = {"bank"}, .outputs = {solved}, .output_count = 1, .shortest_first = true,
                        .remark = "A bank that does not fail within the axis's range has no bar."});
        return;
    }
    Plot plot = plot_of(PLOT_HEATMAP, list->grid->columns[column].name);
    plot.name = "frontier";
    plot.title = arena_text(
        list->arena, "The least %s at which %s", in_words(list, list->grid->axes[axis].name),
        reading_condition(list->arena, run_reading(&wording, plot.outputs[0]), json_text_at(frontier, "condition")));
    plot.frontier = true;
    plot.roles[ROLE_Y] = list->grid->axes[axis].name;
    if (add_plot(list, plot))
        return;
    plot.kind = PLOT_LINES;
    plot.roles[ROLE_X] = plot.roles[ROLE_Y];
    plot.roles[ROLE_Y] = NULL;
    add_plot(list, plot);
}

/* Each is drawn where a question has written its table. */
static void add_answer_plots(PlotList *list, const json_t *manifest) {
    static const Plot plots[] = {
        {PLOT_CHAIN, "failures", "The chain of failures", "chain",
         .roles = {"stage", "name", [ROLE_COMPARE] = "source"}, .outputs = {"loss"}, .output_count = 1},
        {PLOT_BARS, "flows", "The largest losses that one bank causes another", "largest_flows", .roles = {"flow"},
         .outputs = {"fire_sale_loss", "interbank_loss"}, .output_count = 2, .measure = "Loss", .top = 20},
        {PLOT_BARS, "mixes", "The worst mix of scenarios, and others that come close", "mixes",
         .roles = {"scenario", [ROLE_SERIES] = "mix"}, .outputs = {"initial_loss"}, .output_count = 1, .top = 10},
        {PLOT_BARS, "capital", "New equity by bank: the least found, and an equal share for all", "capital",
         .roles = {"name"}, .outputs = {"extra", "uniform"}, .output_count = 2, .measure = "New equity", .top = 25,
         .side_by_side = true, .ranked_by_first = true},
    };
    for (int k = 0; k < LENGTH(plots); k++)
        if (run_wrote(manifest, arena_text(list->arena, "%s.csv", plots[k].table)))
            add_plot(list, plots[k]);
}

static void add_sensitivity(PlotList *list) {
    Style *style = read_style(list->arena, list->sweep, NULL);
    const bool chance = list->grid->draws && !list->sweep->study.saltelli;
    style->sharing = style->sharing == SCALES_AUTO ? SCALES_SHARED : style->sharing;
    add_plot(list,
             (Plot){PLOT_BARS, "sensitivity", "How much of each output's variation is due to each assumption",
                    "sensitivity", .roles = {[ROLE_X] = "parameter", [ROLE_PANELS] = "output"},
                    .outputs = {"first_order", "total"}, .output_count = 2, .measure = "Share of the variance",
                    .style = style, .side_by_side = true,
                    .remark = chance ? "Chance is all that differs from draw to draw, the drawn parameters included."
                                     : NULL});
}

Plots plots_for(Arena *arena, const StoredRun *run) {
    PlotList list = {.arena = arena, .sweep = run->sweep, .grid = &run->grid};
    if (!run->grid.points) {
        add_capital_plots(&list, run->manifest);
        add_answer_plots(&list, run->manifest);
        return list.plots;
    }
    add_frontier(&list, run->manifest);
    const int before = list.plots.count;
    const bool asked = add_requested_plots(&list, true) > before;
    add_capital_plots(&list, run->manifest);
    if (!asked && run->grid.points > 1)
        add_usual(&list, run->manifest);
    if (run->grid.points > 1 && run->grid.axis_count > (run->grid.listed_count > 0))
        add_sensitivity(&list);
    return list.plots;
}
