/* From values to places along an axis of a figure, with its ticks. */
#pragma once

#include "host/core/base/sparse.h"
#include "host/pictures/draw/text.h"

typedef struct {
    double least, most; /* in the scale's own coordinate */
    bool logarithmic, whole;
    const Levels *spaced; /* if not NULL, these are set evenly whatever their values */
    int root;             /* if above 1, shares of the way are replaced by this root of them */
} Scale;

enum { MOST_TICKS = 16 };

typedef struct {
    int count;
    double value[MOST_TICKS];
    const char *text[MOST_TICKS];
} Ticks;

/* Holds nothing yet. */
Scale empty_scale(bool logarithmic, bool whole);
/* Passes over what the scale cannot show. */
void scale_include(Scale *scale, double value);
/* Gives a scale of no width some, and adds `margin` of its width at each end that is not at zero. Limits that are
 * given count before that. */
void scale_settle(Scale *scale, double margin, Limits limits);
/* For the cells of a map: it ends `overhang` of a step beyond the first and last levels. */
Scale level_scale(const Levels *levels, double overhang);
/* From 0 to 1; NaN for what it cannot show. */
double scale_share(const Scale *scale, double value);
/* The reverse, for a scale that is not `spaced`. */
double scale_value(const Scale *scale, double share);
Ticks scale_ticks(Arena *arena, const Scale *scale, int wanted);

double box_x(Box box, const Scale *scale, double value);
double box_y(Box box, const Scale *scale, double value);
/* Each draws ticks outside the box; `rules` adds faint lines across it. */
void draw_x_ticks(const Canvas *canvas, Box box, const Scale *scale, bool rules);
typedef enum { TICKS_BARE, TICKS_LEFT, TICKS_RIGHT } TickSide;
void draw_y_ticks(const Canvas *canvas, Box box, const Scale *scale, TickSide side, bool rules);
/* The room that those need. */
double x_ticks_height(const Canvas *canvas, const Scale *scale);
double y_ticks_width(const Canvas *canvas, const Scale *scale);
