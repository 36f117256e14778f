/* The equilibrium's state, what a bank sells at given losses, and a point's set-up. */
#pragma once

#include "kernels/models/equilibrium_columns.h"

enum {
    P_MAX_LEVERAGE = OWN_POINT_ROW,
    P_TOLERANCE,
    P_MAX_ITERATIONS,
    P_ITERATIONS,
    P_STATUS,
    P_MOVED,
    P_DESCENDING,
    P_SQUARE, /* this step's changes in the discounts, times themselves and times those of the step before */
    P_OVERLAP,
    P_LAST_SQUARE,
    P_RATE,    /* at which plain steps would shrink, as seen a step ago */
    P_STRETCH, /* the factor on the next step; then the same on the last */
    P_LAST_STRETCH,
    P_HASTE,           /* one of the next */
    P_SAFE_ITERATIONS, /* up to B_SAFE_LOSS, so that steps which are taken back do not count */
    P_ASTRAY,          /* 1 if the discounts are not those that the shares sold came from */
    P_PROVABLE,        /* 1 if the coming step of the descent may prove that there is no other fixed point */
    P_UNPROVEN,        /* 1 if it has not */
    P_SOLD_OUT,        /* the banks that sell all; then the same at the least fixed point */
    P_LOWER_SOLD_OUT,
    P_SWITCHED, /* 1 if in this step some bank has started or stopped selling, or selling all */
    POINT_ROWS
};
enum { HASTE_FORBIDDEN = -1, HASTE_UNUSED, HASTE_USED };
/* B_LOSS and M_FALL are the latest, and so end as those of the greatest fixed point. */
enum {
    B_INITIAL_LOSS,
    B_SHOCKED_EQUITY,
    B_ILLIQUID,
    B_VALUE,
    B_SHARE_SOLD,
    B_LOSS,
    B_LOWER_LOSS,
    B_SAFE_LOSS,
    BANK_ROWS
};
/* A fall is a discount times the price after the shock. It is M_IMPACT times the root of M_SOLD, at first prices. */
enum { M_INVERSE_PRICE, M_IMPACT, M_SOLD, M_FALL, M_STEP, M_LOWER_FALL, MARKET_ROWS };

#include "kernels/models/shock.h"

/* How far single precision may be off in a discount, and the iterations that it is trusted for. */
#define DOUBTFUL_DISCOUNT 1e-5
enum { TRUSTED_ITERATIONS = 60, TRUSTED_STRETCH = 8 };

LANE_FN real discount(const Tile *t, int fall_field, int m) {
    return MARKET(t, fall_field, m) * MARKET(t, M_INVERSE_PRICE, m);
}

LANE_FN real largest_discount(const Tile *t, int m) {
    return discount(t, M_IMPACT, m) * square_root(given(t, ARRAY_HELD, m));
}

LANE_FN real leverage_limit(const Tile *t, int i) {
    return POINT(t, P_MAX_LEVERAGE) * bank_factor(t, PARAM_MAX_LEVERAGE, i);
}

/* The assets that a bank holds beyond its limit, after a fire-sale loss. */
LANE_FN real excess_assets(const Tile *t, int i, real loss) {
    return (BANK(t, B_VALUE, i) - loss) -
           (leverage_limit(t, i) * (BANK(t, B_SHOCKED_EQUITY, i) - loss) - BANK(t, B_ILLIQUID, i));
}

/* For a bank with no book this is 0 or 1, which moves no price. */
LANE_FN real share_offered(const Tile *t, int i, real loss) {
    const real share = clamp_share(excess_assets(t, i, loss) / (BANK(t, B_VALUE, i) - loss));
    return choose(less(loss, BANK(t, B_SHOCKED_EQUITY, i)), share, splat(1));
}

LANE_FN real share_sold(const Tile *t, int i, real loss) {
    return only(less(loss, BANK(t, B_VALUE, i)), share_offered(t, i, loss));
}

/* Until the iteration begins, M_SOLD holds the prices. */
LANE_FN void begin_banks(const Tile *t, real shock) {
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        take_shock(t, B_INITIAL_LOSS, M_SOLD, i, shock);
        BANK(t, B_LOSS, i) = BANK(t, B_LOWER_LOSS, i) = BANK(t, B_SAFE_LOSS, i) = splat(0);
        BANK(t, B_SHARE_SOLD, i) = share_offered(t, i, splat(0));
    }
}

/* Returns 1 at the points where a discount could reach the whole price. */
LANE_FN real begin_markets(const Tile *t) {
    const real impact = parameter(t, PARAM_KAPPA) / square_root(parameter(t, PARAM_DEPTH));
    real worthless = splat(0);
    FOR_MARKETS (t, m) {
        const real price = MARKET(t, M_SOLD, m);
        MARKET(t, M_INVERSE_PRICE, m) = ratio(splat(1), price);
        MARKET(t, M_IMPACT, m) = impact * given(t, ARRAY_IMPACT, m) * square_root(price) * price;
        MARKET(t, M_FALL, m) = MARKET(t, M_STEP, m) = MARKET(t, M_LOWER_FALL, m) = splat(0);
        const real largest = largest_discount(t, m);
        worthless += count_if(at_most(splat(1), largest));
        if (is_wary(t))
            doubt_if(t, is_near(largest, splat(1), constant(DOUBTFUL_DISCOUNT)));
    }
    return count_if(is_positive(team_sum(t, worthless)));
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_parameter(t, P_MAX_LEVERAGE, PARAM_MAX_LEVERAGE);
    load_parameter(t, P_MAX_ITERATIONS, PARAM_MAX_ITERATIONS);
    set_point(t, P_TOLERANCE, larger(parameter(t, PARAM_TOLERANCE), constant(LEAST_TOLERANCE)));
    set_point(t, P_ITERATIONS, splat(0));
    for (int row = P_MOVED; row < POINT_ROWS; row++)
        set_point(t, row, splat(row == P_STRETCH || row == P_LAST_STRETCH ? 1 : 0));
    set_point(t, ROW_DOUBT, splat(0));
    load_prices(t, M_SOLD, shock);
    begin_banks(t, shock);
    const real invalid = begin_markets(t);
    set_point(t, P_STATUS, invalid * splat(POINT_INVALID));
    set_point(t, ROW_LIVE, 1 - invalid);
}
