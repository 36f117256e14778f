/* A plan's grid as a source of points, and its points and their details as rows of tables. */
#pragma once

#include "host/core/plan/plan.h"

/* Each starts the batch afresh, with `count` points: consecutive ones, or those listed. */
void fill_range(const Plan *plan, Batch *batch, int64_t first, int count);
void fill_listed(const Plan *plan, Batch *batch, const int64_t *points, int count);

/* A parameter that follows from a point's step along an axis. */
typedef struct {
    int slot;
    const Axis *axis;
    const double *values; /* by step */
} AxisColumn;

/* Returns their number. */
int axis_columns(const Plan *plan, AxisColumn columns[PARAM_SLOTS]);
/* As fill_range, for a batch that stays on a card. That makes the columns itself, so only those that the host reads get
 * their values. */
void fill_range_for_card(const Plan *plan, Batch *batch, int64_t first, int count);

/* The fields that name a point: every axis but `skipped` (or -1), and the columns of the table of points. */
void add_point_fields(Frame *frame, const Plan *plan, int skipped);
void put_point(Frame *frame, const Plan *plan, int64_t point, int skipped);
/* As in "scenario south, shock 0.1". */
const char *point_text(Arena *arena, const Plan *plan, int64_t point);

/* Which of block->names a point has, and how many of the kernel's rows. */
int block_names_at(const Plan *plan, const Block *block, const Batch *batch, int position);
int block_rows(const Plan *plan, const Block *block, const Batch *batch, int position);

/* Turns one of the kernel's rows into the table's. Returns how many: row k's fields start at fields + k * `*pitch`. */
int detail_fields(const Plan *plan, const Block *block, const Batch *batch, int position, int row,
                  double fields[MOST_FIELDS], int *pitch);

/* Evaluated points as tables in memory.
 * Empty: `results`, with room for `points` rows, and then each details table, whose first column is `point`. */
Frames result_tables(Arena *arena, const Plan *plan, int points);
/* Adds the batch's rows. Its points are numbered from batch->first. */
void put_results(const Frames *tables, const Plan *plan, const Batch *batch);

/* Of an evaluated batch. */
int count_unconverged(const Batch *batch);
/* Unless the count is 0. `what` is as in "points". */
void warn_of_unconverged(int64_t count, const char *what);
