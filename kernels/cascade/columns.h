/* The cascade's own parameters and arrays, and where its results go. */
#pragma once

#include "kernels/job.h"

enum {
    PARAM_BUFFER = PARAM_OWN,
    PARAM_LIQUIDATION,
    PARAM_REGRESSOR,
    PARAM_MIN_CAPITAL_RATIO,
    PARAM_FAILURE_RATIO,
    PARAM_OPENING_BREACH,
    CASCADE_PARAMS_END
};
enum { BREACH_SELL, BREACH_TOLERATE };
enum { LIQUIDATION_PROPORTIONAL, LIQUIDATION_OPTIMAL };

enum { MATRIX_WEIGHTED_HOLDINGS = MATRIX_OWN /* the holdings times their risk weights, under a capital ratio */ };
enum {
    ARRAY_RISK_WEIGHT = ARRAY_OWN,
    ARRAY_OTHER_RWA, /* risk-weighted assets that are not marketable, under a capital ratio */
    ARRAY_INDEX,     /* a run of all banks for each option of PARAM_REGRESSOR */
    ARRAY_LOG_INDEX, /* the same as log10; NaN where an index is zero */
    CASCADE_ARRAYS_END
};
enum { TABLE_FIT = TABLE_OWN, TABLE_MOMENTS };

enum { FIT_SLOPE, FIT_INTERCEPT, FIT_R2, FIT_N, FIT_SLOPE_SE, FIT_INTERCEPT_SE, FIT_FIELDS };

enum {
    CASCADE_INITIAL_LOSS = 1,
    CASCADE_INCOME,
    CASCADE_FIRE_SALE_LOSS,
    CASCADE_SOLD,
    CASCADE_SELLERS,
    CASCADE_ROUNDS,
    CASCADE_EQUITY_LOSS_SHARE,
    CASCADE_DEFAULTS,
    CASCADE_FIT, /* the FIT_ fields up to FIT_N */
    CASCADE_COLUMNS = CASCADE_FIT + FIT_N + 1
};

enum {
    CASCADE_BANK_FIRE_SALE_LOSS = BANK_OWN,
    CASCADE_BANK_SOLD,
    CASCADE_BANK_INDEX,
    CASCADE_BANK_INCOME,
    CASCADE_BANK_FIELDS
};

enum {
    CASCADE_ROUND_SOLD,
    CASCADE_ROUND_SELLERS,
    CASCADE_ROUND_LOSS,
    CASCADE_ROUND_FIT,
    CASCADE_ROUND_FIELDS = CASCADE_ROUND_FIT + FIT_FIELDS
};

/* Per bank, what NEVA needs of a cascade; and after a path, which it cannot retrace. Each field has all banks together.
 */
enum { HANDOFF_LOSS, HANDOFF_BOOK, HANDOFF_CLOSED, HANDOFF_FIELDS };
enum { HANDOFF_INITIAL_LOSS = HANDOFF_FIELDS, HANDOFF_ILLIQUID, HANDOFF_INCOME, HANDOFF_PATH_FIELDS };

/* For the stepwise regression: the number of banks, then the centred cross products of the first four log indices
 * and the log loss, as a square matrix. */
enum { MOMENT_LOSS = 4, MOMENT_ORDER, MOMENTS_N = 0, MOMENTS_MATRIX, MOMENTS_FIELDS = 1 + MOMENT_ORDER * MOMENT_ORDER };
