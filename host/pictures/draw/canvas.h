/* Drawing with Cairo, and text with Pango, which shapes any script and finds a font that has it. Units are points. */
#pragma once

#include "host/core/base/texts.h"
#include "host/pictures/common/palette.h"

#include <pango/pangocairo.h>

typedef struct {
    Scope *scope;
    cairo_t *cairo;
    PangoLayout *layout;
    bool *may_warn; /* of a missing font: once, and for one of a figure's formats */
} Canvas;

typedef struct {
    double left, top, width, height;
} Box;

typedef struct {
    double size;
    double across, down; /* where the anchor is in the text: 0 at its left or top, 1 at its right or bottom */
    double most_width;   /* 0 for any */
    double angle;
    bool bold, faint, wraps;
} TextStyle;

#define INK ((Colour){0.12, 0.12, 0.12})
#define WHITE ((Colour){1, 1, 1})
#define RULE ((Colour){0.88, 0.88, 0.88})
#define GREY ((Colour){0.6, 0.6, 0.6})
#define TICK_SIZE 7.0
#define LABEL_SIZE 8.0

/* The scope takes the surface. */
Canvas canvas_on(Scope *scope, cairo_surface_t *surface);
void set_colour(const Canvas *canvas, Colour colour);
void fill_box(const Canvas *canvas, Box box, Colour colour);
void stroke_path(const Canvas *canvas, Colour colour, double width);
void draw_line(const Canvas *canvas, double x0, double y0, double x1, double y1, Colour colour, double width);
/* The pattern of what is undefined. */
void hatch_box(const Canvas *canvas, Box box);
Box text_box(const Canvas *canvas, TextStyle style, const char *text);
void draw_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text);
