/* A reducer sees every point of a grid once, in order, and keeps little. Its results do not depend on how the points
 * are cut into batches. All that it carries from one batch to the next is in `state`, so a run can save that and go on
 * later. */
#pragma once

#include "host/core/reducers/sums.h"

typedef struct {
    double value;
    int64_t point;
} Record;

/* What a run says in words. They are about the model's headline column. */
typedef struct {
    const Column *output;
    int64_t statuses[POINT_INVALID + 1];
    bool has_range, has_tail;
    Record least, most;
    struct {
        const Axis *axis; /* NULL for none */
        Record before, after;
    } cliff;
    struct {
        const char *parameter; /* NULL for none */
        double share;
        bool total;
    } strongest;
    struct {
        int64_t point;
        double mean, quantile, shortfall; /* the last two at 99% */
    } tail;                               /* of the draws, where it is worst */
    const char *top_scenario;             /* may be NULL */
    Names answers, further, notes;        /* sentences that come before those, after them, and as cautions */
    SetAside set_aside;
} Findings;

typedef struct {
    Arena *arena;
    const Plan *plan;
    const Sums *sums;
    StateFormat format;
    ThreadPool *pool;
} ReducerSetup;

typedef struct Reducer Reducer;
struct Reducer {
    Frame *tables[3]; /* that it fills; any may be NULL */
    bool streams;     /* it adds rows batch by batch, and the caller may take them away */
    size_t state_size;
    double *state;      /* zeros at first */
    ReducerSetup setup; /* the reduction sets it */
    /* Optional: lists the positions that it reads among `count` points from `first`. Without this, it reads all. */
    int (*wants)(const Reducer *reducer, int64_t first, int count, int32_t *positions);
    void (*add)(Reducer *reducer, const Batch *batch);    /* optional */
    void (*finish)(Reducer *reducer, Findings *findings); /* optional */
};

/* Each returns NULL where it does not apply to the plan. */
Reducer *extremes_reducer(ReducerSetup setup);
Reducer *sensitivity_reducer(ReducerSetup setup);
Reducer *draws_reducer(ReducerSetup setup);
Reducer *ranking_reducer(ReducerSetup setup);
Reducer *overlap_reducer(ReducerSetup setup);
Reducer *shares_reducer(ReducerSetup setup);
Reducer *group_summary_reducer(ReducerSetup setup);

/* The details table whose flags that last one counts; or NULL. */
const Block *flagged_block(const Plan *plan);
/* Counts one flag, for a run that has its table but not its reducers' state. */
void shares_count(Reducer *reducer, int scenario, int row, double flag);

/* For `wants`: the positions of those of some points, in rising order, that lie among `count` from `first`. Returns
 * their number, and in `*skipped` how many lie before. */
int positions_among(const int64_t *points, int64_t total, int64_t first, int count, int32_t *positions,
                    int64_t *skipped);

/* First-order and total indices of drawn parameters from Saltelli's design, by the estimators of Saltelli and others
 * (2010). Where the grid has other axes, a first-order index is that of the output's mean over them, and a total index
 * the mean of those at their points; both are shares of the whole variance. */
typedef struct {
    double value, low, high; /* with its 95% interval */
} Estimate;

size_t saltelli_state_size(const Plan *plan);
void saltelli_add(const Plan *plan, double *state, const Batch *batch);
/* Of drawn parameter number `drawn`. Returns how many base samples had no undefined value, and so were used. */
int saltelli_indices(Arena *arena, const Plan *plan, const double *state, int column, int drawn, Estimate *first_order,
                     Estimate *total);
