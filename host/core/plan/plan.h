/* A study on its systems: every point, and where each of its results goes. */
#pragma once

#include "host/core/plan/batch.h"
#include "host/core/plan/grid.h"
#include "host/core/system/shock.h"

/* A details table's place in a Batch. */
typedef struct {
    const Detail *detail;
    int at, rows; /* the most that a point has */
    int count_at; /* the column that says how many a point has; 0 if its names do */
    /* The rows' names, for each system; for the weights, for each of its scenarios. NULL where rows are numbered
     * from 1. */
    Names *names;
    int name_lists;
} Block;

/* What the plan knows of one system. */
typedef struct {
    Subject subject;
    const Heaviest *heaviest; /* per scenario */
    bool *overlapping;        /* per step, whether its parts touch the same assets; then the same for all steps */
    const double *by_bank[PARAM_SLOTS];
    Span factors[PARAM_SLOTS]; /* the least and the greatest of those */
} Member;

typedef struct {
    const Study *study;
    const Model *model;
    const Parameter *parameters[PARAM_SLOTS];
    Member *members;
    int member_count;
    Names scenarios;
    Grid grid;

    double constants[PARAM_SLOTS]; /* for an axis, its first value */
    Distribution distributions[PARAM_SLOTS];
    uint64_t drawn;       /* a bit per slot, as in the next three */
    uint64_t rebuilding;  /* each combination of their values needs a prepared system */
    uint64_t splitting;   /* each combination is a variant, which is one job */
    uint64_t upstream_of; /* those that the upstream model depends on */
    int most_parts;       /* of a random scenario */
    double *design;       /* under Saltelli's sampling: per base sample, the drawn parameters' values in A, then in B */

    Layout layout, upstream;
    Block *blocks;
    int block_count;
} Plan;

/* Refuses a study that does not fit its systems. They all have the same scenarios, by name. */
Plan *plan_make(Arena *arena, const Study *study, const Subject *subjects, int subject_count);

/* A parameter's value at a position of a batch. A drawn one has it once the batch is evaluated. */
static inline double plan_value(const Plan *plan, const Batch *batch, int slot, int position) {
    const int at = batch->given_at[slot] ? batch->given_at[slot] : plan->layout.fixed_at[slot];
    return at ? batch_column(batch, at)[position] : plan->constants[slot];
}

static inline const Member *plan_member(const Plan *plan, const Batch *batch, int position) {
    return &plan->members[(int)plan_value(plan, batch, PARAM_SYSTEM, position)];
}

/* Over the constant, the axis or the list that the study gives a parameter. */
static inline Span plan_span(const Plan *plan, int slot) {
    const Setting *setting = study_setting(plan->study, slot);
    Span span = {plan->constants[slot], plan->constants[slot], setting ? setting->place : NULL};
    if (has_bit(plan->drawn, slot))
        span.least = span.most = NAN;
    for (int k = 0; setting && k < setting->count; k++)
        span = (Span){fmin(span.least, setting->values[k]), fmax(span.most, setting->values[k]), span.place};
    return span;
}

/* In layout.c. */
void plan_lay_out(Arena *arena, Plan *plan);
