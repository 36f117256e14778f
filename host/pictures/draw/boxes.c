/* Box plots, lying down: a group for each step of x, with a box for each output over the rows that it has. */
#include "host/pictures/draw/figure.h"

static const double BOX_HEIGHT = 11, GROUP_GAP = 5, WHISKER_REACH = 1.5;

static TextStyle name_style(const Figure *figure) {
    return (TextStyle){SMALL, 1, 0.5, 0.36 * figure->width};
}

static void prepare(const Canvas *ruler, Figure *figure) {
    const Levels *groups = &figure->levels[ROLE_X];
    int undefined = 0;
    double tallest = BOX_HEIGHT * figure->plot->output_count;
    for (int row = 0; row < figure->rows; row++)
        for (int output = 0; output < figure->plot->output_count; output++) {
            scale_include(&figure->output_scales[panel_of(figure, row)], figure->outputs[output]->values[row]);
            undefined += isnan(figure->outputs[output]->values[row]);
        }
    settle_outputs(figure, 0.04);
    for (int group = 0; group < groups->count; group++) {
        const Box name = text_box(ruler, name_style(figure), level_title(figure, ROLE_X, group));
        figure->left = fmax(figure->left, name.width + 4);
        tallest = fmax(tallest, name.height);
    }
    figure->shape = 0;
    figure->least_height = groups->count * (tallest + GROUP_GAP);
    figure->below = x_ticks_height(ruler, figure->output_scales);
    for (int output = 0; figure->plot->output_count > 1 && output < figure->plot->output_count; output++)
        add_legend(figure, (LegendEntry){figure->outputs[output]->name, series_colour(output), KEY_BOX, output});
    add_remark(figure, "A box spans the quartiles, with a line at the median. Its whiskers reach up to one and a half "
                       "times its length, and dots lie beyond.");
    if (undefined)
        add_remark(figure, arena_text(figure->arena, "%d undefined %s left out.", undefined,
                                      undefined > 1 ? "values are" : "value is"));
}

/* `lane` is the room that it has, and the values are sorted. */
static void draw_box(const Canvas *canvas, const Scale *scale, Box lane, const double *values, size_t count,
                     int output) {
    const double lower = quantile(values, count, 0.25), upper = quantile(values, count, 0.75),
                 reach = WHISKER_REACH * (upper - lower);
    const double middle = lane.top + lane.height / 2, left = box_x(lane, scale, lower),
                 median = box_x(lane, scale, quantile(values, count, 0.5));
    double from = lower, to = upper;
    for (const double *value = values; value < values + count; value++) {
        const bool beyond = *value < lower - reach || *value > upper + reach;
        from = beyond ? from : fmin(from, *value);
        to = beyond ? to : fmax(to, *value);
        if (beyond)
            draw_marker(canvas, box_x(lane, scale, *value), middle, series_colour(output), HOLLOW_DOT);
    }
    draw_line(canvas, box_x(lane, scale, from), middle, box_x(lane, scale, to), middle, INK, 0.6);
    fill_patterned(canvas, (Box){left, lane.top + 1.5, box_x(lane, scale, upper) - left, lane.height - 3},
                   series_colour(output), output);
    draw_line(canvas, median, lane.top + 0.5, median, lane.top + lane.height - 0.5, INK, 1.3);
}

static size_t sorted_values(const Figure *figure, int panel, int group, int output, double *values) {
    size_t count = 0;
    for (int row = 0; row < figure->rows; row++) {
        values[count] = figure->outputs[output]->values[row];
        count += panel_of(figure, row) == panel && figure->levels[ROLE_X].of_row[row] == group &&
                 isfinite(scale_share(&figure->output_scales[panel], values[count]));
    }
    sort_numbers(values, count);
    return count;
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Scale *scale = &figure->output_scales[panel.number];
    const Box box = panel.box;
    const int groups = figure->levels[ROLE_X].count, outputs = figure->plot->output_count;
    double *values = NEW(canvas->arena, double, figure->rows + 1);
    draw_x_ticks(canvas, box, scale, true);
    draw_marks(canvas, figure, box, scale, NULL);
    for (int group = 0; group < groups; group++) {
        const double middle = box.top + (group + 0.5) * box.height / groups;
        if (panel.has_left)
            draw_text(canvas, box.left - 4, middle, name_style(figure), level_title(figure, ROLE_X, group));
        clip_to(canvas, box);
        for (int output = 0; output < outputs; output++) {
            const size_t count = sorted_values(figure, panel.number, group, output, values);
            const Box lane = {box.left, middle + BOX_HEIGHT * (output - outputs / 2.0), box.width, BOX_HEIGHT};
            if (count)
                draw_box(canvas, scale, lane, values, count, output);
        }
        cairo_restore(canvas->cairo);
    }
}

const PanelKind box_panels = {prepare, draw};
