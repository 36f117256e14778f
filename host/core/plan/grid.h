/* The axes of a sweep, and the columns of its results. This much is also known of a stored run. */
#pragma once

#include "host/core/plan/study.h"

typedef struct {
    const char *name;
    int slot, count;
    const double *values;      /* for a labelled axis, only the evaluator reads these */
    const char *const *labels; /* NULL for an axis of numbers */
    bool logarithmic;
    bool unordered; /* its steps only tell cases apart, so they have no neighbours */
    int64_t stride;
} Axis;

enum { MOST_AXES = PARAM_SLOTS };

/* The system changes slowest, then the policy, the scenario or the period, the row of the table of points, the other
 * axes, and the draw. */
typedef struct {
    Axis axes[MOST_AXES];
    int axis_count;
    int64_t points;
    int draws; /* if not 0, the last axis is the draw */
    /* The listed parameters, then the drawn ones, and from `input_count` on the model's columns. `at` is the place in a
     * Batch. */
    Column *columns;
    int column_count, listed_count, input_count;
} Grid;

extern const char *const status_names[];

static inline int step_of(const Axis *axis, int64_t point) {
    return (int)(point / axis->stride % axis->count);
}

/* Whether its values count something, and so are whole numbers. */
static inline bool is_counted(const Axis *axis) {
    return axis->slot == PARAM_DRAW || axis->slot == PARAM_POINT || axis->slot == PARAM_PERIOD;
}

/* A row of results has the grid's columns, and then the status. Gives the place of one in a Batch. */
static inline int result_at(const Grid *grid, int column) {
    return column < grid->column_count ? grid->columns[column].at : COLUMN_STATUS;
}

/* The columns get their places in a Batch later, from the plan. */
Grid grid_of(Arena *arena, const Study *study, const Names *systems, const Names *scenarios);
/* -1 if absent. */
int grid_axis(const Grid *grid, const char *name);
int grid_axis_for(const Grid *grid, int slot);
int grid_column(const Grid *grid, const char *name);
const char *axis_text(Arena *arena, const Axis *axis, int step);

/* A point's step along each axis, kept up by counting. */
typedef struct {
    int step[MOST_AXES];
} Cursor;

Cursor cursor_at(const Grid *grid, int64_t point);
/* Returns the slowest axis that moved. */
int cursor_advance(const Grid *grid, Cursor *cursor);

/* Per axis of the grid: one step, or at most `most` steps spread along it. */
typedef struct {
    int most[MOST_AXES], step[MOST_AXES];
} Slice;

int slice_size(const Slice *slice, const Grid *grid, int axis);
/* The k-th of the steps that a slice keeps. */
int slice_step(const Slice *slice, const Grid *grid, int axis, int k);
int64_t slice_points(const Slice *slice, const Grid *grid);
/* Its k-th point, in the grid's order. */
int64_t slice_point(const Slice *slice, const Grid *grid, int64_t k);
