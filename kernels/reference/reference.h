/* Each model again, one point at a time and as its equations read. The tuned back ends are verified against these,
 * so nothing here may use their arithmetic, or anything prepared for them. The bank indices and the random words are
 * inputs to both. */
#pragma once

#include "kernels/accounts.h"
#include "kernels/books.h"
#include "kernels/job.h"

#include <math.h>
#include <setjmp.h>

/* Where a model's results go in a point's row. */
typedef struct {
    double *row;
    const int32_t *table_at;
    int recorded_rounds;
} Results;

/* How one bank fared. A round or an iteration of 0 means none. */
typedef struct {
    double equity, losses[CHANNELS];
    double required;     /* by its hurdle; NaN without one */
    double claim;        /* what a loan to it is worth in the end, as a share */
    bool closed, failed; /* the second as `defaults` counts it */
    int failed_in_round, closed_after_round, failed_in_iteration;
    int failed_in_step; /* in place of those, in a model whose channels all act at once; there `closed` is illiquid */
} BankOutcome;

/* Who lost because of whom, for a caller that asks. Starts zeroed. */
typedef struct {
    BankOutcome *outcomes;
    double *fire_sales; /* losers by sellers; NULL where they are not traced */
    Sparse loans;       /* the network that the model used, if any */
} Attribution;

typedef struct {
    const Books *system;
    const Scenario *scenarios; /* one, or the parts of a mix */
    const double *weights;     /* of those parts; NULL for one scenario */
    int part_count;
    const double *capital, *safe; /* per bank, as in a Job; either may be NULL */
    double value[PARAM_SLOTS];
    const double *const *by_bank; /* per slot, each bank's factor on the value; NULL where all banks are alike */
    uint64_t seed;
    Results results, upstream;
    Attribution *attribution; /* may be NULL */

    /* Set by reference_run. */
    void **memory;
    jmp_buf *escape;
} Point;

/* Runs a model and frees its memory. Returns false if there was not enough. Threads may call it. */
bool reference_run(void (*model)(Point *), Point *point);

/* Fills ACCOUNT_FIELDS numbers for one row of `groups`. */
void sum_accounts(const BankOutcome *outcomes, const Sparse *groups, int group, double *fields);

/* For the models. */

/* Zeros. Does not return if memory runs out. */
double *zeros(Point *point, size_t count);
/* The same for each of several pointers, given by their addresses. */
#define EACH_ZEROS(point, count, ...) zeros_at(point, count, (double **[]){__VA_ARGS__, NULL})
void zeros_at(Point *point, size_t count, double **const *places);
/* Frees all that came from `zeros` since point->memory was `mark`. */
void release_since(Point *point, void **mark);

/* One entry of an array that the model declares, or that its host code prepares for both implementations. */
static inline double input_at(const Point *point, int array, int entry) {
    return point->system->inputs.arrays[array][entry];
}

static inline double bank_value(const Point *point, int slot, int i) {
    return point->value[slot] * (point->by_bank[slot] ? point->by_bank[slot][i] : 1);
}

typedef struct {
    double *price;                    /* per market */
    double *loss, *credit, *illiquid; /* per bank; `illiquid` is T */
    double *assets;                   /* q, before the shock */
    double *equity;                   /* E0 */
    double *income;                   /* earned on a path; `loss` is net of it */
} Shocked;

static inline bool is_safe_bank(const Point *point, int i) {
    return point->safe && point->safe[i] > 0;
}

/* On a path, this gives the banks as they begin. */
Shocked apply_shock(Point *point);
/* One period's income and shock, counted from 0. `holding` is the value of each cell of the securities, and `capital`
 * is C. `closed` may be NULL. */
void apply_period(Point *point, const Shocked *shocked, int period, double *holding, double *capital,
                  const double *closed);
double *depths_at(Point *point, bool linear);
/* The share by which a sale lowers a price. Under exponential impact, `depth` has been multiplied by 1 - price_floor.
 */
double price_impact(const Point *point, double price, double quantity, double depth);
/* NULL if the table is not wanted. */
double *table_fields(const Results *results, int table, int row, int fields);
/* The first fields of bank i, from what it has left. */
void report_balance(double *fields, const Shocked *shocked, int i, double assets, double equity);
double equity_loss_share(const Point *point, const Shocked *shocked, const double *equity);
/* `closed` may be NULL. */
double count_defaults(const Point *point, const Shocked *shocked, const double *equity, const double *closed);

/* Per bank, the losses after the initial ones, and 1 if it has failed whatever its equity. Any may be NULL. */
typedef struct {
    const double *fire_sale, *interbank, *realised, *closed;
} Contagion;

/* The tables of kernels/accounts.h, and the same in the attribution. */
void report_accounts(Point *point, const Shocked *shocked, Contagion contagion);

static inline bool has_failed(double equity, double first) {
    return equity <= 1e-12 * first;
}

static inline double quotient(double numerator, double denominator) {
    return denominator == 0 ? 0 : numerator / denominator;
}

static inline double if_solvent(double equity, double value) {
    return equity > 0 ? value : NAN;
}

static inline double clamp(double x, double least, double most) {
    return fmin(fmax(x, least), most);
}
