/* Text, through Pango, which shapes any script and finds a font that has it. A canvas remembers where its texts are,
 * so that none is put over another. */
#pragma once

#include "host/pictures/draw/canvas.h"

/* Points more than the figure's font size. */
enum { SMALL = -1, USUAL = 0, LARGE = 1 };

typedef struct {
    int size;
    double across, down; /* where the anchor is in the text: 0 at its left or top, 1 at its right or bottom */
    double most_width;   /* at which it wraps; 0 for never */
    bool upright;        /* read from the bottom up */
    bool bold, faint, light;
} TextStyle;

/* In carried_fonts.c, for a build that has CARRIES_FONTS. Each thread calls it before it uses Pango. */
void find_fonts(Arena *arena);
/* Lets a canvas take text. Only what lies within `page` counts as free. */
void start_lettering(Canvas *canvas, const Style *style, Box page);
double line_height(const Canvas *canvas, int size);
/* The room that a text would take if it were anchored at the origin. */
Box text_box(const Canvas *canvas, TextStyle style, const char *text);
/* Returns that room on the page. */
Box draw_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text);
/* Draws a text only if the place is free. */
bool try_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text);
bool is_inside(Box inner, Box outer);
/* Cairo would turn an SVG file's text into outlines, so there it is not drawn, but kept as these elements. */
const char *svg_texts(const Canvas *canvas);
