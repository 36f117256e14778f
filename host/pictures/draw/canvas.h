/* Drawing with Cairo. Units are points. */
#pragma once

#include "host/core/base/texts.h"
#include "host/pictures/common/drawing.h"

#include <pango/pangocairo.h>

typedef struct {
    double left, top, width, height;
} Box;

typedef struct Lettering Lettering;

typedef struct {
    Arena *arena;
    cairo_t *cairo;
    Lettering *lettering;
} Canvas;

#define INK ((Colour){0.12, 0.12, 0.12})
#define WHITE ((Colour){1, 1, 1})
#define RULE ((Colour){0.88, 0.88, 0.88})
#define GREY ((Colour){0.6, 0.6, 0.6})
#define PALE ((Colour){0.78, 0.78, 0.78})

/* The arena takes the surface. */
Canvas canvas_on(Arena *arena, cairo_surface_t *surface);
void set_colour(const Canvas *canvas, Colour colour);
/* Until cairo_restore. */
void clip_to(const Canvas *canvas, Box box);
void stroke_path(const Canvas *canvas, Colour colour, double width);
void draw_line(const Canvas *canvas, double x0, double y0, double x1, double y1, Colour colour, double width);
void fill_box(const Canvas *canvas, Box box, Colour colour);
/* The pattern of what is undefined. */
void hatch_box(const Canvas *canvas, Box box);

/* What tells series apart without colour. Each kind is numbered from 0, which is plain. */
void set_dashes(const Canvas *canvas, int dashes);
void fill_patterned(const Canvas *canvas, Box box, Colour colour, int pattern);
enum { HOLLOW_DOT = 4 };
void draw_marker(const Canvas *canvas, double x, double y, Colour colour, int shape);
