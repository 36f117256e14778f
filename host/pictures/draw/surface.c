/* Shaded surfaces in parallel projection, painted from the back. At a turn of 0 the floor lies as a heatmap
 * does: x grows to the right, and y away from the reader. */
#include "host/pictures/draw/figure.h"

/* A place in the unit cube: along x, along y, and up. */
typedef struct {
    double x, y, z;
} Spot;

typedef struct {
    const Canvas *canvas;
    const Figure *figure;
    const Scale *heights;
    Box box;             /* that the cube fills */
    double cosine, sine; /* of the turn */
    double floor;        /* the share of the box's height that the floor takes */
    Spot near;           /* the floor's nearest corner */
    const double *values, *aside;
} View;

static double screen_x(const View *view, Spot spot) {
    const double across = (spot.x - 0.5) * view->cosine - (spot.y - 0.5) * view->sine;
    return view->box.left + view->box.width * (0.5 + across / (fabs(view->cosine) + fabs(view->sine)));
}

static double screen_y(const View *view, Spot spot) {
    const double away = (spot.x - 0.5) * view->sine + (spot.y - 0.5) * view->cosine;
    return view->box.top +
           view->box.height *
               (1 - view->floor * (0.5 + away / (fabs(view->cosine) + fabs(view->sine))) - (1 - view->floor) * spot.z);
}

static void trace(const View *view, const Spot *spots, int count) {
    cairo_new_path(view->canvas->cairo);
    for (int k = 0; k < count; k++)
        cairo_line_to(view->canvas->cairo, screen_x(view, spots[k]), screen_y(view, spots[k]));
}

/* On the floor's edge along x or y that is nearest, or on the one behind it. */
static Spot on_edge(const View *view, bool along_x, double at, bool far) {
    return along_x ? (Spot){at, far ? 1 - view->near.y : view->near.y, 0}
                   : (Spot){far ? 1 - view->near.x : view->near.x, at, 0};
}

static bool is_on_right(const View *view, bool along_x) {
    return screen_x(view, on_edge(view, along_x, 0.5, false)) + (along_x ? 1e-9 : 0) >
           screen_x(view, on_edge(view, !along_x, 0.5, false));
}

/* As many as have room along the edge, beside or above each other. */
static Ticks floor_ticks(const View *view, const Scale *scale, bool along_x) {
    const Spot from = on_edge(view, along_x, 0, false), to = on_edge(view, along_x, 1, false);
    const double fitting =
        fmax(fabs(screen_x(view, to) - screen_x(view, from)) / (y_ticks_width(view->canvas, scale) - 2),
             fabs(screen_y(view, to) - screen_y(view, from)) / (line_height(view->canvas, SMALL) + 0.5));
    return scale_ticks(view->canvas->arena, scale, (int)fmin(fmax(fitting, 3), 5));
}

static void draw_floor_axis(const View *view, const Scale *scale, bool along_x) {
    const Ticks ticks = floor_ticks(view, scale, along_x);
    const bool right = is_on_right(view, along_x);
    for (int k = 0; k < ticks.count; k++) {
        const double at = scale_share(scale, ticks.value[k]);
        const Spot near = on_edge(view, along_x, at, false), far = on_edge(view, along_x, at, true);
        const double x = screen_x(view, near), y = screen_y(view, near), out = right ? 1 : -1;
        trace(view, (Spot[]){near, far, {far.x, far.y, 1}}, 3);
        stroke_path(view->canvas, RULE, 0.4);
        draw_line(view->canvas, x, y, x + 2 * out, y + 1.5, INK, 0.5);
        try_text(view->canvas, x + 2.5 * out, y + 1.2, (TextStyle){SMALL, !right, 0, 70}, ticks.text[k]);
    }
}

static void draw_mark(const View *view, Spot from, Spot to) {
    draw_dashed(view->canvas, screen_x(view, from), screen_y(view, from), screen_x(view, to), screen_y(view, to));
}

