/* Compares a back end's results with the reference's. A NaN agrees only with a NaN.
 *
 * The bounds depend on the precision alone. A point beyond them is excused only if the reference itself moves as far
 * when some parameter changes by a rounding, which shows a threshold there. Excused points and those that did not
 * converge have not been compared, and a check with too many of them fails. */
#pragma once

#include "host/core/evaluator/evaluator.h"

/* One column of the results, or of a details table. */
typedef struct {
    const char *name;
    ColumnKind kind;
    int at;
    const Block *block;
    double worst; /* relative to the value, or to a floor set by the column's scale */
    int64_t worst_point;
} Probe;

typedef struct {
    Arena *arena;
    const Plan *plan;
    Evaluator *reference;
    bool single;
    double tolerance;
    Probe *probes;
    int probe_count;
    int64_t sampled, compared; /* the second are those that the next four leave, and the failed */
    int64_t invalid;           /* on both sides, so that there is nothing else to compare */
    int64_t unsettled;         /* an iteration ran out, so that its order of steps shows */
    int64_t borderline;        /* excused */
    int64_t failed, first_failed;
    int64_t listed[8]; /* the first borderline points */
    Batch expected, nudged;
} Comparison;

/* For results that come from `tested`. */
Comparison *comparison_open(Arena *arena, const Evaluator *tested);
/* Grid point k of `points` is at positions[k] of `got`. */
void compare_points(Comparison *comparison, const Batch *got, const int64_t *points, const int32_t *positions,
                    int count);
/* Why the check has failed, or NULL. */
const char *comparison_fault(const Comparison *comparison);

/* One point from each of `count` equal stretches of `total` points, in order; all if there are no more than that. */
int64_t *sample_points(Arena *arena, int64_t total, int *count);

/* Checks a back end against the reference, on a sample of a grid.
 * The points are taken from whole batches of consecutive ones, as a run computes them, so that all that neighbours
 * share is put to the test. Where a grid is too large to compute for that, half of them are, and the rest are spread
 * over it. */
Comparison *verify_backend(Arena *arena, Evaluator *evaluator, int sample);

typedef enum { SUMS_NOT_ON_CARD, SUMS_AGREE, SUMS_DIFFER } SumsVerdict;

/* Takes the reducers' sums over the grid's first points on the card and on the CPU. They must be the same numbers. */
SumsVerdict verify_sums(Arena *arena, Evaluator *evaluator);
