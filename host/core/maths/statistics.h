/* Correlations and ranks. Each gives NaN where it is undefined, as with a constant variable. */
#pragma once

#include "host/core/base/arena.h"

double pearson(const double *x, const double *y, int count);
/* From 1, with ties sharing their mean rank. */
double *ranks_of(Arena *arena, const double *values, int count);
/* The same, given their falling_order. */
double *ranks_in_order(Arena *arena, const double *values, const int *order, int count);
double spearman(Arena *arena, const double *x, const double *y, int count);
/* Tau-b, in time n log n. */
double kendall(Arena *arena, const double *x, const double *y, int count);
/* Positions in order of falling value; ties keep their order, and NaN comes last. */
int *falling_order(Arena *arena, const double *values, int count);
/* Estimates the share of the variance of `outcomes` that is a function of `inputs`, which are sorted. */
double explained_share(const double *inputs, const double *outcomes, int count);
