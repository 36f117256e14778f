/* Curves: a colour and a marker per series and a dash per output, or all three per output where there are no series. */
#include "host/pictures/draw/figure.h"

enum { MOST_MARKED = 15, MARKERS = 8 };
static const double BAND_OPACITY = 0.2;

static LegendEntry look_of(const Figure *figure, int series, int output) {
    const Levels *levels = &figure->levels[ROLE_SERIES];
    if (!levels->field)
        return (LegendEntry){figure->outputs[output]->name, series_colour(output), KEY_LINE, output, output};
    return (LegendEntry){level_title(figure, ROLE_SERIES, series), series_colour(series), KEY_MARKED_LINE, output,
                         series};
}

static void prepare_legend(Figure *figure) {
    const Levels *series = &figure->levels[ROLE_SERIES];
    for (int level = 0; series->field && level < series->count; level++)
        add_legend(figure, look_of(figure, level, 0));
    for (int output = 0; figure->plot->output_count > 1 && output < figure->plot->output_count; output++)
        add_legend(figure, series->field ? (LegendEntry){figure->outputs[output]->name, INK, KEY_LINE, output}
                                         : look_of(figure, 0, output));
    if (figure->band[0])
        add_legend(figure, (LegendEntry){"90% of the draws",
                                         mix_colours(series->field ? INK : series_colour(0), WHITE, 1 - BAND_OPACITY),
                                         KEY_BOX});
    if (figure->frontier)
        add_legend(figure, (LegendEntry){"Frontier", GREY, KEY_LINE, 1});
}

static void prepare(const Canvas *ruler, Figure *figure) {
    const Field *x = figure->roles[ROLE_X];
    const int panels = figure->levels[ROLE_PANELS].count;
    figure->x_scale =
        x->labelled ? level_scale(&figure->levels[ROLE_X], 0.3) : empty_scale(x->logarithmic, x->kind >= COUNT);
    for (int row = 0; row < figure->rows; row++) {
        scale_include(&figure->x_scale, x->values[row]);
        for (int output = 0; output < figure->plot->output_count; output++)
            scale_include(&figure->output_scales[panel_of(figure, row)], figure->outputs[output]->values[row]);
        for (int edge = 0; edge < 2 && figure->band[edge]; edge++)
            scale_include(&figure->output_scales[panel_of(figure, row)], figure->band[edge]->values[row]);
    }
    for (Scale *scale = figure->output_scales; scale < figure->output_scales + panels; scale++)
        scale->least = scale->least > 0 && scale->least < scale->most / 2 && !scale->logarithmic ? 0 : scale->least;
    scale_settle(&figure->x_scale, 0.02, figure->style->limits[ACROSS]);
    settle_outputs(figure, 0.04);
    make_room_for_axes(ruler, figure, figure->output_scales, figure->separate ? panels : 1);
    prepare_legend(figure);
    if (figure->roles[ROLE_COMPARE])
        add_remark(figure, arena_text(figure->arena, "The numbers beside the points are “%s”.",
                                      figure->roles[ROLE_COMPARE]->name));
}

/* By level of x; NaN where there is no value. */
static double *curve_heights(const Figure *figure, Panel panel, int series, const Field *field) {
    const Levels *across = &figure->levels[ROLE_X];
    double *heights = NEW(figure->arena, double, across->count);
    for (int level = 0; level < across->count; level++)
        heights[level] = NAN;
    for (int row = 0; row < figure->rows; row++)
        if (panel_of(figure, row) == panel.number && figure->levels[ROLE_SERIES].of_row[row] == series)
            heights[across->of_row[row]] = box_y(panel.box, &figure->output_scales[panel.number], field->values[row]);
    return heights;
}

