/* Breuer, Summer and Urosevic's fire-sale equilibrium. Each point climbs to its least fixed point, puts that aside,
 * and then descends to its greatest, at its own pace. */
#pragma once

#define PROGRAM_PRODUCTS 2
#define PROGRAM_IN_PLACE 0
#define PROGRAM_REGROUPS

#include "kernels/models/equilibrium_columns.h"

enum {
    P_MAX_LEVERAGE = OWN_POINT_ROW,
    P_IMPACT,
    P_TOLERANCE,
    P_MAX_ITERATIONS,
    P_ITERATIONS,
    P_STATUS,
    P_MOVED,
    P_DESCENDING,
    POINT_ROWS
};
/* B_LOSS and M_DISCOUNT are the latest, and so end as those of the greatest fixed point. */
enum { B_INITIAL_LOSS, B_SHOCKED_EQUITY, B_ILLIQUID, B_VALUE, B_SHARE_SOLD, B_LOSS, B_LOWER_LOSS, BANK_ROWS };
enum { M_PRICE, M_TRADE, M_DISCOUNT, M_LOWER_DISCOUNT, MARKET_ROWS };
enum { STEP_SALES, STEP_MARKDOWN };

#include "kernels/models/shock.h"

/* Single precision cannot tell fixed points apart to 1e-6. */
#ifdef STRESSGRID_F32
#define SAME_DISCOUNT 1e-4
#else
#define SAME_DISCOUNT 1e-6
#endif

/* How far single precision may be off in a discount, and the iterations that it is trusted for. */
#define DOUBTFUL_DISCOUNT 1e-5
enum { TRUSTED_ITERATIONS = 60 };

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

/* M_TRADE is each market's sales, at first prices, and then the fall in its price. */
SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SHARE_SOLD, M_TRADE) : holdings_product(job, M_TRADE, B_LOSS);
}

LANE_FN real discount(const Tile *t, int m, real sold) {
    return POINT(t, P_IMPACT) * given(t, ARRAY_IMPACT, m) * square_root(sold * MARKET(t, M_PRICE, m));
}

LANE_FN real largest_discount(const Tile *t, int m) {
    return discount(t, m, given(t, ARRAY_HELD, m));
}

LANE_FN real leverage_limit(const Tile *t, int i) {
    return POINT(t, P_MAX_LEVERAGE) * bank_factor(t, PARAM_MAX_LEVERAGE, i);
}

/* The assets that a bank holds beyond its limit, after a fire-sale loss. */
LANE_FN real excess_assets(const Tile *t, int i, real loss) {
    return (BANK(t, B_VALUE, i) - loss) -
           (leverage_limit(t, i) * (BANK(t, B_SHOCKED_EQUITY, i) - loss) - BANK(t, B_ILLIQUID, i));
}

LANE_FN real share_sold(const Tile *t, int i, real loss) {
    const real book = BANK(t, B_VALUE, i) - loss;
    const real share =
        choose(less(loss, BANK(t, B_SHOCKED_EQUITY, i)), clamp_share(excess_assets(t, i, loss) / book), splat(1));
    return only(is_positive(book), share);
}

