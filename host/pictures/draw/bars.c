/* Horizontal bars, the longest first: a bar per series, with the outputs stacked in it or side by side. */
#include "host/core/maths/statistics.h"
#include "host/pictures/draw/figure.h"

#include <string.h>

enum { USUAL_TOP = 25 };
static const double BAR_HEIGHT = 6.5, GROUP_GAP = 5, LONGEST_NAME = 130;

static int bars_per_series(const Figure *figure) {
    return figure->plot->side_by_side ? figure->plot->output_count : 1;
}

static double group_height(const Figure *figure) {
    return BAR_HEIGHT * (figure->levels[ROLE_SERIES].count * bars_per_series(figure) + (figure->compare != NULL)) +
           GROUP_GAP;
}

static int groups_shown(const Figure *figure) {
    return LESSER(figure->levels[ROLE_X].count, figure->plot->top ? figure->plot->top : USUAL_TOP);
}

static Colour bar_colour(const Figure *figure, int series, int output) {
    if (!figure->levels[ROLE_SERIES].field)
        return series_colour(output);
    return mix_colours(series < 0 ? INK : series_colour(series), WHITE, 0.9 * output / figure->plot->output_count);
}

/* Where an output's piece of a row's bar starts. Pieces below zero stack the other way. */
static double piece_start(const Figure *figure, int k, int output) {
    const bool negative = row_value(figure, figure->outputs[output], k) < 0;
    double start = 0;
    for (int before = 0; before < output && !figure->plot->side_by_side; before++) {
        const double value = row_value(figure, figure->outputs[before], k);
        start += (negative ? value < 0 : value > 0) ? value : 0;
    }
    return start;
}

static void prepare(Figure *figure) {
    const Levels *series = &figure->levels[ROLE_SERIES];
    figure->x_scale = empty_scale(false, figure->outputs[0]->kind >= COUNT);
    scale_include(&figure->x_scale, 0);
    for (int k = 0; k < figure->row_count; k++) {
        scale_include(&figure->x_scale, figure->compare ? row_value(figure, figure->compare, k) : 0);
        for (int output = 0; output < figure->plot->output_count; output++)
            scale_include(&figure->x_scale,
                          piece_start(figure, k, output) + row_value(figure, figure->outputs[output], k));
    }
    figure->x_scale.least = figure->x_scale.least > -1e-9 * figure->x_scale.most ? 0 : figure->x_scale.least;
    scale_settle(&figure->x_scale, 0.03);
    figure->panel_height = groups_shown(figure) * group_height(figure) + X_AXIS_HEIGHT + 4;
    if (figure->compare)
        add_legend(figure, (LegendEntry){figure->compare->name, {0.75, 0.75, 0.75}});
    for (int level = 0; series->field && level < series->count; level++)
        add_legend(figure, (LegendEntry){level_text(figure->scope, series, level), series_colour(level)});
    for (int output = 0; figure->plot->output_count > 1 && output < figure->plot->output_count; output++)
        add_legend(figure, (LegendEntry){figure->outputs[output]->name, bar_colour(figure, -1, output)});
    if (groups_shown(figure) < figure->levels[ROLE_X].count)
        figure->remark =
            scope_text(figure->scope, "the largest %d of %d", groups_shown(figure), figure->levels[ROLE_X].count);
}

/* Each level's longest bar in a panel; NaN where it has none. */
static double *group_lengths(Scope *scope, const Figure *figure, int panel) {
    const Levels *groups = &figure->levels[ROLE_X];
    double *lengths = NEW(scope, double, groups->count);
    for (int level = 0; level < groups->count; level++)
        lengths[level] = NAN;
    for (int k = 0; k < figure->row_count; k++)
        for (int output = 0;
             in_panel(figure, k, panel) && output < (figure->plot->ranked_by_first ? 1 : figure->plot->output_count);
             output++)
            lengths[groups->of_row[k]] =
                fmax(lengths[groups->of_row[k]],
                     piece_start(figure, k, output) + row_value(figure, figure->outputs[output], k));
    return lengths;
}

static void draw_piece(const Canvas *canvas, const Figure *figure, Box box, double top, double start, double length,
                       Colour colour) {
    const double from = box_x(box, &figure->x_scale, start), to = box_x(box, &figure->x_scale, start + length);
    if (isfinite(to))
        fill_box(canvas, (Box){fmin(from, to), top, fabs(to - from), BAR_HEIGHT - 0.6}, colour);
}

static void draw_group(const Canvas *canvas, const Figure *figure, int panel, int level, Box box, double top) {
    for (int k = 0; k < figure->row_count; k++) {
        const int series = figure->levels[ROLE_SERIES].of_row[k],
                  first = (figure->compare != NULL) + series * bars_per_series(figure);
        if (!in_panel(figure, k, panel) || figure->levels[ROLE_X].of_row[k] != level)
            continue;
        if (figure->compare && !series)
            draw_piece(canvas, figure, box, top, 0, row_value(figure, figure->compare, k), (Colour){0.75, 0.75, 0.75});
        for (int output = 0; output < figure->plot->output_count; output++)
            draw_piece(canvas, figure, box, top + BAR_HEIGHT * (first + (figure->plot->side_by_side ? output : 0)),
                       piece_start(figure, k, output), row_value(figure, figure->outputs[output], k),
                       bar_colour(figure, series, output));
    }
}

static const char *length_label(const Figure *figure) {
    if (figure->plot->measure)
        return figure->plot->measure;
    return figure->plot->output_count == 1 ? field_label(figure, figure->outputs[0]) : "";
}

static void draw(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Levels *groups = &figure->levels[ROLE_X];
    const double *lengths = group_lengths(canvas->scope, figure, panel);
    const int *order = falling_order(canvas->scope, lengths, groups->count);
    const TextStyle style = {TICK_SIZE, 1, 0.5, fmin(LONGEST_NAME, 0.45 * box.width)};
    double left = 0;
    for (int rank = 0; rank < groups_shown(figure); rank++)
        left = fmax(left, text_box(canvas, style, level_text(canvas->scope, groups, order[rank])).width + 5);
    const Box inside = {box.left + left, box.top + 2, box.width - left - 10, box.height - X_AXIS_HEIGHT - 2};
    draw_x_axis(canvas, inside, &figure->x_scale, length_label(figure), true);
    for (int rank = 0; rank < groups_shown(figure); rank++) {
        const double top = inside.top + rank * group_height(figure), middle = top + group_height(figure) / 2;
        draw_text(canvas, inside.left - 4, middle, style, level_text(canvas->scope, groups, order[rank]));
        draw_group(canvas, figure, panel, order[rank], inside, top + GROUP_GAP / 2);
        if (isnan(lengths[order[rank]]))
            draw_text(canvas, inside.left + 3, middle, (TextStyle){TICK_SIZE, 0, 0.5, .faint = true}, "undefined");
    }
}

const PanelKind bar_panels = {prepare, draw};
