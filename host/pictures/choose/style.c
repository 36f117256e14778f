#include "host/pictures/choose/plots.h"

static void read_number(const Node *map, const char *key, double least, double most, double *value) {
    const Node *node = tree_get(map, key);
    if (!node)
        return;
    *value = tree_number(node, key);
    if (!(*value >= least && *value <= most))
        refuse("%s: %s must be from %g to %g, not %s", node->place, key, least, most, node->text);
}

static void read_text(const Node *map, const char *key, const char **text) {
    const Node *node = tree_get(map, key);
    if (node)
        *text = tree_is_blank(node) ? "" : tree_text(node, key);
}

static void read_limits(const Node *map, const char *key, Limits *limits) {
    const Node *node = tree_get(map, key);
    if (node && tree_length(node) == 2)
        *limits = (Limits){true, tree_number(tree_item(node, 0), key), tree_number(tree_item(node, 1), key)};
    if (node && (tree_length(node) != 2 || !(limits->least < limits->most)))
        refuse("%s: %s must be two numbers, the smaller first, as in [0, 1]", node->place, key);
}

static void read_contours(const Node *node, Style *style) {
    if (!node)
        return;
    style->own_contours = true;
    style->contour_count = node->kind == NODE_TEXT && !strcmp(node->text, "none") ? 0 : tree_length(node);
    if (style->contour_count > MOST_CONTOURS)
        refuse("%s: more than the limit of %d contours", node->place, MOST_CONTOURS);
    for (int k = 0; k < style->contour_count; k++)
        style->contours[k] = tree_number(tree_item(node, k), "a contour's level");
}

static void read_keys(Arena *arena, const Node *map, Style *style) {
    static const char *const prefixes[DIRECTIONS] = {"x", "y", "colour"};
    const Node *colours = tree_get(map, "colours"), *scales = tree_get(map, "scales"), *view = tree_get(map, "view");
    read_number(map, "width", 5, 60, &style->width);
    read_number(map, "height", 3, 100, &style->height);
    read_number(map, "font_size", 5, 24, &style->font_size);
    read_text(map, "font", &style->font);
    read_text(map, "title", &style->title);
    read_text(map, "caption", &style->caption);
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        read_text(map, arena_text(arena, "%s_label", prefixes[direction]), &style->labels[direction]);
        read_limits(map, arena_text(arena, "%s_limits", prefixes[direction]), &style->limits[direction]);
    }
    read_contours(tree_get(map, "contours"), style);
    if (colours)
        style->colours = tree_word(arena, colours, "colour map", colour_maps);
    if (scales)
        style->sharing = (ScaleSharing)tree_word(arena, scales, "kind of scales", WORDS("auto", "shared", "separate"));
    if (view)
        tree_expect_keys(arena, view, "view", WORDS("turn", "tilt"));
    read_number(view, "turn", -360, 360, &style->turn);
    read_number(view, "tilt", 5, 80, &style->tilt);
}

Style *read_style(Arena *arena, const Sweep *sweep, const Node *of_plot) {
    const Node *of_sweep = tree_get(sweep->root, "style"), *marks = tree_get(sweep->root, "marks");
    Style *style =
        MAKE(arena, Style, .font_size = 8, .turn = NAN, .tilt = 35, .marks = tree_is_blank(marks) ? NULL : marks);
    check_marks(style->marks);
    if (!tree_is_blank(of_sweep)) {
        tree_expect_keys(arena, of_sweep, "style", WORDS(STYLE_KEYS));
        read_keys(arena, of_sweep, style);
    }
    read_keys(arena, of_plot, style);
    return style;
}
