/* Some points as a table: columns for their results, and then one for each value that differs among them. */
#pragma once

#include "host/core/base/arena.h"
#include "kernels/reference/reference.h"

/* The columns that every batch of a plan has, in this order. */
typedef struct {
    int32_t table_at[TABLE_SLOTS];
    int recorded_rounds;
    int carry_at, carry_count; /* the upstream model's results */
    int spent_at;              /* the capital that the point's policy spends; or 0 */
    int results_end;
    int fixed_at[PARAM_SLOTS]; /* of a listed or a drawn parameter, which results show; otherwise 0 */
    int weights_at;            /* of a random scenario's parts */
    int outputs_end;
    int needs_double_at, link_at;
    int end;
} Layout;

/* What points may bring beside their parameters: a weight for each scenario, which then mix; equity added to each
 * bank; and 1 for each bank that is safe. */
typedef enum { VECTOR_WEIGHTS, VECTOR_CAPITAL, VECTOR_SAFE, VECTOR_KINDS } VectorKind;

typedef struct {
    int64_t first; /* the first one's index in the grid, where they are consecutive points of one */
    int count, capacity;
    double *values;
    int64_t stride;

    const Layout *layout;
    int width;                 /* columns in use */
    int given_at[PARAM_SLOTS]; /* 0 where the plan's constant or distribution holds */
    struct {
        int at, count; /* 0 where it is not given */
    } vectors[VECTOR_KINDS];
    bool on_grid;             /* all that is given follows from the points' places in the grid, from `first` on */
    Attribution *attribution; /* optional, for one point on the reference back end */
    struct Backend *card;     /* that keeps its results, where they were to stay on one */
} Batch;

static inline double *batch_column(const Batch *batch, int at) {
    return batch->values + at * batch->stride;
}

static inline bool mixes_scenarios(const Batch *batch) {
    return batch->vectors[VECTOR_WEIGHTS].count;
}

/* With room for all parameters, and for `vectors` columns of vectors. */
Batch batch_new(Arena *arena, const Layout *layout, int capacity, int vectors);
/* Starts on `count` points, of which nothing is given yet. */
void batch_start(Batch *batch, int64_t first, int count);
/* The column for a parameter's values, for the caller to fill. */
double *batch_give(Batch *batch, int slot);
/* Returns the place of the first of `count` new columns. */
int batch_give_vector(Batch *batch, VectorKind kind, int count);
int batch_vector_columns(const Batch *batch);
/* Some of its points, in the same memory. */
Batch batch_part(const Batch *batch, int from, int count);
