/* The results at some points of a grid: the slices that figures are drawn from. */
#pragma once

#include "host/core/reducers/reducer.h"

typedef struct {
    int64_t *points; /* rising */
    int64_t count;
    int width;      /* the grid's columns, then the status */
    double *values; /* by point */
} Excerpt;

/* Of the points of these slices, without values yet. */
Excerpt excerpt_of(Arena *arena, const Grid *grid, const Slice *slices, int count);
/* Fills the excerpt, whose values are its state. */
Reducer *excerpt_reducer(Arena *arena, Excerpt *excerpt);
/* NULL if it does not have the point. */
const double *excerpt_row(const Excerpt *excerpt, int64_t point);
