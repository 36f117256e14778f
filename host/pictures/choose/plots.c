/* The `plots` key. */
#include "host/pictures/choose/plots.h"

#include "host/core/descriptions/description.h"
#include "host/core/maths/sample.h"
#include "host/files/text/text.h"

const char *const figure_formats[] = {"png", "svg", "pdf", "csv", NULL};
static const char *const kind_names[] = {"heatmap", "surface", "lines",   "bars", "scatter",
                                         "density", "boxes",   "network", NULL};
static const char *const role_names[] = {"x", "y", "panels", "series", "compare"};
enum { MOST_PLOTS = 200, LONGEST_NAME = 80 };

const char *figure_file(Arena *arena, const Plot *plot, const char *format) {
    return arena_text(arena, "figures/%s.%s", plot->name, format);
}

int role_of(const Plot *plot, const char *name) {
    for (int role = 0; role < ROLES; role++)
        if (plot->roles[role] && !strcmp(plot->roles[role], name))
            return role;
    return -1;
}

Names terms_of_sum(Arena *arena, const char *output) {
    Names terms = {0};
    for (const char *plus; (plus = strchr(output, '+')) != NULL; output = plus + 1)
        names_add(arena, &terms, trim(arena_copy(arena, output, (size_t)(plus - output))));
    names_add(arena, &terms, trim(arena_text(arena, "%s", output)));
    return terms;
}

bool is_by_scenario(const char *column) {
    return word_index(WORDS("leverage", "overlap"), column) >= 0;
}

bool is_over_draws(const Plot *plot) {
    return word_index(WORDS("summary", "group_summary"), plot->table) >= 0;
}

/* The first axis of words, or of numbers, that varies and has no part yet. */
static const char *spare_axis(const PlotList *list, const Plot *plot, bool labelled, int most_steps) {
    for (const Axis *axis = list->grid->axes; axis < list->grid->axes + list->grid->axis_count; axis++) {
        const bool absent = axis->slot == PARAM_DRAW || axis->slot == PARAM_POINT ||
                            (axis->slot == PARAM_SCENARIO && !strcmp(plot->table, "overlap_correlation"));
        if (!absent && (axis->labels != NULL) == labelled && axis->count > 1 && axis->count <= most_steps &&
            role_of(plot, axis->name) < 0 && !tree_get(plot->at, axis->name))
            return axis->name;
    }
    return NULL;
}

static void fill_role(const PlotList *list, Plot *plot, int role, bool labelled, int most_steps) {
    if (!plot->roles[role])
        plot->roles[role] = spare_axis(list, plot, labelled, most_steps);
}

static bool fill_roles(const PlotList *list, Plot *plot) {
    const bool map = is_map(plot);
    const bool has_axes = word_index(WORDS("sensitivity", "ranking"), plot->table) < 0 && !plot->at_worst &&
                          !description_named(plot->table);
    const bool of_words = plot->kind == PLOT_BARS || plot->kind == PLOT_BOXES;
    if (map || plot->kind == PLOT_LINES || of_words)
        fill_role(list, plot, ROLE_X, of_words, INT32_MAX);
    if (map)
        fill_role(list, plot, ROLE_Y, false, INT32_MAX);
    /* Scenarios differ in size, so they get panels; other words are there to be compared, so they share one. */
    const char *first = spare_axis(list, plot, true, 12);
    if (plot->kind == PLOT_SCATTER && plot->roles[ROLE_X] && is_by_scenario(plot->roles[ROLE_X]))
        return true;
    if (has_axes && first && !strcmp(first, "scenario"))
        fill_role(list, plot, ROLE_PANELS, true, 12);
    if (has_axes && (plot->kind == PLOT_LINES || plot->kind == PLOT_BARS))
        fill_role(list, plot, ROLE_SERIES, true, 8);
    if (has_axes)
        fill_role(list, plot, ROLE_PANELS, true, map ? INT32_MAX : 12);
    return (plot->roles[ROLE_X] || plot->kind == PLOT_DENSITY) &&
           (plot->roles[ROLE_Y] || !(map || plot->kind == PLOT_NETWORK));
}