static void draw_cube(const View *view) {
    const bool y_left = is_on_right(view, true);
    const Spot far = {1 - view->near.x, 1 - view->near.y, 0};
    const Spot left = {y_left ? view->near.x : far.x, y_left ? far.y : view->near.y, 0},
               right = {1 - left.x, 1 - left.y, 0};
    const double top = screen_y(view, (Spot){left.x, left.y, 1});
    const Box axis = {screen_x(view, left), top, 0, screen_y(view, left) - top};
    const Ticks ticks =
        scale_ticks(view->canvas->arena, view->heights, axis.height < 9 * line_height(view->canvas, SMALL) ? 3 : 6);
    for (int k = 0; k < ticks.count; k++) {
        const double z = scale_share(view->heights, ticks.value[k]);
        trace(view, (Spot[]){{left.x, left.y, z}, {far.x, far.y, z}, {right.x, right.y, z}}, 3);
        stroke_path(view->canvas, RULE, 0.4);
    }
    const double mark = scale_share(view->heights, view->figure->marks->at[COLOUR]);
    for (int side = 0; side < 2 && mark >= 0 && mark <= 1; side++)
        draw_mark(view, (Spot){far.x, far.y, mark}, (Spot){side ? right.x : left.x, side ? right.y : left.y, mark});
    draw_y_ticks(view->canvas, axis, view->heights, TICKS_LEFT, false);
    draw_floor_axis(view, &view->figure->x_scale, true);
    draw_floor_axis(view, &view->figure->y_scale, false);
    trace(view, (Spot[]){left, view->near, right}, 3);
    stroke_path(view->canvas, INK, 0.5);
}

/* Lit from above and from the front. */
static Colour shade(const View *view, const Spot *corners) {
    const double rise_x =
        (corners[1].z + corners[2].z - corners[0].z - corners[3].z) / 2 / fabs(corners[1].x - corners[0].x);
    const double rise_y =
        (corners[2].z + corners[3].z - corners[0].z - corners[1].z) / 2 / fabs(corners[3].y - corners[0].y);
    const double light = (0.8 + 0.25 * rise_x + 0.08 * rise_y) / sqrt(1 + 0.3 * (rise_x * rise_x + rise_y * rise_y));
    const Colour colour =
        scale_colour(view->figure->style->colours, (corners[0].z + corners[1].z + corners[2].z + corners[3].z) / 4);
    return mix_colours(colour, INK, 0.45 * (1 - fmin(fmax(light / 0.8, 0), 1)));
}

static Spot between(Spot from, Spot to, double share) {
    return (Spot){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y), from.z + share * (to.z - from.z)};
}

/* Where a marked value of x or y crosses a patch, it is drawn with that, so that what is nearer hides it. Every other
 * patch has it, which makes the dashes. */
static void mark_patch(const View *view, const Spot *corners, int column, int row) {
    const Figure *figure = view->figure;
    const double x = (scale_share(&figure->x_scale, figure->marks->at[ACROSS]) - corners[0].x) /
                     (corners[1].x - corners[0].x),
                 y = (scale_share(&figure->y_scale, figure->marks->at[UP]) - corners[0].y) /
                     (corners[3].y - corners[0].y);
    for (int along_x = 0; along_x < 2; along_x++) {
        const double share = along_x ? y : x;
        if (!(share >= 0 && share <= 1))
            continue;
        trace(view,
              (Spot[]){between(corners[0], corners[along_x ? 3 : 1], share),
                       between(corners[along_x ? 1 : 3], corners[2], share)},
              2);
        stroke_path(view->canvas, (along_x ? column : row) % 2 ? WHITE : INK, 1.1);
    }
}

