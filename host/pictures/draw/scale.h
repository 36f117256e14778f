/* From values to places along an axis of a figure, with its ticks. */
#pragma once

#include "host/core/base/frame.h"
#include "host/core/base/sparse.h"
#include "host/pictures/draw/canvas.h"

#include <math.h>

/* The distinct values of a field: numbers rising, labels as they come. */
typedef struct {
    const Field *field; /* NULL gives one level, which all rows have */
    double *values;
    int count;
    int *of_row;
} Levels;

typedef struct {
    double least, most; /* in the scale's own coordinate */
    bool logarithmic, whole;
    const Levels *spaced; /* if not NULL, these are set evenly whatever their values */
} Scale;

enum { MOST_TICKS = 16 };

typedef struct {
    int count;
    double value[MOST_TICKS];
    const char *text[MOST_TICKS];
} Ticks;

Levels levels_of(Scope *scope, const Field *field, const int *rows, int count);
const char *level_text(Scope *scope, const Levels *levels, int level);

/* Holds nothing yet. */
Scale empty_scale(bool logarithmic, bool whole);
/* Passes over what the scale cannot show. */
void scale_include(Scale *scale, double value);
/* Gives a scale of no width some, and adds `margin` of its width at each end that is not at zero. */
void scale_settle(Scale *scale, double margin);
/* For the cells of a map: it ends `overhang` of a step beyond the first and last levels. */
Scale level_scale(const Levels *levels, double overhang);
/* From 0 to 1; NaN for what it cannot show. */
double scale_share(const Scale *scale, double value);
Ticks scale_ticks(Scope *scope, const Scale *scale, int wanted);

double box_x(Box box, const Scale *scale, double value);
double box_y(Box box, const Scale *scale, double value);
/* Each draws ticks and a label outside the box; `rules` adds faint lines across it. */
void draw_x_axis(const Canvas *canvas, Box box, const Scale *scale, const char *label, bool rules);
void draw_y_axis(const Canvas *canvas, Box box, const Scale *scale, const char *label, bool rules);
/* The room that draw_y_axis needs. */
double y_axis_width(const Canvas *canvas, const Scale *scale);
#define X_AXIS_HEIGHT 30.0
