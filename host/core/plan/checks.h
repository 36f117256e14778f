/* Whether a model can run on a system with the values that it is given. Values are checked as ranges first, and point
 * by point only where the ranges leave a doubt. */
#pragma once

#include "host/core/plan/plan.h"

/* For plan_make. It may change defaults to suit the system. */
void check_plan(Arena *arena, Plan *plan);

/* Checks points that come from a caller. Starts zeroed. */
typedef struct {
    Span seen[PARAM_SLOTS]; /* enough of the last points to tell whether the systems need another look */
    bool any;
} PointChecker;

/* Refuses a value out of range, or values that cannot go together. `first_row` numbers the batch's first point. */
void check_points(Arena *arena, const Plan *plan, const Batch *batch, int64_t first_row, PointChecker *checker);

/* In an evaluated batch, marks as invalid the points whose drawn values or weights are not allowed. */
void mark_invalid(Arena *arena, const Plan *plan, const Batch *batch);

/* Warns where contagion is several times the shock, and the parameter behind it was left at its harshest. `outputs` has
 * a value or a mean for each of the grid's columns. */
void warn_of_harsh_defaults(Arena *arena, const Plan *plan, const double *outputs);
