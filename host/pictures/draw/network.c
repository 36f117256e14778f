/* A network, from rows that link x to y with the output's weight. Nodes are numbered as they first appear. The first
 * few stand in the middle and are named, and the others stand in a ring around them. */
#include "host/core/maths/statistics.h"
#include "host/pictures/draw/figure.h"

enum { CENTRAL = 5, MOST_LINKS = 250, RING_LABELS = 24 };
#define CENTRAL_COLOUR series_colour(1)

static int node_of(Arena *arena, const Figure *figure, Names *nodes, int role, int row) {
    return names_add(arena, nodes, level_text(arena, &figure->levels[role], figure->levels[role].of_row[row]));
}

static Names nodes_of(const Figure *figure) {
    Names nodes = {0};
    for (int row = 0; row < figure->rows; row++) {
        node_of(figure->arena, figure, &nodes, ROLE_X, row);
        node_of(figure->arena, figure, &nodes, ROLE_Y, row);
    }
    return nodes;
}

static void prepare(UNUSED const Canvas *ruler, Figure *figure) {
    const Names nodes = nodes_of(figure);
    for (int node = 0; node < LESSER(nodes.count, CENTRAL); node++)
        add_legend(figure, (LegendEntry){arena_text(figure->arena, "%d: %s", node + 1, nodes.items[node]),
                                         CENTRAL_COLOUR, KEY_BOX});
    figure->labels[ACROSS] = figure->labels[UP] = "";
    figure->shape = 0.95;
    add_remark(figure, arena_text(figure->arena,
                                  "The lines are the %d strongest of %s links. They are wider where they are stronger, "
                                  "and orange where they touch the middle.",
                                  LESSER(figure->rows, MOST_LINKS), short_number(figure->arena, figure->rows)));
}

typedef struct {
    double x, y;
} Place;

/* `further` is from the middle, in points. */
static Place place_of(Box box, int node, int count, double further) {
    const bool central = node < CENTRAL;
    const double radius = (fmin(box.width, box.height) / 2 - 14) * (central ? 0.34 : 1) + further;
    const double angle = 2 * M_PI * (central ? (double)node / CENTRAL : (double)(node - CENTRAL) / (count - CENTRAL));
    return (Place){box.left + box.width / 2 + radius * sin(angle), box.top + box.height / 2 - radius * cos(angle)};
}

static void draw_node(const Canvas *canvas, Box box, int node, int count) {
    const bool central = node < CENTRAL;
    const Place at = place_of(box, node, count, 0), label = place_of(box, node, count, central ? 0 : 9);
    cairo_new_path(canvas->cairo);
    cairo_arc(canvas->cairo, at.x, at.y, central ? 6.5 : fmin(2.2, 200.0 / count), 0, 2 * M_PI);
    set_colour(canvas, central ? CENTRAL_COLOUR : series_colour(0));
    cairo_fill_preserve(canvas->cairo);
    stroke_path(canvas, INK, 0.4);
    if (central || (node - CENTRAL) % (1 + count / (2 * RING_LABELS + CENTRAL)) == 0)
        try_text(canvas, label.x, label.y, (TextStyle){SMALL, 0.5, 0.5, .bold = central},
                 arena_text(canvas->arena, "%d", node + 1));
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const double *weights = figure->outputs[0]->values;
    const int *order = falling_order(canvas->arena, weights, figure->rows);
    Names nodes = nodes_of(figure);
    for (int k = LESSER(figure->rows, MOST_LINKS) - 1; k >= 0; k--) {
        const int a = node_of(figure->arena, figure, &nodes, ROLE_X, order[k]),
                  b = node_of(figure->arena, figure, &nodes, ROLE_Y, order[k]);
        const Place from = place_of(panel.box, a, nodes.count, 0), to = place_of(panel.box, b, nodes.count, 0);
        if (weights[order[k]] > 0 && panel_of(figure, order[k]) == panel.number)
            draw_line(canvas, from.x, from.y, to.x, to.y, LESSER(a, b) < CENTRAL ? CENTRAL_COLOUR : GREY,
                      0.1 + 2.4 * weights[order[k]] / weights[*order]);
    }
    for (int node = 0; node < nodes.count; node++)
        draw_node(canvas, panel.box, node, nodes.count);
}

const PanelKind network_panels = {prepare, draw};
