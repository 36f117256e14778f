/* The figures of a supervisor's questions: capital, policies, paths, chances of failing and shares of contagion. */
#include "host/core/base/texts.h"
#include "host/pictures/choose/plots.h"

static void add_review(PlotList *list, const json_t *manifest) {
    const bool ratios = json_is_true(json_object_get(manifest, "has_ratios"));
    Plot plot = {PLOT_WATERFALL,
                 "waterfall",
                 "From opening to closing capital",
                 "waterfall",
                 .roles = {"stage"},
                 .outputs = {ratios ? "ratio_after" : "equity_after"},
                 .output_count = 1,
                 .measure = ratios ? NULL : "Equity",
                 .at_worst = true,
                 .remark = "A loss counts only as far as it uses up a bank's equity."};
    if (run_wrote(manifest, "waterfall.csv"))
        add_plot(list, plot);
    plot.kind = PLOT_LINES;
    plot.name = plot.table = "trajectory";
    plot.title = ratios ? "The capital ratio over time" : "Equity over time";
    plot.roles[ROLE_X] = "period";
    plot.roles[ROLE_SERIES] = "group";
    plot.remark = "All banks, and the weakest groups of them. Period 0 is the opening.";
    if (run_wrote(manifest, "trajectory.csv"))
        add_plot(list, plot);
}

/* A line for each policy, or without an axis of numbers a bar. A single draw would say little, so there it is means. */
static void add_policies(PlotList *list) {
    const char *headline = list->sweep->study.model->pictured[0];
    const Axis *policies = &list->grid->axes[grid_axis_for(list->grid, PARAM_POLICY)];
    const bool drawn = list->grid->draws;
    Plot plot = plot_of(PLOT_LINES, drawn ? "mean" : headline);
    plot.name = "policies";
    plot.table = drawn ? "summary" : "differences";
    plot.title = drawn ? arena_text(list->arena, "Mean %s under each policy", in_words(list, headline))
                       : arena_text(list->arena, "What each policy does to %s, against %s", in_words(list, headline),
                                    policies->labels[0]);
    plot.at = drawn ? slice_at(list->arena, WORDS("output", headline)) : NULL;
    plot.roles[ROLE_SERIES] = "policy";
    if (policies->count <= MOST_SERIES && !list->grid->listed_count && add_plot(list, plot))
        return;
    plot.kind = PLOT_BARS;
    plot.roles[ROLE_X] = "policy";
    plot.roles[ROLE_SERIES] = NULL;
    plot.shortest_first = true;
    if (!list->grid->listed_count)
        add_plot(list, plot);
}

/* At the largest shock, since at the middle one often no bank fails. */
static const Node *slice_of_chances(const PlotList *list, const char *by) {
    const int axis = grid_axis_for(list->grid, PARAM_SHOCK);
    if (axis < 0)
        return slice_at(list->arena, WORDS("by", by, "output", "equity_after"));
    const Axis *shocks = &list->grid->axes[axis];
    double largest = -INFINITY;
    for (int step = 0; step < shocks->count; step++)
        largest = fmax(largest, shocks->values[step]);
    return slice_at(list->arena, WORDS("by", by, "output", "equity_after", "shock", number_text(list->arena, largest)));
}

static void add_chances(PlotList *list) {
    const Names *groupings = &list->sweep->study.groupings;
    for (int k = 0; k < groupings->count; k++) {
        const char *by = groupings->items[k];
        if (strcmp(by, "all") != 0)
            add_plot(list,
                     (Plot){PLOT_BARS, "chance-of-failing",
                            strcmp(by, "bank") ? arena_text(list->arena, "The chance that a bank fails, by %s", by)
                                               : "Each bank's chance of failing",
                            "group_summary", .roles = {"group"}, .outputs = {"failed_share"}, .output_count = 1,
                            .at = slice_of_chances(list, by)});
    }
}

static void add_contributions(PlotList *list, const json_t *manifest) {
    const json_t *given = json_object_get(json_object_get(json_object_get(manifest, "question"), "flags"), "by");
    const char *by = json_string_value(json_array_get(given, json_array_size(given) - 1));
    add_plot(list,
             (Plot){PLOT_BARS, "contributions", "Who the contagion is due to", "contributions",
                    .roles = {by && strcmp(by, "bank") != 0 ? by : "name"}, .outputs = {"shapley", "alone", "marginal"},
                    .output_count = 3, .measure = "Fire-sale and interbank losses", .top = 12, .side_by_side = true,
                    .ranked_by_first = true, .remark = "Only the Shapley values add up to the whole."});
}

void add_capital_plots(PlotList *list, const json_t *manifest) {
    if (run_wrote(manifest, "differences.csv") && grid_axis_for(list->grid, PARAM_POLICY) >= 0)
        add_policies(list);
    add_review(list, manifest);
    if (run_wrote(manifest, "group_summary.csv"))
        add_chances(list);
    if (run_wrote(manifest, "contributions.csv"))
        add_contributions(list, manifest);
}
