/* What a figure marks: a value along a scale, the diagonal, and named places on a map. */
#include "host/pictures/draw/figure.h"

static const double NEAR_THE_TOP = 0.95;

static bool is_shown(double share) {
    return share >= -1e-9 && share <= 1 + 1e-9;
}

void draw_dashed(const Canvas *canvas, double x0, double y0, double x1, double y1) {
    draw_line(canvas, x0, y0, x1, y1, WHITE, 1.3);
    set_dashes(canvas, 1);
    draw_line(canvas, x0, y0, x1, y1, INK, 0.7);
    set_dashes(canvas, 0);
}

/* On the side that faces the panel's middle, and on a white patch. At the top it goes above the panel, if room was
 * made. */
static void draw_place(const Canvas *canvas, const Figure *figure, Box box, double across, double up,
                       const char *name) {
    const bool outside = up > NEAR_THE_TOP && figure->plot->kind == PLOT_HEATMAP;
    const TextStyle style = {SMALL, across > 0.5, outside || up < 0.5, box.width - 8};
    const double x = box.left + box.width * across, y = box.top + box.height * (1 - up);
    const double beside = x + (across > 0.5 ? -4 : 4), level = outside ? box.top - 1 : y + (up < 0.5 ? -4 : 4);
    const Box room = text_box(canvas, style, name);
    fill_box(canvas, (Box){beside + room.left - 1.5, level + room.top - 0.5, room.width + 3, room.height + 1}, WHITE);
    draw_text(canvas, beside, level, style, name);
    draw_marker(canvas, x, y, INK, HOLLOW_DOT);
}

void make_room_for_places(const Canvas *ruler, Figure *figure) {
    for (int k = 0; k < figure->marks->place_count; k++)
        if (scale_share(&figure->y_scale, figure->marks->places[k].y) > NEAR_THE_TOP)
            figure->above = line_height(ruler, SMALL);
}

static void draw_diagonal(const Canvas *canvas, Box box, const Scale *across, const Scale *up) {
    const double from = scale_value(across, 0), to = scale_value(across, 1);
    clip_to(canvas, box);
    draw_dashed(canvas, box.left, box_y(box, up, from), box.left + box.width, box_y(box, up, to));
    cairo_restore(canvas->cairo);
}

void draw_marks(const Canvas *canvas, const Figure *figure, Box box, const Scale *across, const Scale *up) {
    const Marks *marks = figure->marks;
    const double x = box_x(box, across, marks->at[ACROSS]), y = up ? box_y(box, up, marks->at[UP]) : NAN;
    if (is_shown((x - box.left) / box.width))
        draw_dashed(canvas, x, box.top, x, box.top + box.height);
    if (is_shown((y - box.top) / box.height))
        draw_dashed(canvas, box.left, y, box.left + box.width, y);
    if (up && marks->diagonal)
        draw_diagonal(canvas, box, across, up);
    for (int k = 0; up && k < marks->place_count; k++) {
        const double along = scale_share(across, marks->places[k].x), high = scale_share(up, marks->places[k].y);
        if (is_shown(along) && is_shown(high))
            draw_place(canvas, figure, box, along, high, marks->places[k].name);
    }
}