/* Counted from the near corner. Where the surface is undefined or set aside, the floor is grey. */
static void draw_patch(const View *view, int column, int row, bool floor) {
    const Figure *figure = view->figure;
    const Levels *across = &figure->levels[ROLE_X], *along = &figure->levels[ROLE_Y];
    Spot corners[4];
    bool defined = true, aside = false;
    for (int k = 0; k < 4; k++) {
        const int near_x = column + (k == 1 || k == 2), near_y = row + k / 2;
        const int x = view->near.x > 0 ? across->count - 1 - near_x : near_x,
                  y = view->near.y > 0 ? along->count - 1 - near_y : near_y;
        const double z = scale_share(view->heights, view->values[y * across->count + x]);
        corners[k] = (Spot){scale_share(&figure->x_scale, across->values[x]),
                            scale_share(&figure->y_scale, along->values[y]), floor ? 0 : fmin(fmax(z, 0), 1)};
        defined &= !isnan(z);
        aside |= view->aside[y * across->count + x] > 0;
    }
    if ((defined && !aside) == floor)
        return;
    const Colour colour = floor ? (defined ? SET_ASIDE_COLOUR : RULE) : shade(view, corners);
    trace(view, corners, 4);
    cairo_close_path(view->canvas->cairo);
    set_colour(view->canvas, colour);
    cairo_fill_preserve(view->canvas->cairo);
    stroke_path(view->canvas, floor ? colour : mix_colours(colour, INK, 0.18), 0.25);
    mark_patch(view, corners, column, row);
}

/* Each panel has the labels of its floor. That of the height stands by the colour bar. */
static void prepare(const Canvas *ruler, Figure *figure) {
    if (prepare_map(figure, 0))
        add_legend(figure, (LegendEntry){figure->plot->logarithmic ? "Undefined or zero" : "Undefined", RULE});
    figure->turn = isnan(figure->style->turn) ? clearest_turn(figure) : figure->style->turn;
    figure->labels[ACROSS] = figure->labels[UP] = "";
    figure->narrowest = 20 * figure->style->font_size;
    figure->least_height = 15 * line_height(ruler, USUAL);
    figure->shape = 0.88;
}

static View view_of(const Canvas *canvas, const Figure *figure, Panel panel) {
    const double turn = figure->turn * M_PI / 180, tilt = figure->style->tilt * M_PI / 180;
    View view = {canvas, figure, &figure->output_scales[panel.number], panel.box, cos(turn), sin(turn)};
    const double floor = (fabs(view.cosine) + fabs(view.sine)) * sin(tilt);
    view.floor = floor / (floor + SURFACE_HEIGHT * cos(tilt));
    view.near = (Spot){view.sine < -1e-9, view.cosine < -1e-9, 0};
    view.values = map_values(figure, panel.number);
    view.aside = map_of(figure, figure->set_aside, panel.number);
    return view;
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const char *const *labels = figure->style->labels;
    const Box box = panel.box;
    View view = view_of(canvas, figure, panel);
    const bool x_right = is_on_right(&view, true);
    const double line = line_height(canvas, SMALL);
    /* Each label is centred under its own half, which keeps it from that of the next panel. */
    const TextStyle style = {USUAL, 0.5, 0, 0.44 * box.width};
    const double room =
                     fmax(text_box(canvas, style, labels[ACROSS]).height, text_box(canvas, style, labels[UP]).height),
                 top = box.top + box.height - room - 4;
    draw_text(canvas, box.left + 0.76 * box.width, top, style, labels[x_right ? ACROSS : UP]);
    draw_text(canvas, box.left + 0.27 * box.width, top, style, labels[x_right ? UP : ACROSS]);
    const double inset =
        fmax(y_ticks_width(canvas, view.heights), y_ticks_width(canvas, x_right ? &figure->y_scale : &figure->x_scale));
    view.box = (Box){box.left + inset, box.top,
                     box.width - inset - y_ticks_width(canvas, x_right ? &figure->x_scale : &figure->y_scale) + 3,
                     top - box.top - line - 2};
    draw_cube(&view);
    for (int floor = 1; floor >= 0; floor--)
        for (int row = figure->levels[ROLE_Y].count - 2; row >= 0; row--)
            for (int column = figure->levels[ROLE_X].count - 2; column >= 0; column--)
                draw_patch(&view, column, row, floor);
}

const PanelKind surface_panels = {prepare, draw};
