/* The axes of a sweep, and the columns of its results. This much is also known of a stored run. */
#pragma once

#include "host/sweep/sweep.h"

typedef struct {
    const char *name;
    int slot, count;
    const double *values;      /* for a labelled axis, only the engine reads these */
    const char *const *labels; /* NULL for an axis of numbers */
    bool logarithmic;
    int64_t stride;
} Axis;

enum { MOST_AXES = PARAM_SLOTS };

/* Scenario changes slowest, then the axes in file order, then the draw. */
typedef struct {
    Axis axes[MOST_AXES];
    int axis_count;
    int64_t points;
    int draws; /* if not 0, the last axis is the draw */
    /* The drawn parameters, then the model's columns. `at` is the place in a Batch. */
    Column *columns;
    int column_count, drawn_count;
} Grid;

/* Results for consecutive points, or for listed ones. */
typedef struct {
    int64_t first;
    int count;
    double *values;
    int64_t stride;
} Batch;

extern const char *const status_names[];

static inline double *batch_column(const Batch *batch, int at) {
    return batch->values + at * batch->stride;
}

static inline int step_of(const Axis *axis, int64_t point) {
    return (int)(point / axis->stride % axis->count);
}

/* The columns get their places in a Batch later, from the plan. */
Grid grid_of(Scope *scope, const Sweep *sweep, const char *const *scenarios, int scenario_count);
/* -1 if absent. */
int grid_axis(const Grid *grid, const char *name);
int grid_column(const Grid *grid, const char *name);
const char *axis_text(Scope *scope, const Axis *axis, int step);
/* As in "scenario south, shock 0.1". */
const char *point_text(Scope *scope, const Grid *grid, int64_t point);

/* A point's step along each axis, kept up by counting. */
typedef struct {
    int step[MOST_AXES];
} Cursor;

Cursor cursor_at(const Grid *grid, int64_t point);
/* Returns the slowest axis that moved. */
int cursor_advance(const Grid *grid, Cursor *cursor);

Batch batch_new(Scope *scope, int columns, int capacity);
