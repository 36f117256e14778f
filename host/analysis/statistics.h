/* Correlations and significance. Each gives NaN where it is undefined, as with a constant variable. */
#pragma once

#include "host/base/scope.h"

double pearson(const double *x, const double *y, int count);
/* From 1, with ties sharing their mean rank. */
double *ranks_of(Scope *scope, const double *values, int count);
double spearman(Scope *scope, const double *x, const double *y, int count);
/* Tau-b, in time n log n. */
double kendall(Scope *scope, const double *x, const double *y, int count);
/* Two-sided, from Student's t distribution. Threads may call it. */
double p_value(double estimate, double standard_error, double degrees_of_freedom);
/* Positions in order of falling value; ties keep their order, and NaN comes last. */
int *falling_order(Scope *scope, const double *values, int count);
