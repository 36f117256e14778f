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

/* A sale spreads, in part, to the assets that substitute for the one sold. An asset is in a substitution group of each
 * of these kinds. */
enum { SAME_ISSUER, SAME_SECTOR, SAME_BOTH, GROUP_KINDS };

enum {
    MATRIX_GROUPS = MATRIX_OWN, /* the members of each substitution group of two or more */
    MATRIX_SECTORS              /* each sector's assets, weighted by the banks' holdings */
};

enum {
    ARRAY_EXPECTED_LOSS = ARRAY_OWN,
    ARRAY_RISK_WEIGHT,
    ARRAY_ISSUER,
    ARRAY_SECTOR,
    ARRAY_RELATIVE_SMALLNESS, /* the least rwa over this bank's */
    ARRAY_INFORMED_SHARE,     /* of the shock, by expected loss */
    ARRAY_LIQUIDITY,          /* adv / volatility */
    ARRAY_PREFERENCE,         /* risk weight times liquidity, over its mean */
    ARRAY_GROUP,          /* int32, GROUP_KINDS per market: itself if alone, else the markets plus its group's row */
    ARRAY_GROUP_LIQUIDITY /* GROUP_KINDS per market: the liquidity of the group's other members */
};

enum { TABLE_SECTORS = TABLE_OWN };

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

enum { BAIL_IN_SECTOR_PRICE_FALL, BAIL_IN_SECTOR_FIELDS };

enum {
    BAIL_IN_ROUND_IS_BAIL_IN,
    BAIL_IN_ROUND_FIRE_SALE_LOSS,
    BAIL_IN_ROUND_HAIRCUT_LOSS,
    BAIL_IN_ROUND_BAIL_IN_LOSS,
    BAIL_IN_ROUND_FIELDS
};
