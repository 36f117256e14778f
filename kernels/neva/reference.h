/* The reference's interbank valuation, in the pieces that the coupled model needs too. */
#pragma once

#include "kernels/cascade/reference.h"

typedef struct {
    Point *point;
    Shocked shocked;
    double *fire_sale, *external, *start, *liabilities, *equity;
    double *claim;        /* V */
    const double *closed; /* NULL without a cascade */
} Network;

void reference_neva(Point *point);

Network open_network(Point *point, Shocked shocked);
/* Afresh, from the banks as the shock and the cascade, which may be NULL, have left them. Returns the status. */
int solve_network(const Network *network, const Cascade *cascade);
void report_network(const Network *network);
