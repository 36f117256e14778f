/* The distinct values of a field: numbers rising, labels in their own order. */
#pragma once

#include "host/core/base/frame.h"

typedef struct {
    const Field *field; /* NULL gives one level, which all rows have */
    double *values;
    int count;
    int *of_row;
} Levels;

/* Of a field's first `rows` values. */
Levels levels_of(Arena *arena, const Field *field, int rows);
/* The last of the sorted values that is not above `value`; or the first. */
int place_among(const double *sorted, int count, double value);
const char *level_text(Arena *arena, const Levels *levels, int level);
