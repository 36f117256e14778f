/* The host's side of a tally (see kernels/tally/tally.h): laying it out for a grid, adding batches, and reading the
 * sums. Columns and axes are numbered as in the grid. */
#pragma once

#include "host/core/evaluator/backend.h"
#include "kernels/tally/tally.h"

typedef struct {
    const Grid *grid;
    Tally tally;
    int axis_at[MOST_AXES]; /* in the tally; -1 for an axis of one step */
    size_t size;            /* of the state, of which tally.working_at is needed at the end */
    /* Where a card has the state: its copy, and the stream that last added to it. */
    void *d_state;
    Backend *card;
} Sums;

static inline int tally_column(const Sums *sums, int column) {
    return column - sums->grid->input_count + 1;
}

static inline int headline_column(const Plan *plan) {
    return grid_column(&plan->grid, plan->model->pictured[0]);
}

/* Of the reducers' saved state. The older ones are kept for runs that began with them. */
typedef enum {
    STATE_FORMAT_1 = 1, /* one group of slots, one kind of loss in overlap_correlation, and no sample to sum up */
    STATE_FORMAT_2,     /* one group of slots with draws, and no split lines */
    STATE_FORMAT_3,
    NEWEST_STATE_FORMAT = STATE_FORMAT_3
} StateFormat;

Sums sums_lay_out(const Plan *plan, StateFormat format);
/* `state` is zeros. */
void sums_start(Arena *arena, Sums *sums, double *state);
/* Returns false if it has no room. Otherwise every batch from then on must have its results there. */
bool sums_move_to_card(Arena *arena, Sums *sums, Backend *card);
void sums_add(Sums *sums, const Batch *batch, ThreadPool *pool);
/* Brings the first `size` numbers of the host's state up to date. */
void sums_fetch(const Sums *sums, size_t size);

/* Over the points where the column is defined. */
typedef struct {
    double count, mean, squares; /* about the mean */
    double least, most;
    int64_t least_at, most_at; /* the first such point */
} Moments;

Moments column_moments(const Sums *sums, int column);
void count_statuses(const Sums *sums, int64_t statuses[POINT_INVALID + 1]);
/* The column's mean at one step of an axis, and the number of points behind that. */
double step_mean(const Sums *sums, int column, int axis, int step, double *count);
/* Shares of the column's variance: between the axis's steps, and along its lines. */
double first_order_share(const Sums *sums, int column, int axis);
double total_share(const Sums *sums, int column, int axis);

/* The headline column's largest change from one step of the axis to the next larger. The height is 0 for none. */
typedef struct {
    double height, before, after;
    int64_t from, to;
} Cliff;

Cliff steepest_cliff(const Sums *sums, int axis);
