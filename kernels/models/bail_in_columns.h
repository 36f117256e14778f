/* The bail-in model's own parameters and arrays, and where its results go. */
#pragma once

#include "kernels/job.h"

enum {
    PARAM_RANDOM_SHARE = PARAM_OWN,
    PARAM_LOSS_RISK_WEIGHT,
    PARAM_SHOCK_DISPERSION,
    PARAM_LIQUID_SHARE,
    PARAM_HAIRCUT,
    PARAM_ACTIVATION,
    PARAM_PECKING_DISPERSION,
    PARAM_PECKING_RANDOMNESS,
    PARAM_SECTOR_SUBSTITUTION,
    PARAM_ISSUER_SUBSTITUTION,
    PARAM_RESOLUTION_RATIO,
    PARAM_RECAPITALISATION,
    PARAM_IN_SAMPLE_SHARE,
    PARAM_REAL_COST,
    PARAM_COST_BASE,
    PARAM_CAPITAL_REQUIREMENT
};

/* The ways in which two assets can be alike. */
enum { KIN_ISSUER, KIN_SECTOR, KIN_BOTH, KINSHIPS };

enum {
    MATRIX_GROUPS = MATRIX_OWN, /* the members of each group of two or more kin */
    MATRIX_SECTORS,             /* each sector's assets, weighted by the banks' holdings */
    MATRIX_LEDGER /* the holdings cut into bands of markets, one below the other: a row for each band and bank */
};

enum {
    ARRAY_RWA = ARRAY_OWN,
    ARRAY_RELATIVE_SMALLNESS, /* the least rwa over this bank's */
    ARRAY_INFORMED_SHARE,     /* of the shock, by expected loss */
    ARRAY_RISK_WEIGHT,
    ARRAY_LIQUIDITY,     /* adv / volatility */
    ARRAY_PREFERENCE,    /* risk weight times liquidity, over its mean */
    ARRAY_KIN_GROUP,     /* int32, KINSHIPS per asset: itself if alone, else the markets plus its group's row */
    ARRAY_KIN_LIQUIDITY, /* KINSHIPS per asset: the liquidity of the group's other members */
    ARRAY_LEDGER_CELL,   /* int32: for each cell of MATRIX_HOLDINGS, the same cell in MATRIX_LEDGER */
    ARRAY_HOLDER_ENTRY,  /* int32: likewise for each cell of MATRIX_HOLDERS */
};

enum {
    BAIL_IN_INITIAL_LOSS = 1,
    BAIL_IN_FIRE_SALE_LOSS,
    BAIL_IN_HAIRCUT_LOSS,
    BAIL_IN_LOSS,
    BAIL_IN_RESOLVED,
    BAIL_IN_AMPLIFICATION_SHARE,
    BAIL_IN_AMPLIFICATION_PP,
    BAIL_IN_ROUNDS,
    BAIL_IN_COLUMNS
};

enum {
    BAIL_IN_BANK_INITIAL_LOSS,
    BAIL_IN_BANK_FIRE_SALE_LOSS,
    BAIL_IN_BANK_HAIRCUT_LOSS,
    BAIL_IN_BANK_CREDITOR_LOSS,
    BAIL_IN_BANK_RECAPITALISED,
    BAIL_IN_BANK_EQUITY_BEFORE,
    BAIL_IN_BANK_EQUITY_AFTER,
    BAIL_IN_BANK_RATIO_BEFORE,
    BAIL_IN_BANK_RATIO_AFTER,
    BAIL_IN_BANK_FIELDS
};

enum { BAIL_IN_ASSET_SOLD, BAIL_IN_ASSET_PRICE, BAIL_IN_ASSET_FIELDS };
enum { BAIL_IN_SECTOR_PRICE_FALL, BAIL_IN_SECTOR_FIELDS };

enum {
    BAIL_IN_ROUND_IS_BAIL_IN,
    BAIL_IN_ROUND_FIRE_SALE_LOSS,
    BAIL_IN_ROUND_HAIRCUT_LOSS,
    BAIL_IN_ROUND_BAIL_IN_LOSS,
    BAIL_IN_ROUND_FIELDS
};
