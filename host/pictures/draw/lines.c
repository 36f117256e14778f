/* Curves: a colour per series and a dash per output, or a colour per output where there are no series. */
#include "host/pictures/draw/figure.h"

enum { MOST_MARKED = 15 };

static LegendEntry style_of(const Figure *figure, int series, int output) {
    const bool by_series = figure->levels[ROLE_SERIES].field != NULL;
    return (LegendEntry){NULL, series_colour(by_series ? series : output), output, true};
}

static void prepare_legend(Figure *figure) {
    const Levels *series = &figure->levels[ROLE_SERIES];
    for (int level = 0; series->field && level < series->count; level++) {
        const char *name = level_text(figure->scope, series, level);
        add_legend(figure, (LegendEntry){series->field->labelled
                                             ? name
                                             : scope_text(figure->scope, "%s %s", series->field->name, name),
                                         series_colour(level), 0, true});
    }
    for (int output = 0; figure->plot->output_count > 1 && output < figure->plot->output_count; output++)
        add_legend(figure, (LegendEntry){field_label(figure, figure->outputs[output]),
                                         series->field ? INK : series_colour(output), output, true});
    if (figure->frontier)
        add_legend(figure, (LegendEntry){"frontier", GREY, 1, true});
}

static void prepare(Figure *figure) {
    const Levels *across = &figure->levels[ROLE_X];
    figure->x_scale =
        figure->x->labelled ? level_scale(across, 0.3) : empty_scale(figure->x->logarithmic, figure->x->kind >= COUNT);
    figure->y_scale =
        empty_scale(figure->plot->logarithmic, figure->outputs[0]->kind >= COUNT && figure->plot->output_count == 1);
    for (int k = 0; k < figure->row_count; k++) {
        scale_include(&figure->x_scale, row_value(figure, figure->x, k));
        for (int output = 0; output < figure->plot->output_count; output++)
            scale_include(&figure->y_scale, row_value(figure, figure->outputs[output], k));
    }
    if (figure->y_scale.least > 0 && figure->y_scale.least < figure->y_scale.most / 2 && !figure->plot->logarithmic)
        figure->y_scale.least = 0;
    scale_settle(&figure->x_scale, 0.02);
    scale_settle(&figure->y_scale, 0.04);
    prepare_legend(figure);
}

/* By level of x; NaN where there is no value. */
static double *curve_heights(Scope *scope, const Figure *figure, int panel, int series, int output, Box box) {
    const Levels *across = &figure->levels[ROLE_X];
    double *heights = NEW(scope, double, across->count);
    for (int level = 0; level < across->count; level++)
        heights[level] = NAN;
    for (int k = 0; k < figure->row_count; k++)
        if (in_panel(figure, k, panel) && figure->levels[ROLE_SERIES].of_row[k] == series)
            heights[across->of_row[k]] = box_y(box, &figure->y_scale, row_value(figure, figure->outputs[output], k));
    return heights;
}

static void draw_curve(const Canvas *canvas, const Figure *figure, const double *heights, LegendEntry style, Box box) {
    const Levels *across = &figure->levels[ROLE_X];
    for (int level = 0; level < across->count; level++)
        if (!isnan(heights[level]))
            (level && !isnan(heights[level - 1]) ? cairo_line_to : cairo_move_to)(
                canvas->cairo, box_x(box, &figure->x_scale, across->values[level]), heights[level]);
    set_dashes(canvas, style.dashes);
    stroke_path(canvas, style.colour, 1.2);
    set_dashes(canvas, 0);
    for (int level = 0; level < across->count; level++) {
        const bool alone =
            (!level || isnan(heights[level - 1])) && (level + 1 == across->count || isnan(heights[level + 1]));
        if (isnan(heights[level]) || (across->count > MOST_MARKED && !alone))
            continue;
        cairo_arc(canvas->cairo, box_x(box, &figure->x_scale, across->values[level]), heights[level], 1.6, 0, 2 * M_PI);
        cairo_fill(canvas->cairo);
    }
}

static void draw(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Figure *frontier = figure->frontier;
    const Box inside = draw_axes(canvas, figure, box, figure->x->name,
                                 figure->plot->output_count == 1 ? field_label(figure, figure->outputs[0]) : "", true);
    for (int series = 0; series < figure->levels[ROLE_SERIES].count; series++)
        for (int output = 0; output < figure->plot->output_count; output++)
            draw_curve(canvas, figure, curve_heights(canvas->scope, figure, panel, series, output, inside),
                       style_of(figure, series, output), inside);
    set_dashes(canvas, 1);
    for (int k = 0; frontier && k < frontier->row_count; k++) {
        const double x = box_x(inside, &figure->x_scale, row_value(frontier, frontier->outputs[0], k));
        if (in_panel(frontier, k, panel) && !isnan(x))
            draw_line(canvas, x, inside.top, x, inside.top + inside.height, GREY, 1);
    }
    set_dashes(canvas, 0);
}

const PanelKind line_panels = {prepare, draw};
