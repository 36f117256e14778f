/* Horizontal bars, in one order for all panels: a bar per series, with the outputs stacked in it or side by side. */
#include "host/pictures/draw/figure.h"

static const double BAR_HEIGHT = 6, GROUP_GAP = 3.5;

static int bars_per_series(const Figure *figure) {
    return figure->plot->side_by_side ? figure->plot->output_count : 1;
}

static int bars_per_group(const Figure *figure) {
    return figure->levels[ROLE_SERIES].count * bars_per_series(figure) + (figure->roles[ROLE_COMPARE] != NULL);
}

static TextStyle name_style(const Figure *figure) {
    return (TextStyle){SMALL, 1, 0.5, (figure->levels[ROLE_PANELS].count > 1 ? 0.36 : 0.5) * figure->width};
}

static double group_height(const Canvas *canvas, const Figure *figure, int group) {
    const Box name = text_box(canvas, name_style(figure), level_text(canvas->arena, &figure->levels[ROLE_X], group));
    return fmax(BAR_HEIGHT * bars_per_group(figure) + GROUP_GAP, name.height + 1.5);
}

/* Series differ in colour, and their outputs in shade. A pattern would hide the shades, so it is only for one of the
 * two. A series of -1 is the legend's for all. */
static LegendEntry look_of(const Figure *figure, int series, int output) {
    const int outputs = figure->plot->output_count;
    if (!figure->levels[ROLE_SERIES].field)
        return (LegendEntry){figure->outputs[output]->name, series_colour(output), KEY_BOX, output};
    return (LegendEntry){series < 0 ? figure->outputs[output]->name : level_title(figure, ROLE_SERIES, series),
                         mix_colours(series < 0 ? INK : series_colour(series), WHITE, 1.1 * output / (outputs + 0.1)),
                         KEY_BOX, outputs > 1 ? 0 : series};
}

/* Where an output's piece of a row's bar starts. Pieces below zero stack the other way. */
static double piece_start(const Figure *figure, int row, int output) {
    const bool negative = figure->outputs[output]->values[row] < 0;
    double start = 0;
    for (int before = 0; before < output && !figure->plot->side_by_side; before++) {
        const double value = figure->outputs[before]->values[row];
        start += (negative ? value < 0 : value > 0) ? value : 0;
    }
    return start;
}

static void prepare_scales(Figure *figure) {
    const Field *compare = figure->roles[ROLE_COMPARE];
    for (int row = 0; row < figure->rows; row++) {
        Scale *scale = &figure->output_scales[panel_of(figure, row)];
        scale_include(scale, 0);
        scale_include(scale, compare ? compare->values[row] : 0);
        for (int output = 0; output < figure->plot->output_count; output++)
            scale_include(scale, piece_start(figure, row, output) + figure->outputs[output]->values[row]);
    }
    for (Scale *scale = figure->output_scales; scale < figure->output_scales + figure->levels[ROLE_PANELS].count;
         scale++)
        scale->least = scale->least > -1e-9 * scale->most ? 0 : scale->least;
    settle_outputs(figure, 0.03);
}

static void prepare(const Canvas *ruler, Figure *figure) {
    const Levels *series = &figure->levels[ROLE_SERIES], *groups = &figure->levels[ROLE_X];
    prepare_scales(figure);
    figure->shape = figure->least_height = 0;
    figure->narrowest = 6.5 * figure->style->font_size;
    figure->below = x_ticks_height(ruler, figure->output_scales);
    for (int group = 0; group < groups->count; group++) {
        figure->left =
            fmax(figure->left, text_box(ruler, name_style(figure), level_text(figure->arena, groups, group)).width + 4);
        figure->least_height += group_height(ruler, figure, group);
    }
    if (figure->roles[ROLE_COMPARE])
        add_legend(figure, (LegendEntry){figure->roles[ROLE_COMPARE]->name, WHITE});
    for (int level = 0; series->field && level < series->count; level++)
        add_legend(figure, look_of(figure, level, 0));
    for (int output = 0; figure->plot->output_count > 1 && output < figure->plot->output_count; output++)
        add_legend(figure, look_of(figure, -1, output));
}

static void draw_piece(const Canvas *canvas, const Scale *scale, Box lane, double start, double length,
                       LegendEntry look) {
    const double from = fmin(fmax(scale_share(scale, start), 0), 1),
                 to = fmin(fmax(scale_share(scale, start + length), 0), 1);
    if (isfinite(length) && from != to)
        fill_patterned(
            canvas,
            (Box){lane.left + lane.width * fmin(from, to), lane.top, lane.width * fabs(to - from), lane.height - 0.6},
            look.colour, look.pattern);
}

/* `lane` is the room of the group's first bar. Returns whether any is defined. */
static bool draw_row(const Canvas *canvas, const Figure *figure, int row, Box lane) {
    const Scale *scale = &figure->output_scales[panel_of(figure, row)];
    const Field *compare = figure->roles[ROLE_COMPARE];
    const int series = figure->levels[ROLE_SERIES].of_row[row];
    bool defined = false;
    if (compare && !series)
        draw_piece(canvas, scale, lane, 0, compare->values[row], (LegendEntry){.colour = WHITE});
    lane.top += lane.height * ((compare != NULL) + series * bars_per_series(figure));
    for (int output = 0; output < figure->plot->output_count; output++) {
        draw_piece(canvas, scale, lane, piece_start(figure, row, output), figure->outputs[output]->values[row],
                   look_of(figure, series, output));
        defined |= !isnan(figure->outputs[output]->values[row]);
        lane.top += figure->plot->side_by_side ? lane.height : 0;
    }
    return defined;
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Levels *groups = &figure->levels[ROLE_X];
    const Box box = panel.box;
    const double stretch = box.height / figure->least_height, bar = BAR_HEIGHT * stretch;
    double top = box.top;
    draw_x_ticks(canvas, box, &figure->output_scales[panel.number], true);
    for (int group = 0; group < groups->count; group++) {
        const double height = stretch * group_height(canvas, figure, group), middle = top + height / 2;
        bool present = false, defined = false;
        for (int row = 0; row < figure->rows; row++)
            if (panel_of(figure, row) == panel.number && groups->of_row[row] == group) {
                present = true;
                defined |= draw_row(canvas, figure, row,
                                    (Box){box.left, middle - bar * bars_per_group(figure) / 2, box.width, bar});
            }
        if (panel.has_left)
            draw_text(canvas, box.left - 4, middle, name_style(figure), level_text(canvas->arena, groups, group));
        if (present && !defined)
            try_text(canvas, box.left + 3, middle, (TextStyle){SMALL, 0, 0.5, .faint = true}, "undefined");
        top += height;
    }
    draw_marks(canvas, figure, box, &figure->output_scales[panel.number], NULL);
}

const PanelKind bar_panels = {prepare, draw};
