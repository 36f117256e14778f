/* First-order and total indices of drawn parameters from Saltelli's design, by the estimators of Saltelli and others
 * (2010). Where the grid has other axes, a first-order index is that of the output's mean over them, and a total index
 * the mean of those at their points; both are shares of the whole variance. */
#pragma once

#include "host/core/plan/plan.h"

typedef struct {
    double value, low, high; /* with its 95% interval */
} Estimate;

size_t saltelli_state_size(const Plan *plan);
void saltelli_add(const Plan *plan, double *state, const Batch *batch);
/* Of drawn parameter number `drawn`. Returns how many base samples had no undefined value, and so were used. */
int saltelli_indices(Arena *arena, const Plan *plan, const double *state, int column, int drawn, Estimate *first_order,
                     Estimate *total);
