/* From an opening level to a closing one. Each row has the level after its stage, and the bars between the first and
 * the last show the changes. */
#include "host/pictures/draw/figure.h"

static const double BAR_SHARE = 0.62, HEADROOM = 1.12;

static TextStyle name_style(const Figure *figure) {
    return (TextStyle){SMALL, 0.5, 0, 0.78 * figure->width / figure->rows};
}

static void prepare(const Canvas *ruler, Figure *figure) {
    scale_include(figure->output_scales, 0);
    for (int row = 0; row < figure->rows; row++) {
        const Box name = text_box(ruler, name_style(figure), label_at(figure->roles[ROLE_X], row));
        scale_include(figure->output_scales, HEADROOM * figure->outputs[0]->values[row]);
        figure->below = fmax(figure->below, name.height + 5);
    }
    settle_outputs(figure, 0);
    figure->left = y_ticks_width(ruler, figure->output_scales);
    figure->labels[ACROSS] = "";
    figure->shape = 0.55;
}

/* With as many decimals as the largest level has room for. */
static const char *value_text(Arena *arena, const Figure *figure, double value, bool is_change) {
    const double top = figure->output_scales->most;
    const int decimals = top >= 1000 ? 0 : (top >= 100 ? 1 : 2);
    const bool has_sign = is_change && fabs(value) * pow(10, decimals) >= 0.5;
    return arena_text(arena, "%s%.*f", has_sign ? (value < 0 ? "−" : "+") : "", decimals, fabs(value));
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Box box = panel.box;
    const Scale *scale = figure->output_scales;
    const double *levels = figure->outputs[0]->values, step = box.width / figure->rows, half = BAR_SHARE * step / 2;
    draw_y_ticks(canvas, box, scale, TICKS_LEFT, true);
    for (int row = 0; row < figure->rows; row++) {
        const bool is_change = row && row + 1 < figure->rows;
        const double from = is_change ? levels[row - 1] : 0, middle = box.left + step * (row + 0.5);
        const double top = box_y(box, scale, fmax(from, levels[row])),
                     bottom = box_y(box, scale, fmin(from, levels[row]));
        const double level = box_y(box, scale, levels[row]);
        const int look = is_change ? (levels[row] < from ? 1 : 2) : 0;
        fill_patterned(canvas, (Box){middle - half, top, 2 * half, bottom - top}, series_colour(look), look);
        if (row + 1 < figure->rows)
            draw_line(canvas, middle + half, level, middle + step - half, level, INK, 0.5);
        draw_text(canvas, middle, top - 1.5, (TextStyle){SMALL, 0.5, 1},
                  value_text(canvas->arena, figure, levels[row] - from, is_change));
        draw_text(canvas, middle, box.top + box.height + 4, name_style(figure), label_at(figure->roles[ROLE_X], row));
    }
}

const PanelKind waterfall_panels = {prepare, draw};
