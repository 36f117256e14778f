/* The reference cascade's regressions. */
#pragma once

#include "kernels/reference/reference.h"

/* Fills FIT_FIELDS numbers. */
void regress_on_index(Point *point, const double *losses, double *fit);
/* Fills MOMENTS_FIELDS numbers. */
void cross_products(Point *point, const double *losses, double *moments);
