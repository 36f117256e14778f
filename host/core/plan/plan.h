/* A study on its systems: every point, and where each of its results goes. */
#pragma once

#include "host/core/models/accounts.h"
#include "host/core/plan/batch.h"
#include "host/core/plan/grid.h"
#include "host/core/system/shock.h"

/* A details table's place in a Batch. */
typedef struct {
    const Detail *detail;
    const Column *columns; /* those of its columns that apply */
    bool hidden;           /* a reducer reads it, and it is not written */
    int at, rows;          /* the most that a point has */
    int count_at;          /* the column that says how many a point has; 0 if its names do */
    /* The rows, for each system; for the weights, for each of its scenarios. Their labelled fields name them, and the
     * others follow the kernel's fields. NULL where rows are numbered from 1. */
    const Frame **names;
    int name_lists;
} Block;

/* What the plan knows of one system under one policy. */
typedef struct {
    Subject subject;
    const Study *study; /* with the policy's settings */
    Edit edit;
    Groups groups;
    const Heaviest *heaviest, *lightest; /* per scenario, under a positive shock and a negative one */
    bool *overlapping; /* per step, whether its parts touch the same assets; then the same for all steps */
    const double *by_bank[PARAM_SLOTS];
    Span factors[PARAM_SLOTS]; /* the least and the greatest of those */
} Member;

typedef struct {
    const Study *study;
    const Model *model;
    const Parameter *parameters[PARAM_SLOTS];
    Member *members;                /* each system under the first policy, then under the next */
    int member_count, policy_count; /* the first counts the systems, and the second is at least 1 */
    int features;
    bool has_ratios; /* every bank has rwa */
    Names scenarios;
    Grid grid;

    double constants[PARAM_SLOTS]; /* for an axis, its first value */
    Distribution distributions[PARAM_SLOTS];
    uint64_t drawn;       /* a bit per slot, as in the next four */
    uint64_t derived;     /* their values follow from the policy or the draw */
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

double derived_value(const Plan *plan, const Batch *batch, int slot, int position);

/* A parameter's value at a position of a batch. A drawn one has it once the batch is evaluated. */
static inline double plan_value(const Plan *plan, const Batch *batch, int slot, int position) {
    const int at = batch->given_at[slot] ? batch->given_at[slot] : plan->layout.fixed_at[slot];
    if (at)
        return batch_column(batch, at)[position];
    return has_bit(plan->derived, slot) ? derived_value(plan, batch, slot, position) : plan->constants[slot];
}

static inline const Member *member_at(const Plan *plan, int system, int policy) {
    return &plan->members[policy * plan->member_count + system];
}

static inline const Member *plan_member(const Plan *plan, const Batch *batch, int position) {
    return member_at(plan, (int)plan_value(plan, batch, PARAM_SYSTEM, position),
                     (int)plan_value(plan, batch, PARAM_POLICY, position));
}

/* The place of a point's scenario, or of its period's. */
static inline int plan_step(const Plan *plan, const Batch *batch, int position) {
    return plan->study->is_path ? (int)plan_value(plan, batch, PARAM_PERIOD, position) - 1
                                : (int)plan_value(plan, batch, PARAM_SCENARIO, position);
}

/* Draws come in runs of this many, of which only the first two are independent of the rest: A and B of a base sample
 * of Saltelli's design. Without a design all are, so it is 2. */
static inline int draw_turns(const Plan *plan) {
    return plan->design ? plan->grid.draws / plan->study->draws : 2;
}

static inline int independent_draws(const Plan *plan) {
    return plan->design ? 2 * plan->study->draws : plan->grid.draws;
}

/* Over the constant, the axis or the list that a parameter has: under one member's policy, and under all. */
Span member_span(const Plan *plan, const Member *member, int slot);
Span plan_span(const Plan *plan, int slot);
/* Whether a parameter may differ from point to point. */
bool plan_varies(const Plan *plan, int slot);
/* NULL if the plan does not have that table. */
const Block *plan_block(const Plan *plan, const Detail *detail);

/* In layout.c. */
void plan_lay_out(Arena *arena, Plan *plan);
