/* Each model again, one point at a time and as its equations read. The tuned back ends are verified against these,
 * so nothing here may use their arithmetic, or anything prepared for them. The bank indices and the random words are
 * inputs to both. */
#pragma once

#include "host/system/system.h"
#include "kernels/job.h"

#include <math.h>

/* Where a model's results go in a point's row. */
typedef struct {
    double *row;
    const int32_t *table_at;
    int recorded_rounds;
} Results;

typedef struct {
    const System *system;
    const Scenario *scenario;
    const double *indices; /* INDEX_COUNT runs of banks */
    double value[PARAM_SLOTS];
    uint64_t seed;
    Results results, upstream;
    Scope *scope; /* set by reference_run */
} Point;

void reference_cascade(Point *point);
void reference_neva(Point *point);
void reference_coupled(Point *point);
void reference_equilibrium(Point *point);
void reference_accounting(Point *point);
void reference_bail_in(Point *point);

/* Runs a model and frees its memory. Returns false if there was not enough. Threads may call it. */
bool reference_run(void (*model)(Point *), Point *point);

/* For the models. */

/* Zeros. Does not return if memory runs out. */
double *zeros(Point *point, size_t count);

typedef struct {
    double *price;                    /* per market */
    double *loss, *credit, *illiquid; /* per bank; `illiquid` is T */
    double *assets;                   /* q, before the shock */
} Shocked;

Shocked apply_shock(Point *point);
double *depths_at(Point *point, bool linear);
/* NULL if the table is not wanted. */
double *table_fields(const Results *results, int table, int row, int fields);
double equity_loss_share(const System *system, const double *equity);
double count_defaults(const System *system, const double *equity);

static inline double quotient(double numerator, double denominator) {
    return denominator == 0 ? 0 : numerator / denominator;
}

static inline double if_solvent(double equity, double value) {
    return equity > 0 ? value : NAN;
}

static inline double clamp(double x, double least, double most) {
    return fmin(fmax(x, least), most);
}
