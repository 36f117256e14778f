/* Breuer, Summer and Urosevic's fire-sale equilibrium. The least and the greatest fixed point are iterated side by
 * side; fields that exist for each are followed by their twin, so that `field + bound` names either. */
#pragma once

#define PROGRAM_PRODUCTS 4
#define PROGRAM_IN_PLACE 0

#include "kernels/models/equilibrium_columns.h"

enum {
    P_MAX_LEVERAGE = ROW_LIVE + 1,
    P_IMPACT,
    P_TOLERANCE,
    P_ITERATIONS_LEFT,
    P_STATUS,
    P_MOVED,
    P_MOVING = P_MOVED + BOUNDS,
    POINT_ROWS = P_MOVING + BOUNDS
};
enum { B_INITIAL_LOSS, B_ILLIQUID, B_VALUE, B_SHARE_SOLD, B_LOSS, BANK_ROWS = B_LOSS + BOUNDS };
enum { M_PRICE, M_SOLD, M_DISCOUNT, M_MARKDOWN = M_DISCOUNT + BOUNDS, MARKET_ROWS = M_MARKDOWN + BOUNDS };

#include "kernels/models/shock.h"

/* Single precision cannot tell fixed points apart to 1e-6. */
#ifdef STRESSGRID_F32
#define SAME_DISCOUNT 1e-4
#else
#define SAME_DISCOUNT 1e-6
#endif

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN Product program_product(const Job *job, int stage) {
    const int bound = stage / 2;
    return stage % 2 ? holders_product(job, B_SHARE_SOLD, M_SOLD)
                     : holdings_product(job, M_MARKDOWN + bound, B_LOSS + bound);
}

/* `sold` is at first prices. */
LANE_FN real discount(const Tile *t, int m, real sold) {
    return POINT(t, P_IMPACT) * given(t, ARRAY_IMPACT, m) * square_root(sold * MARKET(t, M_PRICE, m));
}

LANE_FN real largest_discount(const Tile *t, int m) {
    return discount(t, m, given(t, ARRAY_HELD, m));
}

LANE_FN void set_discount(const Tile *t, int bound, int m, real value) {
    MARKET(t, M_DISCOUNT + bound, m) = value;
    MARKET(t, M_MARKDOWN + bound, m) = value * MARKET(t, M_PRICE, m);
}

LANE_FN real equity_left(const Tile *t, int bound, int i) {
    return given(t, ARRAY_EQUITY, i) - BANK(t, B_INITIAL_LOSS, i) - BANK(t, B_LOSS + bound, i);
}

LANE_FN real share_sold(const Tile *t, int bound, int i) {
    const real left = equity_left(t, bound, i), book = BANK(t, B_VALUE, i) - BANK(t, B_LOSS + bound, i);
    const real room = POINT(t, P_MAX_LEVERAGE) * left - BANK(t, B_ILLIQUID, i);
    const real share = choose(is_positive(left), clamp_share((book - room) / book), splat(1));
    return only(is_positive(book), share);
}

LANE_FN void begin_banks(const Tile *t, real shock) {
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        const BankShock hit = bank_shock(t, B_INITIAL_LOSS, i, shock);
        BANK(t, B_INITIAL_LOSS, i) = whole_loss(hit);
        BANK(t, B_ILLIQUID, i) = given(t, ARRAY_ILLIQUID, i) - hit.credit;
        BANK(t, B_VALUE, i) = holdings_value(t, M_PRICE, i, given(t, ARRAY_BOOK, i) - hit.on_prices);
        BANK(t, B_LOSS + BOUND_LOWER, i) = BANK(t, B_LOSS + BOUND_UPPER, i) = splat(0);
    }
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_parameter(t, P_MAX_LEVERAGE, PARAM_MAX_LEVERAGE);
    load_parameter(t, P_ITERATIONS_LEFT, PARAM_MAX_ITERATIONS);
    set_point(t, P_TOLERANCE, larger(parameter(t, PARAM_TOLERANCE), constant(LEAST_TOLERANCE)));
    set_point(t, P_IMPACT, parameter(t, PARAM_KAPPA) / square_root(parameter(t, PARAM_DEPTH)));
    load_prices(t, M_PRICE, shock);
    begin_banks(t, shock);
    real worthless = splat(0);
    FOR_MARKETS (t, m) {
        const real largest = largest_discount(t, m);
        set_discount(t, BOUND_LOWER, m, splat(0));
        set_discount(t, BOUND_UPPER, m, largest);
        worthless += count_if(at_most(splat(1), largest));
    }
    const real invalid = count_if(is_positive(team_sum(t, worthless)));
    set_point(t, P_STATUS, invalid * splat(POINT_INVALID));
    set_point(t, ROW_LIVE, 1 - invalid);
    for (int bound = 0; bound < BOUNDS; bound++) {
        set_point(t, P_MOVING + bound, 1 - invalid);
        set_point(t, P_MOVED + bound, splat(0));
    }
}

LANE_FN void move_discounts(const Tile *t, int bound) {
    const mask moving = is_positive(POINT(t, P_MOVING + bound));
    real step = splat(0);
    if (!any_lane(moving))
        return;
    FOR_MARKETS (t, m) {
        const real before = MARKET(t, M_DISCOUNT + bound, m);
        const real after = choose(moving, discount(t, m, MARKET(t, M_SOLD, m)), before);
        step = larger(step, magnitude(after - before));
        set_discount(t, bound, m, after);
    }
    raise_flag(t, P_MOVED + bound, less(POINT(t, P_TOLERANCE), step));
}

