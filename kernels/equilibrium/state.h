/* The equilibrium's state, what a bank sells at given losses, and a point's set-up. */
#pragma once

#include "kernels/equilibrium/columns.h"

enum {
    P_STATUS = OWN_POINT_ROW,
    P_MAX_LEVERAGE,
    P_TOLERANCE,
    P_MAX_ITERATIONS,
    P_ITERATIONS,
    P_SAFE_ITERATIONS, /* up to B_SAFE_SHARE, so that steps which are rolled back do not count */
    P_DESCENDING,      /* 0 on the climb to the least fixed point, and 1 on the descent to the greatest */
    P_REGIMES_APART,   /* in the descent, the changes of regime that lie between here and the least fixed point */
    P_SMOOTH_STEPS,    /* since a bank last changed its regime */
    P_LAST_SECANT,     /* for anderson_total */
    P_ANDERSON,        /* one of the next, since that change */
    POINT_ROWS
};
enum { ANDERSON_FORBIDDEN = -1, ANDERSON_UNUSED, ANDERSON_USED };
/* B_LOSS and M_FALL are the latest, and so end as those of the descent. */
enum {
    B_INITIAL_LOSS,
    B_SHOCKED_EQUITY,
    B_ILLIQUID,
    B_VALUE,
    B_LOSS,
    B_LOWER_LOSS,
    B_EXCESS,     /* the assets beyond its limit, before any fire sale */
    B_OWN_IMPACT, /* the least that this grows by, per share that the bank itself sells */
    B_THRESHOLD,  /* screening: a bank is passed over until its loss exceeds this, or in the descent minus its loss */
    B_SHARE_SOLD, /* from which the falls come */
    B_SAFE_SHARE, /* the last target before an Anderson step */
    B_TARGET,     /* the share that a plain step leads to */
    B_HISTORY,    /* four fields, for kernels/solvers/anderson.h */
    BANK_ROWS = B_HISTORY + 4,
    B_TOP = B_LOWER_LOSS /* the share at which the descent will start; if that is 1, its threshold, which is negative */
};
/* A fall is a discount times the price after the shock. It is M_IMPACT times the root of the amount sold, at first
 * prices. */
enum { M_INVERSE_PRICE, M_IMPACT, M_FALL, M_LOWER_FALL, MARKET_ROWS };

#include "kernels/common/shock.h"

/* So that rounding does not decide for a bank that is exactly at its limit. */
#ifdef STRESSGRID_F32
#define LEVERAGE_SLACK 5e-7
#else
#define LEVERAGE_SLACK 1e-12
#endif

/* How far single precision may be off in a discount, and the slowest convergence that it is trusted with. */
#define F32_DISCOUNT_ERROR 1e-5
#define TRUSTED_SHRINKAGE 0.125
enum { TRUSTED_ITERATIONS = 60 };
/* As a share of a bank's book. At 1 its step would be endless. */
#define MOST_OWN_IMPACT 0.95
/* A screening threshold is early by this share, so that rounding cannot make it late. */
#define EARLY_THRESHOLD 1e-5

/* Whether the descent has reached the regimes of the least fixed point, which must have been found. */
LANE_FN mask is_proven_unique(const Tile *t) {
    const real descending = may_take(t->job, FAST_EARLY_STOP) ? POINT(t, P_DESCENDING) : splat(0);
    return less(POINT(t, P_STATUS) + magnitude(POINT(t, P_REGIMES_APART)), descending);
}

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
    return multiply_add(leverage_limit(t, i) - 1, loss, BANK(t, B_EXCESS, i));
}

/* Such a bank sells all. Its excess need not show it, because a credit loss on bonds can take B_ILLIQUID below zero. */
LANE_FN mask is_insolvent(const Tile *t, int i, real loss) {
    return at_most(BANK(t, B_SHOCKED_EQUITY, i), loss);
}

/* The share that a bank must sell, if it sells `share` now, and allows for the least that the difference does to its
 * own losses. That lies short of the next share at which it would rest, so no fixed point is passed. For a bank with no
 * book this is 0 or 1, which moves no price. */
LANE_FN real target_share(const Tile *t, int i, real share, real loss) {
    const real harm = BANK(t, B_OWN_IMPACT, i);
    const real needed = multiply_add(-harm, share, excess_assets(t, i, loss)) / (BANK(t, B_VALUE, i) - loss - harm);
    return choose(is_insolvent(t, i, loss), splat(1), clamp_share(needed));
}

LANE_FN mask sells_in_part(real share) {
    return both(is_positive(share), less(share, splat(1)));
}

/* The screening threshold of a bank that is never, or else always, to be looked at. */
LANE_FN real never_or_always(mask never) {
    return choose(never, constant(HUGE_REAL), constant(-HUGE_REAL));
}

LANE_FN void start_from(const Tile *t, int i, mask where, real share) {
    BANK(t, B_SHARE_SOLD, i) = choose(where, share, BANK(t, B_SHARE_SOLD, i));
    BANK(t, B_TARGET, i) = choose(where, share, BANK(t, B_TARGET, i));
    BANK(t, B_SAFE_SHARE, i) = choose(where, share, BANK(t, B_SAFE_SHARE, i));
}

/* At an impact of 1. Until the iteration begins, M_FALL holds the fall if all is sold, and M_LOWER_FALL the slope
 * there, which is the least. */
