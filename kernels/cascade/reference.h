/* The reference's cascade, in the pieces that the coupled model needs too. */
#pragma once

#include "kernels/reference/reference.h"

typedef struct {
    int cell;
    double capacity; /* delta / V */
    double relief;
} Candidate;

typedef struct {
    Point *point;
    const Sparse *cells;
    bool linear;
    Shocked shocked;
    double *delta, *market_sold;
    double *holding, *share; /* V and G, per cell */
    double *capital, *loss, *round_loss, *sold, *closed;
    double *unbooked; /* interbank losses, which step 1 sees under joint coupling */
    Candidate *candidates;
    int periods_begun, round, last_round; /* the last two are counted over all periods */
    bool cut_short;
} Cascade;

void reference_cascade(Point *point);

Cascade open_cascade(Point *point);
double book_of(const Cascade *cascade, int i);
/* Begins one, or returns false after the last. A point without a path has one. */
bool next_period(Cascade *cascade);
/* Step 1. Returns the number of sellers if another round follows, and otherwise 0. */
int decide_round(Cascade *cascade);
/* Steps 2 to 5. */
void play_round(Cascade *cascade, const Results *results, int sellers);
void report_cascade(const Cascade *cascade, const Results *results);

/* The reference cascade's regressions.
 * Fills FIT_FIELDS numbers. */
void regress_on_index(Point *point, const double *losses, double *fit);
/* Fills MOMENTS_FIELDS numbers. */
void cross_products(Point *point, const double *losses, double *moments);
