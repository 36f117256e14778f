/* A chain of failures: a row for each bank, in order and grouped by stage, with an arc from the bank that cost it most.
 * The stage is x, the bank is y, and that other bank is the column to compare. */
#include "host/pictures/draw/figure.h"

static const double ARCS_SHARE = 0.2;

static const char *label_in(const Figure *figure, int role, int row) {
    return figure->roles[role]->labels.items[(int)figure->roles[role]->values[row]];
}

/* -1 if the bank that cost it most is not among those shown. */
static int source_row(const Figure *figure, int row) {
    int source = figure->rows - 1;
    while (source >= 0 && strcmp(label_in(figure, ROLE_Y, source), label_in(figure, ROLE_COMPARE, row)) != 0)
        source--;
    return source;
}

static const char *row_text(const Figure *figure, int row) {
    const char *name = label_in(figure, ROLE_Y, row), *source = label_in(figure, ROLE_COMPARE, row);
    return *source && source_row(figure, row) < 0 ? arena_text(figure->arena, "%s (hit most by %s)", name, source)
                                                  : name;
}

static TextStyle name_style(const Figure *figure) {
    return (TextStyle){SMALL, 0, 0.5, (1 - ARCS_SHARE) * figure->width - 18};
}

static bool opens_stage(const Figure *figure, int row) {
    return !row || figure->levels[ROLE_X].of_row[row] != figure->levels[ROLE_X].of_row[row - 1];
}

/* The middle of each row, and after the last their whole height. */
static double *row_middles(const Canvas *canvas, const Figure *figure) {
    double *middles = NEW(canvas->arena, double, figure->rows + 1), top = 0;
    for (int row = 0; row < figure->rows; row++) {
        const double height = text_box(canvas, name_style(figure), row_text(figure, row)).height + 1.5;
        top += opens_stage(figure, row) ? line_height(canvas, SMALL) + 5 : 0;
        middles[row] = top + height / 2;
        top += height;
    }
    middles[figure->rows] = top;
    return middles;
}

static void prepare(const Canvas *ruler, Figure *figure) {
    figure->shape = 0;
    figure->below = 3;
    figure->labels[ACROSS] = "";
    figure->least_height = row_middles(ruler, figure)[figure->rows];
    add_legend(figure, (LegendEntry){"From the bank that cost it most", series_colour(4), KEY_LINE});
}

static void draw_arc(const Canvas *canvas, double x, double from, double to, double room) {
    const double reach = x - room * fmin(1.25, 0.3 + fabs(to - from) / 300);
    cairo_move_to(canvas->cairo, x, from);
    cairo_curve_to(canvas->cairo, reach, from, reach, to, x - 2, to);
    stroke_path(canvas, series_colour(4), 0.6);
    cairo_move_to(canvas->cairo, x - 1.5, to);
    cairo_rel_line_to(canvas->cairo, -4, -1.7);
    cairo_rel_line_to(canvas->cairo, 0, 3.4);
    cairo_fill(canvas->cairo);
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const double *middles = row_middles(canvas, figure), arcs = ARCS_SHARE * figure->width, x = panel.box.left + arcs;
    for (int row = 0; row < figure->rows; row++) {
        const double y = panel.box.top + middles[row];
        const int source = source_row(figure, row);
        const Box name = draw_text(canvas, x + 5, y, name_style(figure), row_text(figure, row));
        if (opens_stage(figure, row)) {
            const Box stage = draw_text(canvas, x + 5, name.top - 1, (TextStyle){SMALL, 0, 1, .bold = true},
                                        label_in(figure, ROLE_X, row));
            draw_line(canvas, x, stage.top - 2, panel.box.left + panel.box.width, stage.top - 2, RULE, 0.5);
        }
        if (source >= 0 && source != row)
            draw_arc(canvas, x, panel.box.top + middles[source], y, arcs);
        fill_box(canvas, (Box){x - 1.5, y - 1.5, 3, 3}, INK);
    }
}

const PanelKind chain_panels = {prepare, draw};