bool add_plot(PlotList *list, Plot plot) {
    plot.table = plot.table ? plot.table : "results";
    plot.place = plot.place ? plot.place : list->sweep->study.origin;
    plot.style = plot.style ? plot.style : read_style(list->arena, list->sweep, NULL);
    plot.banded = plot.kind == PLOT_LINES && plot.output_count == 1 && is_over_draws(&plot) &&
                  word_index(WORDS("mean", "median", "q50"), *plot.outputs) >= 0;
    if (!fill_roles(list, &plot))
        return false;
    const char *stem = plot.name;
    if (!stem)
        stem = arena_text(list->arena, "%s-%s", terms_of_sum(list->arena, plot.outputs[0]).items[0],
                          plot.kind == PLOT_SCATTER ? plot.roles[ROLE_X] : kind_names[plot.kind]);
    plot.name = stem;
    for (int repeat = 2; names_find(&list->names, plot.name) >= 0; repeat++)
        plot.name = arena_text(list->arena, "%s-%d", stem, repeat);
    names_add(list->arena, &list->names, plot.name);
    APPEND(list->arena, list->plots.items, list->plots.count, plot);
    return true;
}

/* Adds the sweep's descriptions to `tables`, and to `columns` those that a figure of the table `name` may show. */
static void add_described(const PlotList *list, const char *name, Names *tables, Names *columns) {
    const Names *asked = &list->sweep->study.descriptions;
    const bool of_banks = columns->count && !strcmp(name, "banks");
    for (int k = 0; k < asked->count; k++) {
        const Description *description = description_named(asked->items[k]);
        names_add(list->arena, tables, description->name);
        if (strcmp(name, description->name) != 0 && !(of_banks && is_by_bank(description)))
            continue;
        for (const char *const *label = description->labels; *label; label++)
            names_add(list->arena, columns, *label);
        for (const Column *column = description->columns; column->name; column++)
            names_add(list->arena, columns, column->name);
    }
}

static Names table_columns(const PlotList *list, const Node *table) {
    const struct {
        const char *name, *const *columns;
    } analyses[] = {{"results", list->sweep->study.rank_by ? WORDS("status", "leverage", "overlap") : WORDS("status")},
                    {"summary", summary_fields},
                    {"group_summary", WORDS("by", "group", "output", "failed_share", "mean", "q05", "q50", "q95")},
                    {"differences", WORDS("status")},
                    {"ranking", WORDS("rank", "leverage", "overlap")},
                    {"overlap_correlation", WORDS("correlation", "own_correlation")}};
    Names tables = {0}, columns = {0};
    const char *name = table ? tree_text(table, "table") : "results";
    for (int k = 0; k < LENGTH(analyses); k++)
        if (names_add(list->arena, &tables, analyses[k].name) == names_find(&tables, name))
            columns = names_of(list->arena, analyses[k].columns);
    if (!strcmp(name, "summary"))
        names_add(list->arena, &columns, "output");
    for (int k = 0; k < list->sweep->study.detail_count; k++) {
        const Detail *detail = list->sweep->study.details[k];
        if (names_add(list->arena, &tables, detail->name) != names_find(&tables, name))
            continue;
        names_add(list->arena, &columns, detail->label ? detail->label : "n");
        if (detail == &groups_detail)
            names_add(list->arena, &columns, "by");
        for (const Column *column = detail->columns; column->name; column++)
            names_add(list->arena, &columns, column->name);
    }
    add_described(list, name, &tables, &columns);
    if (table && !columns.count)
        refuse("%s: this sweep writes no table '%s'%s", table->place, name, names_hint(list->arena, &tables, name));
    for (int a = 0; a < list->grid->axis_count; a++)
        names_add(list->arena, &columns, list->grid->axes[a].name);
    for (int c = 0; c < list->grid->column_count; c++)
        names_add(list->arena, &columns, list->grid->columns[c].name);
    return columns;
}

/* NULL for a parameter that this sweep holds constant, as --set can make of any axis. */
static const char *column_named(const PlotList *list, const Names *columns, const Node *node) {
    const char *name = tree_text(node, "a column");
    const Names terms = terms_of_sum(list->arena, name);
    for (int k = 0; terms.count > 1 && k < terms.count; k++)
        if (names_find(columns, terms.items[k]) < 0)
            refuse("%s: no column '%s' to add up%s", node->place, terms.items[k],
                   names_hint(list->arena, columns, terms.items[k]));
    if (names_find(columns, name) >= 0 || terms.count > 1)
        return name;
    if (model_parameter_named(list->sweep->study.model, name) || !strcmp(name, "system"))
        return NULL;
    refuse("%s: no column '%s' to plot%s", node->place, name, names_hint(list->arena, columns, name));
}

