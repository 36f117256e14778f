/* A reverse stress test: the least value of one axis at which a condition holds, for every point of the others. */
#pragma once

#include "host/core/evaluator/evaluator.h"
#include "host/core/questions/condition.h"
#include "host/core/reducers/reducer.h"

enum { FRONTIER_FOUND, FRONTIER_AT_START, FRONTIER_NOT_MONOTONE, FRONTIER_NEVER, FRONTIER_VERDICTS };
extern const char *const frontier_verdicts[];

typedef struct {
    int axis;
    Condition condition;
    bool each_bank;                   /* the condition is that a bank has failed, and there is a line for each */
    int64_t lines[FRONTIER_VERDICTS]; /* counted at the end */
    int64_t unconverged;              /* points of the bisections */
} Frontier;

/* Refuses an axis that cannot be solved for. */
int frontier_axis(Arena *arena, const Plan *plan, const char *name);
/* For `each_bank`, where the plan has the table of failures. */
Condition failure_condition(Arena *arena, const Plan *plan);
/* The grid itself is the scan. When that ends, the reducer refines each first crossing through the evaluator. */
Reducer *frontier_reducer(Arena *arena, Evaluator *evaluator, Frontier *frontier);
