/* Distribution functions, from Boost.Math. Threads may call them. Each gives NaN where it is undefined. */
#pragma once

#include "kernels/job.h"

/* Two-sided, from Student's t distribution. */
double p_value(double estimate, double standard_error, double degrees_of_freedom);
double normal_quantile(double share);
double distribution_quantile(const Distribution *distribution, double share);

/* Fills `count` rows of `dimensions` numbers between 0 and 1: Sobol's sequence under a random linear scramble and
 * shift. Returns false if there are too many dimensions, or too little memory. */
bool scrambled_sobol(uint64_t seed, int dimensions, int count, double *points);