LANE_FN void begin_banks(const Tile *t, real shock) {
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        const BankShock hit = bank_shock(t, B_INITIAL_LOSS, i, shock);
        BANK(t, B_INITIAL_LOSS, i) = whole_loss(hit);
        BANK(t, B_SHOCKED_EQUITY, i) = hit.equity - whole_loss(hit);
        BANK(t, B_ILLIQUID, i) = given(t, ARRAY_ILLIQUID, i) - hit.credit;
        BANK(t, B_VALUE, i) = holdings_value(t, M_PRICE, i, given(t, ARRAY_BOOK, i) - hit.on_prices);
        BANK(t, B_LOSS, i) = BANK(t, B_LOWER_LOSS, i) = splat(0);
        BANK(t, B_SHARE_SOLD, i) = share_sold(t, i, splat(0));
    }
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_parameter(t, P_MAX_LEVERAGE, PARAM_MAX_LEVERAGE);
    load_parameter(t, P_MAX_ITERATIONS, PARAM_MAX_ITERATIONS);
    set_point(t, P_TOLERANCE, larger(parameter(t, PARAM_TOLERANCE), constant(LEAST_TOLERANCE)));
    set_point(t, P_IMPACT, parameter(t, PARAM_KAPPA) / square_root(parameter(t, PARAM_DEPTH)));
    set_point(t, P_ITERATIONS, splat(0));
    set_point(t, P_MOVED, splat(0));
    set_point(t, P_DESCENDING, splat(0));
    set_point(t, ROW_DOUBT, splat(0));
    load_prices(t, M_PRICE, shock);
    begin_banks(t, shock);
    real worthless = splat(0);
    FOR_MARKETS (t, m) {
        const real largest = largest_discount(t, m);
        MARKET(t, M_DISCOUNT, m) = MARKET(t, M_LOWER_DISCOUNT, m) = splat(0);
        worthless += count_if(at_most(splat(1), largest));
        if (is_wary(t))
            doubt_if(t, is_near(largest, splat(1), constant(DOUBTFUL_DISCOUNT)));
    }
    const real invalid = count_if(is_positive(team_sum(t, worthless)));
    set_point(t, P_STATUS, invalid * splat(POINT_INVALID));
    set_point(t, ROW_LIVE, 1 - invalid);
}

LANE_FN void move_discounts(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE));
    real step = splat(0);
    FOR_MARKETS (t, m) {
        const real before = MARKET(t, M_DISCOUNT, m),
                   after = choose(live, discount(t, m, MARKET(t, M_TRADE, m)), before);
        step = larger(step, magnitude(after - before));
        MARKET(t, M_DISCOUNT, m) = after;
        MARKET(t, M_TRADE, m) = after * MARKET(t, M_PRICE, m);
    }
    raise_flag(t, P_MOVED, less(POINT(t, P_TOLERANCE), step));
}

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    if (step == STEP_SALES)
        move_discounts(t);
    else
        FOR_SHARE (t, i, first, last)
            BANK(t, B_SHARE_SOLD, i) = share_sold(t, i, BANK(t, B_LOSS, i));
}

/* With everything sold, the next iteration arrives at the largest discounts. */
LANE_FN void turn_round(const Tile *t, mask turning) {
    FOR_BANKS (t, i) {
        BANK(t, B_LOWER_LOSS, i) = choose(turning, BANK(t, B_LOSS, i), BANK(t, B_LOWER_LOSS, i));
        BANK(t, B_SHARE_SOLD, i) = choose(turning, splat(1), BANK(t, B_SHARE_SOLD, i));
    }
    FOR_MARKETS (t, m)
        MARKET(t, M_LOWER_DISCOUNT, m) = choose(turning, MARKET(t, M_DISCOUNT, m), MARKET(t, M_LOWER_DISCOUNT, m));
}

LANE_FN void program_close(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE)), descending = is_positive(POINT(t, P_DESCENDING));
    const real iterations = POINT(t, P_ITERATIONS) + count_if(live);
    const mask moved = either(is_positive(POINT(t, P_MOVED)), at_most(iterations, splat(0)));
    const mask goes_on = both(both(live, moved), less(iterations, POINT(t, P_MAX_ITERATIONS)));
    const mask ends = unless(live, goes_on), turning = unless(ends, descending);
    if (is_wary(t))
        doubt_if(t, less(splat(TRUSTED_ITERATIONS), iterations));
    if (team_any(t, turning))
        turn_round(t, turning);
    set_point(t, P_STATUS, larger(POINT(t, P_STATUS), count_if(both(ends, moved))));
    set_point(t, P_ITERATIONS, choose(turning, splat(-1), iterations));
    set_point(t, P_DESCENDING, count_if(either(descending, turning)));
    set_point(t, ROW_LIVE, count_if(either(goes_on, turning)));
    set_point(t, P_MOVED, splat(0));
}

LANE_FN real bound_loss(const Tile *t, int bound, int i) {
    return BANK(t, bound == BOUND_LOWER ? B_LOWER_LOSS : B_LOSS, i);
}