LANE_FN void shock_markets(const Tile *t) {
    FOR_MARKETS (t, m) {
        const real price = MARKET(t, M_FALL, m), impact = given(t, ARRAY_IMPACT, m) * square_root(price) * price;
        const real root = square_root(given(t, ARRAY_HELD, m));
        MARKET(t, M_INVERSE_PRICE, m) = ratio(splat(1), price);
        MARKET(t, M_IMPACT, m) = impact;
        MARKET(t, M_FALL, m) = impact * root;
        MARKET(t, M_LOWER_FALL, m) = ratio(impact, 2 * root);
    }
    team_sync(t);
}

/* Leaves each bank's loss if all is sold in B_LOSS, and its slope in the bank's own share in B_OWN_IMPACT. */
LANE_FN void mark_down_fully(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    FOR_BANKS (t, i) {
        real loss = splat(0), slope = loss;
        FOR_CELLS (holdings, i, cell) {
            const real held = cell_value(holdings, cell);
            loss = multiply_add(held, MARKET(t, M_FALL, holdings->index[cell]), loss);
            slope = multiply_add(held * held, MARKET(t, M_LOWER_FALL, holdings->index[cell]), slope);
        }
        BANK(t, B_LOSS, i) = loss;
        BANK(t, B_OWN_IMPACT, i) = slope;
    }
}

/* All that depends on the shock alone. */
STEP_FN void program_set_up(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_prices(t, M_FALL, shock);
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i)
        take_shock(t, B_INITIAL_LOSS, M_FALL, i, shock);
    team_sync(t);
    shock_markets(t);
    mark_down_fully(t);
}

/* Climbing, a bank that sells all is settled for good, and one that sells nothing until it breaches its limit or fails.
 * Descending, it is the other way round. */
LANE_FN void set_thresholds(const Tile *t, int i, real bottom, real top) {
    const real limit = leverage_limit(t, i), equity = BANK(t, B_SHOCKED_EQUITY, i), excess = BANK(t, B_EXCESS, i);
    const real starts = constant(1 - EARLY_THRESHOLD) * smaller(-excess / (limit - 1), equity);
    const real sells_all = constant(1 + EARLY_THRESHOLD) * smaller((BANK(t, B_VALUE, i) - excess) / limit, equity);
    BANK(t, B_THRESHOLD, i) = choose(is_positive(bottom), never_or_always(at_most(splat(1), bottom)), starts);
    BANK(t, B_TOP, i) = choose(less(top, splat(1)), top, -larger(sells_all, constant(TINY_REAL)));
}

LANE_FN void begin_banks(const Tile *t, real impact) {
    const real own_impact = takes(t, FAST_OWN_IMPACT) ? impact : splat(0);
    FOR_BANKS (t, i) {
        const real limit = leverage_limit(t, i), value = BANK(t, B_VALUE, i), most = impact * BANK(t, B_LOSS, i);
        const real harm = positive_part(limit - 1) * own_impact * BANK(t, B_OWN_IMPACT, i);
        BANK(t, B_EXCESS, i) = value - (limit * BANK(t, B_SHOCKED_EQUITY, i) - BANK(t, B_ILLIQUID, i));
        BANK(t, B_OWN_IMPACT, i) = smaller(harm, constant(MOST_OWN_IMPACT) * (value - most));
        const real bottom = target_share(t, i, splat(0), splat(0));
        set_thresholds(t, i, bottom, target_share(t, i, splat(1), most));
        BANK(t, B_SHARE_SOLD, i) = BANK(t, B_TARGET, i) = BANK(t, B_SAFE_SHARE, i) = bottom;
        BANK(t, B_LOSS, i) = splat(0);
        FOR_EACH_OF (field, BANK_ROWS - B_HISTORY)
            BANK(t, B_HISTORY + field, i) = splat(0);
    }
}

/* Returns 1 at the points where a discount could reach the whole price. */
LANE_FN real begin_markets(const Tile *t, real impact) {
    real worthless = splat(0);
    FOR_MARKETS (t, m) {
        const real largest = impact * discount(t, M_FALL, m);
        MARKET(t, M_IMPACT, m) *= impact;
        worthless += count_if(at_most(splat(1), largest));
        if (in_mixed_precision(t))
            needs_double_if(t, is_near(largest, splat(1), constant(F32_DISCOUNT_ERROR)));
    }
    return count_if(is_positive(team_sum(t, worthless)));
}

LANE_FN void program_begin(const Tile *t) {
    const real impact = parameter(t, PARAM_KAPPA) / square_root(parameter(t, PARAM_DEPTH));
    set_point(t, P_MAX_LEVERAGE, parameter(t, PARAM_MAX_LEVERAGE) * constant(1 + LEVERAGE_SLACK));
    load_parameter(t, P_MAX_ITERATIONS, PARAM_MAX_ITERATIONS);
    set_point(t, P_TOLERANCE, larger(parameter(t, PARAM_TOLERANCE), constant(LEAST_TOLERANCE)));
    for (int row = P_ITERATIONS; row < POINT_ROWS; row++)
        set_point(t, row, splat(0));
    set_point(t, ROW_NEEDS_DOUBLE, splat(0));
    begin_banks(t, impact);
    const real invalid = begin_markets(t, impact);
    set_point(t, P_STATUS, invalid * splat(POINT_INVALID));
    set_point(t, ROW_LIVE, 1 - invalid);
}
