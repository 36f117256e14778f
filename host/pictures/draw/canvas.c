#include "host/pictures/draw/canvas.h"

static void release_surface(void *surface) {
    cairo_surface_destroy(surface);
}

static void release_cairo(void *cairo) {
    cairo_destroy(cairo);
}

Canvas canvas_on(Arena *arena, cairo_surface_t *surface) {
    arena_defer(arena, release_surface, surface);
    const Canvas canvas = {arena, cairo_create(surface), NULL};
    arena_defer(arena, release_cairo, canvas.cairo);
    cairo_set_line_join(canvas.cairo, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

void set_colour(const Canvas *canvas, Colour colour) {
    cairo_set_source_rgb(canvas->cairo, colour.red, colour.green, colour.blue);
}

void clip_to(const Canvas *canvas, Box box) {
    cairo_save(canvas->cairo);
    cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    cairo_clip(canvas->cairo);
}

void stroke_path(const Canvas *canvas, Colour colour, double width) {
    set_colour(canvas, colour);
    cairo_set_line_width(canvas->cairo, width);
    cairo_stroke(canvas->cairo);
}

void draw_line(const Canvas *canvas, double x0, double y0, double x1, double y1, Colour colour, double width) {
    cairo_move_to(canvas->cairo, x0, y0);
    cairo_line_to(canvas->cairo, x1, y1);
    stroke_path(canvas, colour, width);
}

void fill_box(const Canvas *canvas, Box box, Colour colour) {
    set_colour(canvas, colour);
    cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    cairo_fill(canvas->cairo);
}

/* Lines `gap` apart, whose lower ends are `lean` times the box's height to the right of their upper ones. */
static void trace_stripes(const Canvas *canvas, Box box, double gap, double lean) {
    const double reach = lean * box.height;
    for (int line = 0; gap * line < box.width + fabs(reach); line++) {
        cairo_move_to(canvas->cairo, box.left + gap * (line + 0.5) - fmax(reach, 0), box.top);
        cairo_rel_line_to(canvas->cairo, reach, box.height);
    }
}

void hatch_box(const Canvas *canvas, Box box) {
    clip_to(canvas, box);
    fill_box(canvas, box, (Colour){0.94, 0.94, 0.94});
    trace_stripes(canvas, box, 4, -1);
    stroke_path(canvas, GREY, 0.4);
    cairo_restore(canvas->cairo);
}

void set_dashes(const Canvas *canvas, int dashes) {
    static const double patterns[][4] = {
        {4, 2, 4, 2}, {1, 1.5, 1, 1.5}, {5, 1.5, 1, 1.5}, {8, 3, 8, 3}, {2.5, 3.5, 2.5, 3.5}};
    cairo_set_dash(canvas->cairo, patterns[dashes ? (dashes - 1) % LENGTH(patterns) : 0], dashes ? 4 : 0, 0);
}

void fill_patterned(const Canvas *canvas, Box box, Colour colour, int pattern) {
    enum { RISING = 1, UPRIGHT = 2, FALLING = 4, LEVEL = 8 };
    static const int patterns[] = {0,     RISING,           UPRIGHT,         FALLING,
                                   LEVEL, RISING | FALLING, UPRIGHT | LEVEL, RISING | LEVEL};
    const int lines = patterns[pattern % LENGTH(patterns)];
    fill_box(canvas, box, colour);
    if (lightness(colour) > 0.95) {
        cairo_rectangle(canvas->cairo, box.left, box.top + 0.25, box.width, box.height - 0.5);
        stroke_path(canvas, INK, 0.5);
    }
    if (!lines)
        return;
    clip_to(canvas, box);
    for (int lean = -1; lean <= 1; lean++)
        if (lines >> (lean + 1) & 1)
            trace_stripes(canvas, box, lean ? 3.4 : 2.4, lean);
    if (lines & LEVEL) {
        cairo_move_to(canvas->cairo, box.left, box.top + box.height / 2);
        cairo_rel_line_to(canvas->cairo, box.width, 0);
    }
    stroke_path(canvas, lightness(colour) > 0.55 ? INK : WHITE, 0.5);
    cairo_restore(canvas->cairo);
}

void draw_marker(const Canvas *canvas, double x, double y, Colour colour, int shape) {
    static const struct {
        int corners;
        double radius, turn;
    } shapes[] = {{16, 1.8, 0}, {4, 2.3, M_PI_4}, {3, 2.6, -M_PI_2}, {4, 2.4, 0}};
    const int kind = shape % LENGTH(shapes);
    cairo_new_path(canvas->cairo);
    for (int corner = 0; corner < shapes[kind].corners; corner++) {
        const double angle = shapes[kind].turn + 2 * M_PI * corner / shapes[kind].corners;
        cairo_line_to(canvas->cairo, x + shapes[kind].radius * cos(angle), y + shapes[kind].radius * sin(angle));
    }
    cairo_close_path(canvas->cairo);
    set_colour(canvas, shape < LENGTH(shapes) ? colour : WHITE);
    cairo_fill_preserve(canvas->cairo);
    stroke_path(canvas, colour, 0.5);
}
