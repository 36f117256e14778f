/* Sobol indices of one output over a full grid, exact and in one pass.
 *
 * An axis's first-order share is the variance of the output's means at its steps. Its total share is the mean
 * variance along its lines, which Welford's update gets from each line's running mean. */
#pragma once

#include "host/analysis/shelf.h"
#include "host/sweep/grid.h"

typedef struct {
    const Grid *grid;
    double origin; /* the first value; all sums are of distances from it */
    double sum, squares, largest;
    int64_t undefined;
    struct {
        Shelf means;
        double *step_sums, line_squares;
    } axes[MOST_AXES];
} Sobol;

void sobol_start(Scope *scope, Sobol *sobol, const Grid *grid, const char *folder, ShelfFile *file);
/* Returns 0 or an errno. Threads may work on different outputs at once. */
int sobol_add(Sobol *sobol, const double *values, int64_t first, int count);
double sobol_variance(const Sobol *sobol);
double sobol_first_order(const Sobol *sobol, int axis);
double sobol_total(const Sobol *sobol, int axis);

/* Estimates the share of the variance of `outcomes` that is a function of `inputs`, which `order` sorts. */
double explained_share(Scope *scope, const double *inputs, const int *order, const double *outcomes, int count);