static const char *file_name(const Node *node) {
    const char *name = node ? tree_text(node, "name") : NULL;
    const size_t plain = name ? strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-") : 0;
    if (name && (!plain || name[plain] || plain > LONGEST_NAME))
        refuse("%s: a figure's name may have only letters, digits, - and _, and at most %d of them; use `title` for "
               "other text",
               node->place, LONGEST_NAME);
    return name;
}

static bool flag_at(Arena *arena, const Node *map, const char *key, const char *no, const char *yes) {
    return tree_get(map, key) && tree_word(arena, tree_get(map, key), key, WORDS(no, yes));
}

static void check_slice(const PlotList *list, const Names *columns, const Node *at) {
    if (at && at->kind != NODE_MAP)
        refuse("%s: `at` must be `axis: value` pairs", at->place);
    for (int k = 0; at && k < at->count; k++) {
        const int a = column_named(list, columns, at->keys[k]) ? grid_axis(list->grid, at->keys[k]->text) : -1;
        tree_text(at->items[k], "a value under `at`");
        if (a >= 0 && !list->grid->axes[a].labels)
            tree_number(at->items[k], at->keys[k]->text);
    }
}

/* Returns false if a column that it needs is a constant here. */
static bool read_plot(const PlotList *list, const Node *node, Plot *plot) {
    Arena *arena = list->arena;
    tree_expect_keys(arena, node, "a plot",
                     WORDS("kind", "output", "x", "y", "panels", "series", "compare", "at", "table", "name", "top",
                           "scale", "layout", "over", STYLE_KEYS));
    const Node *kind = tree_get(node, "kind"), *outputs = tree_get(node, "output"), *table = tree_get(node, "table");
    const Node *top = tree_get(node, "top");
    const Names columns = table_columns(list, table);
    bool drawable = true;
    *plot = (Plot){.kind = kind ? (PlotKind)tree_word(arena, kind, "kind of plot", kind_names) : PLOT_HEATMAP,
                   .name = file_name(tree_get(node, "name")),
                   .style = read_style(arena, list->sweep, node),
                   .table = table ? table->text : NULL,
                   .place = node->place,
                   .at = tree_get(node, "at"),
                   .top = top ? (int)tree_whole(top, "top", 1, 200) : 0,
                   .logarithmic = flag_at(arena, node, "scale", "linear", "log"),
                   .linear = tree_get(node, "scale") != NULL,
                   .over = tree_get(node, "over") ? column_named(list, &columns, tree_get(node, "over")) : NULL,
                   .side_by_side = flag_at(arena, node, "layout", "stacked", "side-by-side")};
    const int most = plot->kind == PLOT_LINES || plot->kind == PLOT_BARS || plot->kind == PLOT_BOXES ? MOST_OUTPUTS : 1;
    if (tree_length(outputs) < 1 || tree_length(outputs) > most)
        refuse("%s: a plot of kind %s needs an `output`, and shows at most %d", node->place, kind_names[plot->kind],
               most);
    for (; plot->output_count < tree_length(outputs); plot->output_count++)
        drawable &= (plot->outputs[plot->output_count] =
                         column_named(list, &columns, tree_item(outputs, plot->output_count))) != NULL;
    for (int role = 0; role < LENGTH(role_names); role++)
        if (tree_get(node, role_names[role]))
            drawable &=
                (plot->roles[role] = column_named(list, &columns, tree_get(node, role_names[role]))) || role > ROLE_Y;
    check_slice(list, &columns, plot->at);
    return drawable;
}

int add_requested_plots(PlotList *list, bool loud) {
    const Node *nodes = tree_is_blank(list->sweep->plots) ? NULL : list->sweep->plots;
    if (nodes && tree_length(nodes) > MOST_PLOTS)
        refuse("%s: more than the limit of %d plots", nodes->place, MOST_PLOTS);
    for (int k = 0; k < tree_length(nodes); k++) {
        Plot plot;
        if (!(read_plot(list, tree_item(nodes, k), &plot) && add_plot(list, plot)) && loud)
            warn("%s: this figure is left out, because the grid lacks an axis that it needs", plot.place);
    }
    return list->plots.count;
}

void plots_check(Arena *arena, const Sweep *sweep, const Grid *grid) {
    read_style(arena, sweep, NULL);
    add_requested_plots(&(PlotList){.arena = arena, .sweep = sweep, .grid = grid}, false);
}
