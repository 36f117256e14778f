/* Lines of equal value, by marching squares. */
#pragma once

#include "host/pictures/draw/canvas.h"

/* Values by row and then by column, and the places of those on the page. */
typedef struct {
    const double *values, *x, *y;
    int columns, rows;
} Mesh;

typedef struct {
    double x[2], y[2];
} Segment;

typedef struct {
    Segment *segments;
    int count;
} Contour;

Contour contour_at(Arena *arena, const Mesh *mesh, double level);
void stroke_contour(const Canvas *canvas, const Contour *contour, Colour colour);
