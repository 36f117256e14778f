/* A chain of failures: a row for each bank, in order and grouped by stage, with an arc from the bank that cost it most.
 * The stage is x, the bank is y, and that other bank is the column to compare. */
#include "host/pictures/draw/figure.h"

enum { MOST_SHOWN = 60 };
static const double ROW_HEIGHT = 9.5, STAGE_GAP = 4;

static int rows_shown(const Figure *figure) {
    return LESSER(figure->row_count, MOST_SHOWN);
}

static double row_middle(const Figure *figure, int k) {
    return (k + 0.5) * ROW_HEIGHT + figure->levels[ROLE_X].of_row[k] * STAGE_GAP;
}

static const char *label_in(const Figure *figure, const Field *field, int k) {
    return field->labels.items[(int)row_value(figure, field, k)];
}

static void prepare(Figure *figure) {
    figure->panel_height = row_middle(figure, rows_shown(figure) - 1) + ROW_HEIGHT + 4;
    add_legend(figure, (LegendEntry){"from the failed bank that cost it most", series_colour(1), 0, true});
    if (rows_shown(figure) < figure->row_count)
        figure->remark = scope_text(figure->scope, "the first %d of %d", rows_shown(figure), figure->row_count);
}

static void draw_arc(const Canvas *canvas, double x, double from, double to, double room) {
    const double reach = x - room * fmin(1, 0.25 + fabs(to - from) / 300);
    cairo_move_to(canvas->cairo, x, from);
    cairo_curve_to(canvas->cairo, reach, from, reach, to, x - 2, to);
    stroke_path(canvas, series_colour(1), 0.6);
    cairo_move_to(canvas->cairo, x - 1.5, to);
    cairo_rel_line_to(canvas->cairo, -4, -1.7);
    cairo_rel_line_to(canvas->cairo, 0, 3.4);
    cairo_fill(canvas->cairo);
}

static void draw(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Field *names = figure->levels[ROLE_Y].field;
    const int *stages = figure->levels[ROLE_X].of_row;
    const double stage_width = 78, arcs = 0.2 * box.width, x = box.left + stage_width + arcs,
                 room = box.left + box.width - x - 6;
    (void)panel;
    for (int k = 0; k < rows_shown(figure); k++) {
        const double y = box.top + 2 + row_middle(figure, k);
        const int source = names_find(&names->labels, label_in(figure, figure->compare, k));
        if (!k || stages[k] != stages[k - 1]) {
            draw_line(canvas, box.left, y - 6.5, box.left + box.width, y - 6.5, RULE, 0.5);
            draw_text(canvas, box.left, y, (TextStyle){TICK_SIZE, 0, 0.5, stage_width, .bold = true},
                      label_in(figure, figure->x, k));
        }
        if (source >= 0 && source < rows_shown(figure))
            draw_arc(canvas, x, box.top + 2 + row_middle(figure, source), y, arcs);
        fill_box(canvas, (Box){x - 1.5, y - 1.5, 3, 3}, INK);
        draw_text(canvas, x + 5, y, (TextStyle){TICK_SIZE, 0, 0.5, room}, label_in(figure, names, k));
    }
}

const PanelKind chain_panels = {prepare, draw};
