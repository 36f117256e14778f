/* Compares one back end's results with those of a trusted one. A NaN agrees only with a NaN. */
#pragma once

#include "host/base/json.h"
#include "host/sweep/engine.h"

/* One column of the results, or of a details table. */
typedef struct {
    const char *name;
    ColumnKind kind;
    int at;
    const Block *block;
    double scale, worst; /* the worst difference is relative to the value, or to a floor set by the column's scale */
    int64_t worst_point;
} Probe;

typedef struct {
    Scope *scope;
    const Plan *plan;
    Engine *trusted;
    bool single, forgiving;
    double tolerance;
    Probe *probes;
    int probe_count;
    int64_t points;
    int64_t failed, first_failed;
    int64_t borderline; /* on the other side of a threshold, or moved as far by a rounding of the shock */
    int64_t unsettled;  /* where an iteration ran out, so that its order of steps shows */
    int64_t listed[8];  /* the first borderline points */
    Batch expected, nudged[2];
} Comparison;

/* Under `forgiving`, which f32 always is, a borderline point does not fail. */
Comparison *comparison_new(Scope *scope, const Plan *plan, Engine *trusted, bool single, bool forgiving);
/* Point k of `points` is at positions[k] of `got`, or at k if that is NULL. At most the trusted engine's capacity. */
void compare_points(Comparison *comparison, const Batch *got, const int64_t *points, const int *positions, int count);
bool comparison_passed(const Comparison *comparison);
json_t *comparison_json(const Comparison *comparison);

/* One point from each of `count` equal stretches of the grid, in order; all points if there are no more than that. */
int64_t *sample_points(Scope *scope, const Grid *grid, int *count);
/* Evaluates a sample on both engines. */
Comparison *verify_backend(Scope *scope, const Plan *plan, Backend *backend, int sample);