LANE_FN void emit_bound(const Tile *t, int bound) {
    const int at = EQUILIBRIUM_LOWER + bound * BOUND_FIELDS;
    real total = splat(0), sellers = total, lost = total, defaults = total, equity = total;
    FOR_BANKS (t, i) {
        const real loss = bound_loss(t, bound, i), first = first_equity(t, i),
                   left = BANK(t, B_SHOCKED_EQUITY, i) - loss;
        total += loss;
        equity += first;
        sellers += count_if(is_positive(share_sold(t, i, loss)));
        lost += smaller(first, BANK(t, B_INITIAL_LOSS, i) + loss);
        defaults += count_if(has_failed(left, first));
        if (is_wary(t)) {
            const real margin = constant(DOUBTFUL_DISCOUNT) * (first + BANK(t, B_VALUE, i));
            doubt_if(t, either(is_near(left, splat(0), margin),
                               is_near(excess_assets(t, i, loss), splat(0), leverage_limit(t, i) * margin)));
        }
    }
    emit_once(t, at + BOUND_FIRE_SALE_LOSS, team_sum(t, total));
    emit_once(t, at + BOUND_SELLERS, team_sum(t, sellers));
    emit_once(t, at + BOUND_EQUITY_LOSS_SHARE, share_of_equity(t, lost, equity));
    emit_once(t, at + BOUND_DEFAULTS, team_sum(t, defaults));
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int row = table_row(t, TABLE_BANKS, i, EQUILIBRIUM_BANK_FIELDS);
    const real equity = first_equity(t, i);
    emit(t, row + EQUILIBRIUM_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
    emit(t, row + EQUILIBRIUM_BANK_EQUITY_BEFORE, equity);
    emit(t, row + EQUILIBRIUM_BANK_LEVERAGE_BEFORE, leverage(total_assets(t, i), equity));
    for (int bound = 0; bound < BOUNDS; bound++) {
        const int at = row + EQUILIBRIUM_BANK_LOWER + bound * BANK_BOUND_FIELDS;
        const real loss = bound_loss(t, bound, i), share = share_sold(t, i, loss),
                   left = BANK(t, B_SHOCKED_EQUITY, i) - loss;
        emit(t, at + BANK_BOUND_LOSS, loss);
        emit(t, at + BANK_BOUND_SHARE_SOLD, share);
        emit(t, at + BANK_BOUND_EQUITY, left);
        emit(t, at + BANK_BOUND_LEVERAGE,
             leverage((1 - share) * (BANK(t, B_VALUE, i) - loss) + BANK(t, B_ILLIQUID, i), left));
    }
}

LANE_FN void emit_asset(const Tile *t, int m) {
    const int at = table_row(t, TABLE_ASSETS, m, EQUILIBRIUM_ASSET_FIELDS);
    emit(t, at + DISCOUNT_LOWER, MARKET(t, M_LOWER_DISCOUNT, m));
    emit(t, at + DISCOUNT_UPPER, MARKET(t, M_DISCOUNT, m));
    emit(t, at + DISCOUNT_MAX, largest_discount(t, m));
    emit(t, at + DISCOUNT_SHARE_OF_MAX, ratio(MARKET(t, M_LOWER_DISCOUNT, m), largest_discount(t, m)));
}

LANE_FN void program_finish(const Tile *t) {
    real initial = splat(0), apart = initial;
    FOR_BANKS (t, i)
        initial += BANK(t, B_INITIAL_LOSS, i);
    FOR_MARKETS (t, m) {
        const real gap = magnitude(MARKET(t, M_DISCOUNT, m) - MARKET(t, M_LOWER_DISCOUNT, m));
        apart += count_if(at_most(constant(SAME_DISCOUNT), gap));
    }
    emit_once(t, EQUILIBRIUM_INITIAL_LOSS, team_sum(t, initial));
    emit_once(t, EQUILIBRIUM_UNIQUE, 1 - count_if(is_positive(team_sum(t, apart))));
    for (int bound = 0; bound < BOUNDS; bound++)
        emit_bound(t, bound);
    emit_status(t, POINT(t, P_STATUS));
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            emit_asset(t, m);
}