LANE_FN void program_update(const Tile *t, int stage, int first, int last) {
    if (stage % 2)
        move_discounts(t, stage / 2);
    else
        FOR_SHARE (t, i, first, last)
            BANK(t, B_SHARE_SOLD, i) = share_sold(t, stage / 2, i);
}

/* A point stays live for one iteration after its discounts stop, which prices the banks at the final ones. */
LANE_FN void program_close(const Tile *t) {
    const real left = POINT(t, P_ITERATIONS_LEFT) - 1;
    set_point(t, ROW_LIVE, larger(POINT(t, P_MOVING + BOUND_LOWER), POINT(t, P_MOVING + BOUND_UPPER)));
    set_point(t, P_ITERATIONS_LEFT, left);
    for (int bound = 0; bound < BOUNDS; bound++) {
        const real moved = POINT(t, P_MOVED + bound), moving = only(is_positive(left), moved);
        set_point(t, P_STATUS, larger(POINT(t, P_STATUS), moved - moving));
        set_point(t, P_MOVING + bound, moving);
        set_point(t, P_MOVED + bound, splat(0));
    }
}

LANE_FN void emit_bound(const Tile *t, int bound) {
    const int at = EQUILIBRIUM_LOWER + bound * BOUND_FIELDS;
    real loss = splat(0), sellers = loss, lost = loss, defaults = loss;
    FOR_BANKS (t, i) {
        loss += BANK(t, B_LOSS + bound, i);
        sellers += count_if(is_positive(share_sold(t, bound, i)));
        lost += smaller(given(t, ARRAY_EQUITY, i), BANK(t, B_INITIAL_LOSS, i) + BANK(t, B_LOSS + bound, i));
        defaults += count_if(less(equity_left(t, bound, i), splat(0)));
    }
    emit_once(t, at + BOUND_FIRE_SALE_LOSS, team_sum(t, loss));
    emit_once(t, at + BOUND_SELLERS, team_sum(t, sellers));
    emit_once(t, at + BOUND_EQUITY_LOSS_SHARE, team_sum(t, lost) / constant(t->job->system.total_equity));
    emit_once(t, at + BOUND_DEFAULTS, team_sum(t, defaults));
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int row = table_row(t, TABLE_BANKS, i, EQUILIBRIUM_BANK_FIELDS);
    const real equity = given(t, ARRAY_EQUITY, i);
    emit(t, row + EQUILIBRIUM_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
    emit(t, row + EQUILIBRIUM_BANK_EQUITY_BEFORE, equity);
    emit(t, row + EQUILIBRIUM_BANK_LEVERAGE_BEFORE, (given(t, ARRAY_BOOK, i) + given(t, ARRAY_ILLIQUID, i)) / equity);
    for (int bound = 0; bound < BOUNDS; bound++) {
        const int at = row + EQUILIBRIUM_BANK_LOWER + bound * BANK_BOUND_FIELDS;
        const real loss = BANK(t, B_LOSS + bound, i), share = share_sold(t, bound, i), left = equity_left(t, bound, i);
        emit(t, at + BANK_BOUND_LOSS, loss);
        emit(t, at + BANK_BOUND_SHARE_SOLD, share);
        emit(t, at + BANK_BOUND_EQUITY, left);
        emit(t, at + BANK_BOUND_LEVERAGE,
             leverage((1 - share) * (BANK(t, B_VALUE, i) - loss) + BANK(t, B_ILLIQUID, i), left));
    }
}

LANE_FN void emit_asset(const Tile *t, int m) {
    const int at = table_row(t, TABLE_ASSETS, m, EQUILIBRIUM_ASSET_FIELDS);
    emit(t, at + DISCOUNT_LOWER, MARKET(t, M_DISCOUNT + BOUND_LOWER, m));
    emit(t, at + DISCOUNT_UPPER, MARKET(t, M_DISCOUNT + BOUND_UPPER, m));
    emit(t, at + DISCOUNT_MAX, largest_discount(t, m));
    emit(t, at + DISCOUNT_SHARE_OF_MAX, ratio(MARKET(t, M_DISCOUNT + BOUND_LOWER, m), largest_discount(t, m)));
}

LANE_FN void program_finish(const Tile *t) {
    real initial = splat(0), apart = initial;
    FOR_BANKS (t, i)
        initial += BANK(t, B_INITIAL_LOSS, i);
    FOR_MARKETS (t, m) {
        const real gap = MARKET(t, M_DISCOUNT + BOUND_UPPER, m) - MARKET(t, M_DISCOUNT + BOUND_LOWER, m);
        apart += count_if(at_most(constant(SAME_DISCOUNT), magnitude(gap)));
    }
    emit_once(t, COLUMN_STATUS, POINT(t, P_STATUS));
    emit_once(t, EQUILIBRIUM_INITIAL_LOSS, team_sum(t, initial));
    emit_once(t, EQUILIBRIUM_UNIQUE, 1 - count_if(is_positive(team_sum(t, apart))));
    for (int bound = 0; bound < BOUNDS; bound++)
        emit_bound(t, bound);
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            emit_asset(t, m);
}