/* A piece for each step, so that it has a gap where the line does. */
static void draw_band(const Canvas *canvas, const Figure *figure, Panel panel, int series) {
    const Levels *across = &figure->levels[ROLE_X];
    const double *low = curve_heights(figure, panel, series, figure->band[0]),
                 *high = curve_heights(figure, panel, series, figure->band[1]);
    const Colour colour = series_colour(series);
    for (int level = 1; level < across->count; level++) {
        const double left = box_x(panel.box, &figure->x_scale, across->values[level - 1]),
                     right = box_x(panel.box, &figure->x_scale, across->values[level]);
        if (!isfinite(low[level - 1] + low[level] + high[level - 1] + high[level]))
            continue;
        cairo_move_to(canvas->cairo, left, low[level - 1]);
        cairo_line_to(canvas->cairo, right, low[level]);
        cairo_line_to(canvas->cairo, right, high[level]);
        cairo_line_to(canvas->cairo, left, high[level - 1]);
    }
    cairo_set_source_rgba(canvas->cairo, colour.red, colour.green, colour.blue, BAND_OPACITY);
    cairo_fill(canvas->cairo);
}

/* On a long curve, the markers of the series take turns. */
static void draw_curve(const Canvas *canvas, const Figure *figure, const double *heights, LegendEntry look, Box box) {
    const Levels *across = &figure->levels[ROLE_X];
    const int every = across->count <= MOST_MARKED ? 1 : across->count / MARKERS;
    const int first = every * look.marker / figure->levels[ROLE_SERIES].count % every;
    for (int level = 0; level < across->count; level++)
        if (isfinite(heights[level]))
            (level && isfinite(heights[level - 1]) ? cairo_line_to : cairo_move_to)(
                canvas->cairo, box_x(box, &figure->x_scale, across->values[level]), heights[level]);
    set_dashes(canvas, look.pattern);
    stroke_path(canvas, look.colour, 1.1);
    set_dashes(canvas, 0);
    for (int level = 0; level < across->count; level++) {
        const bool alone =
            (!level || isnan(heights[level - 1])) && (level + 1 == across->count || isnan(heights[level + 1]));
        if (isfinite(heights[level]) &&
            (alone || every == 1 || (look.kind == KEY_MARKED_LINE && level % every == first)))
            draw_marker(canvas, box_x(box, &figure->x_scale, across->values[level]), heights[level], look.colour,
                        look.marker);
    }
}

/* From the right, where a curve most often rests on little, and above each point or else below it. */
static void number_points(const Canvas *canvas, const Figure *figure, Panel panel) {
    for (int row = figure->rows - 1; row >= 0; row--) {
        const double x = box_x(panel.box, &figure->x_scale, figure->roles[ROLE_X]->values[row]),
                     y = box_y(panel.box, &figure->output_scales[panel.number], figure->outputs[0]->values[row]);
        const char *text = short_number(canvas->arena, figure->roles[ROLE_COMPARE]->values[row]);
        if (panel_of(figure, row) == panel.number && isfinite(y) &&
            !try_text(canvas, x, y - 3, (TextStyle){SMALL, 0.5, 1}, text))
            try_text(canvas, x, y + 3, (TextStyle){SMALL, 0.5, 0}, text);
    }
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Figure *frontier = figure->frontier;
    const Box box = panel.box;
    draw_axes(canvas, panel, &figure->x_scale, &figure->output_scales[panel.number], true);
    draw_marks(canvas, figure, box, &figure->x_scale, &figure->output_scales[panel.number]);
    clip_to(canvas, (Box){box.left - 2.5, box.top - 2.5, box.width + 5, box.height + 5});
    for (int series = 0; figure->band[0] && series < figure->levels[ROLE_SERIES].count; series++)
        draw_band(canvas, figure, panel, series);
    for (int series = 0; series < figure->levels[ROLE_SERIES].count; series++)
        for (int output = 0; output < figure->plot->output_count; output++)
            draw_curve(canvas, figure, curve_heights(figure, panel, series, figure->outputs[output]),
                       look_of(figure, series, output), box);
    set_dashes(canvas, 1);
    for (int row = 0; frontier && row < frontier->rows; row++) {
        const double x = box_x(box, &figure->x_scale, frontier->outputs[0]->values[row]);
        if (panel_of(frontier, row) == panel.number && !isnan(x))
            draw_line(canvas, x, box.top, x, box.top + box.height, GREY, 1);
    }
    cairo_restore(canvas->cairo);
    if (figure->roles[ROLE_COMPARE])
        number_points(canvas, figure, panel);
}

const PanelKind line_panels = {prepare, draw};
