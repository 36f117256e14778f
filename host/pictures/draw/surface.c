/* Shaded surfaces in parallel projection, painted from the back. */
#include "host/pictures/draw/figure.h"

/* A place in the unit cube: along x, along y, and up. */
typedef struct {
    double x, y, z;
} Spot;

/* The cube is turned so that the surface's lowest corner is nearest, where it hides least. */
typedef struct {
    const Canvas *canvas;
    Box box;
    bool flip_x, flip_y;
} View;

static const double X_REACH = 0.56, X_RISE = 0.19, Y_RISE = 0.25;

static double screen_x(const View *view, Spot spot) {
    return view->box.left + view->box.width * ((1 - X_REACH) * (1 - spot.y) + X_REACH * spot.x);
}

static double screen_y(const View *view, Spot spot) {
    return view->box.top + view->box.height * (1 - X_RISE * spot.x - Y_RISE * spot.y - (1 - X_RISE - Y_RISE) * spot.z);
}

static void trace(const View *view, const Spot *spots, int count) {
    cairo_new_path(view->canvas->cairo);
    for (int k = 0; k < count; k++)
        cairo_line_to(view->canvas->cairo, screen_x(view, spots[k]), screen_y(view, spots[k]));
}

static double turned(double share, bool flip) {
    return flip ? 1 - share : share;
}

static void label_at(const View *view, Spot spot, double right, double down, TextStyle style, const char *text) {
    draw_text(view->canvas, screen_x(view, spot) + right, screen_y(view, spot) + down, style, text);
}

static void draw_floor_axis(const View *view, const Scale *scale, const char *name, bool is_x) {
    const Ticks ticks = scale_ticks(view->canvas->scope, scale, 4);
    for (int k = 0; k < ticks.count; k++) {
        const double at = turned(scale_share(scale, ticks.value[k]), is_x ? view->flip_x : view->flip_y);
        const Spot near = {is_x ? at : 0, is_x ? 0 : at, 0}, far = {is_x ? at : 1, is_x ? 1 : at, 0};
        trace(view, (Spot[]){near, far, {far.x, far.y, 1}}, 3);
        stroke_path(view->canvas, RULE, 0.4);
        label_at(view, near, is_x ? 2 : -2, 2, (TextStyle){TICK_SIZE - 0.5, is_x ? 0 : 1, 0, 40}, ticks.text[k]);
    }
    label_at(view, (Spot){is_x ? 0.55 : 0, is_x ? 0 : 0.55, 0}, is_x ? 14 : -18, 20,
             (TextStyle){LABEL_SIZE, is_x ? 0.2 : 0.7, 0, 100}, name);
}

static void draw_cube(const View *view, const Figure *figure) {
    const Ticks ticks = scale_ticks(view->canvas->scope, &figure->colour_scale, 5);
    for (int k = 0; k < ticks.count; k++) {
        const double z = scale_share(&figure->colour_scale, ticks.value[k]);
        trace(view, (Spot[]){{0, 1, z}, {1, 1, z}, {1, 0, z}}, 3);
        stroke_path(view->canvas, RULE, 0.4);
        label_at(view, (Spot){0, 1, z}, -4, 0, (TextStyle){TICK_SIZE - 0.5, 1, z < 0.05 ? 1 : 0.5}, ticks.text[k]);
    }
    draw_floor_axis(view, &figure->x_scale, figure->x->name, true);
    draw_floor_axis(view, &figure->y_scale, figure->levels[ROLE_Y].field->name, false);
    trace(view, (Spot[]){{0, 1, 1}, {0, 1, 0}, {0, 0, 0}, {1, 0, 0}}, 4);
    stroke_path(view->canvas, INK, 0.5);
}

/* Lit from above and from the viewer's left. */
static Colour shade(const Spot *corners) {
    const double rise_x =
        (corners[1].z + corners[2].z - corners[0].z - corners[3].z) / 2 / (corners[1].x - corners[0].x);
    const double rise_y =
        (corners[2].z + corners[3].z - corners[0].z - corners[1].z) / 2 / (corners[3].y - corners[0].y);
    const double light = (0.8 + 0.25 * rise_x + 0.08 * rise_y) / sqrt(1 + 0.3 * (rise_x * rise_x + rise_y * rise_y));
    const Colour colour = scale_colour((corners[0].z + corners[1].z + corners[2].z + corners[3].z) / 4);
    return mix_colours(colour, INK, 0.45 * (1 - fmin(fmax(light / 0.8, 0), 1)));
}

/* Counted from the near corner. Where the surface is undefined, the floor is grey. */
static void draw_patch(const View *view, const Figure *figure, const double *values, int column, int row, bool floor) {
    const Levels *across = &figure->levels[ROLE_X], *along = &figure->levels[ROLE_Y];
    Spot corners[4];
    bool defined = true;
    for (int k = 0; k < 4; k++) {
        const int near_x = column + (k == 1 || k == 2), near_y = row + k / 2;
        const int x = view->flip_x ? across->count - 1 - near_x : near_x,
                  y = view->flip_y ? along->count - 1 - near_y : near_y;
        const double z = scale_share(&figure->colour_scale, values[y * across->count + x]);
        corners[k] = (Spot){turned(scale_share(&figure->x_scale, across->values[x]), view->flip_x),
                            turned(scale_share(&figure->y_scale, along->values[y]), view->flip_y), floor ? 0 : z};
        defined &= !isnan(z);
    }
    if (defined == floor)
        return;
    const Colour colour = floor ? (Colour){0.8, 0.8, 0.8} : shade(corners);
    trace(view, corners, 4);
    cairo_close_path(view->canvas->cairo);
    set_colour(view->canvas, colour);
    cairo_fill_preserve(view->canvas->cairo);
    stroke_path(view->canvas, floor ? colour : mix_colours(colour, INK, 0.18), 0.25);
}

/* Whether the output falls along a field, over all panels, so that they share one view. */
static bool falls_along(const Figure *figure, int role) {
    double sums[2] = {0, 0}, counts[2] = {0, 0};
    for (int k = 0; k < figure->row_count; k++) {
        const double value = row_value(figure, figure->outputs[0], k);
        const int half = 2 * figure->levels[role].of_row[k] >= figure->levels[role].count;
        sums[half] += isnan(value) ? 0 : value;
        counts[half] += !isnan(value);
    }
    return sums[0] / counts[0] > sums[1] / counts[1];
}

static void prepare(Figure *figure) {
    prepare_map(figure, 0);
    for (LegendEntry *entry = figure->legend; entry < figure->legend + figure->legend_count; entry++)
        if (entry->hatched)
            *entry = (LegendEntry){entry->text, {0.8, 0.8, 0.8}};
}

static void draw(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const double left = fmax(y_axis_width(canvas, &figure->colour_scale) - 14, 26);
    const View view = {canvas,
                       {box.left + left, box.top + 2, box.width - left - 18, box.height - 22},
                       falls_along(figure, ROLE_X),
                       falls_along(figure, ROLE_Y)};
    const double *values = map_values(canvas->scope, figure, panel);
    draw_cube(&view, figure);
    for (int floor = 1; floor >= 0; floor--)
        for (int row = figure->levels[ROLE_Y].count - 2; row >= 0; row--)
            for (int column = figure->levels[ROLE_X].count - 2; column >= 0; column--)
                draw_patch(&view, figure, values, column, row, floor);
}

const PanelKind surface_panels = {prepare, draw};
