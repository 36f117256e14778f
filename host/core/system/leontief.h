/* How a fall in one bank's assets spreads through the loans: the Leontief inverse (I - X diag(1/q))^-1. */
#pragma once

#include "host/core/system/system.h"

enum { MOST_FACTORED_BANKS = 5000 };

typedef struct {
    Sparse spillover; /* the inverse less the identity, if asked for */
    double *reach;    /* its column sums */
} Leontief;

/* Refuses a network in which a loss never dies away. */
Leontief leontief_solve(Arena *arena, const System *system, const double *inverse_assets, bool whole);
