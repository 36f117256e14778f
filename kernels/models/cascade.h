/* Cont and Schaanning's cascade: all that does not depend on which assets a bank chooses to sell.
 * The including program says how many rows it adds, and defines book_value. */
#pragma once

#include "kernels/job.h"

enum {
    P_MAX_LEVERAGE = ROW_LIVE + 1,
    P_TARGET,
    P_FLOOR,
    P_SHORTFALL,
    P_ILLIQUIDITY, /* times ARRAY_INVERSE_DEPTH, 1 / delta */
    P_MAX_ROUNDS,
    P_ROUNDS,
    P_CLOCK, /* iterations of the tile, which go on after this point has stopped */
    P_STATUS,
    P_ROUND_SOLD,
    P_ROUND_SELLERS,
    POINT_ROWS
};
enum { B_INITIAL_LOSS, B_ILLIQUID, B_LOSS, B_VALUE, B_SOLD, B_ROUND_LOSS, B_OWN, BANK_ROWS = B_OWN + OWN_BANK_ROWS };
enum { M_PRICE, M_TRADE, MARKET_ROWS, M_SOLD = MARKET_ROWS /* only with the assets table */ };

#include "kernels/models/fit.h"
#include "kernels/models/shock.h"

/* A bank that has just sold down to the limit must not breach it again by rounding. */
#ifdef STRESSGRID_F32
#define LEVERAGE_SLACK 2e-6
#else
#define LEVERAGE_SLACK 1e-9
#endif

LANE_FN real book_value(const Tile *t, int i);

SHARED_FN int cascade_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS + (job->table_at[TABLE_ASSETS] != 0));
}

LANE_FN bool is_linear(const Tile *t) {
    return word(t->job, PARAM_IMPACT) == IMPACT_LINEAR;
}

LANE_FN real capital(const Tile *t, int i) {
    return given(t, ARRAY_EQUITY, i) - BANK(t, B_INITIAL_LOSS, i) - BANK(t, B_LOSS, i);
}

/* The parameters that have no say in the first round's sales. */
LANE_FN void begin_markets(const Tile *t) {
    const real floor = parameter(t, PARAM_PRICE_FLOOR), scale = illiquidity(t, is_linear(t), 1 - floor);
    set_point(t, P_FLOOR, floor);
    set_point(t, P_ILLIQUIDITY, is_linear(t) ? scale : scale / (1 - floor));
    load_parameter(t, P_SHORTFALL, PARAM_SHORTFALL);
}

LANE_FN void begin_limits(const Tile *t) {
    const real limit = parameter(t, PARAM_MAX_LEVERAGE);
    set_point(t, P_MAX_LEVERAGE, limit * constant(1 + LEVERAGE_SLACK));
    set_point(t, P_TARGET, limit * parameter(t, PARAM_BUFFER));
    load_parameter(t, P_MAX_ROUNDS, PARAM_MAX_ROUNDS);
    set_point(t, P_ROUNDS, splat(0));
    set_point(t, P_CLOCK, splat(0));
}

LANE_FN void begin_banks(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    begin_limits(t);
    load_prices(t, M_PRICE, shock);
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        const BankShock hit = bank_shock(t, B_INITIAL_LOSS, i, shock);
        BANK(t, B_INITIAL_LOSS, i) = whole_loss(hit);
        BANK(t, B_ILLIQUID, i) = given(t, ARRAY_ILLIQUID, i) - hit.credit;
        BANK(t, B_VALUE, i) = holdings_value(t, M_PRICE, i, given(t, ARRAY_BOOK, i) - hit.on_prices);
        BANK(t, B_LOSS, i) = BANK(t, B_SOLD, i) = splat(0);
    }
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) = splat(0);
}

/* Step 1 for one bank. */
typedef struct {
    mask breaches, insolvent;
    real gap; /* the assets it must shed */
} Breach;

LANE_FN Breach find_breach(real book, real illiquid, real capital_left, real limit, real target) {
    const real assets = book + illiquid;
    Breach breach;
    breach.insolvent = at_most(capital_left, splat(0));
    breach.breaches = both(is_positive(book), either(breach.insolvent, less(limit * capital_left, assets)));
    breach.gap = assets - target * capital_left;
    return breach;
}

LANE_FN mask has_rounds_left(const Tile *t) {
    return less(POINT(t, P_ROUNDS), POINT(t, P_MAX_ROUNDS));
}

/* After step 1, with this worker's count of banks in breach and the value of their sales. */
LANE_FN void open_round(const Tile *t, real sellers, real sold) {
    const mask allowed = has_rounds_left(t);
    sellers = team_sum(t, sellers);
    const real live = count_if(both(is_positive(sellers), allowed));
    set_point(t, ROW_LIVE, live);
    set_point(t, P_STATUS, count_if(is_positive(sellers)) - live);
    set_point(t, P_ROUNDS, POINT(t, P_ROUNDS) + live);
    if (wants(t, TABLE_ROUNDS)) {
        set_point(t, P_ROUND_SELLERS, sellers);
        set_point(t, P_ROUND_SOLD, team_sum(t, sold));
    }
}

/* Step 3 for IN_STEP markets, which may repeat. */
LANE_FN void move_some_prices(const Tile *t, const int *markets, bool unpriced, bool linear) {
    const real floor = linear ? splat(0) : POINT(t, P_FLOOR), scale = -POINT(t, P_ILLIQUIDITY);
    real change[IN_STEP], price[IN_STEP];
    FOR_EACH_OF (k, IN_STEP) {
        price[k] = MARKET(t, M_PRICE, markets[k]);
        const real sold = MARKET(t, M_TRADE, markets[k]) * (unpriced ? price[k] : splat(1));
        change[k] = sold * (scale * given(t, ARRAY_INVERSE_DEPTH, markets[k]));
    }
    if (!linear)
        exp_minus_one_each(change, IN_STEP);
    FOR_EACH_OF (k, IN_STEP) {
        const real fall = smaller(floor - price[k], splat(0)) * (linear ? larger(change[k], splat(-1)) : change[k]);
        MARKET(t, M_TRADE, markets[k]) = fall;
        MARKET(t, M_PRICE, markets[k]) = price[k] - fall;
    }
}

/* Step 3. M_TRADE comes in as the amount sold, at first prices if `unpriced`, and leaves as the price's fall.
 * A market in which nothing is sold is passed over. */
LANE_FN void move_prices(const Tile *t, bool unpriced) {
    const bool linear = is_linear(t);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) += MARKET(t, M_TRADE, m) * (unpriced ? MARKET(t, M_PRICE, m) : splat(1));
    FOR_SHARE (t, part, 0, (t->markets + LISTED_ROWS - 1) / LISTED_ROWS) {
        int traded[LISTED_ROWS + IN_STEP];
        const int count =
            list_positive(t, market_row(t->banks, t->markets, M_TRADE), part * LISTED_ROWS, t->markets, traded);
        for (int at = 0; at < count && !linear; at += IN_STEP)
            move_some_prices(t, traded + at, unpriced, false);
        for (int at = 0; at < count && linear; at += IN_STEP)
            move_some_prices(t, traded + at, unpriced, true);
    }
}

/* After step 4, with the round's losses in B_ROUND_LOSS. */
COLD_FN void record_round(const Tile *t) {
    const real clock = POINT(t, P_CLOCK);
    real loss = splat(0);
    FOR_BANKS (t, i)
        loss += BANK(t, B_ROUND_LOSS, i);
    loss = team_sum(t, loss);
    const Fit fit = fit_losses(t, B_ROUND_LOSS, B_ROUND_LOSS);
    if (first_lane(clock) < t->job->recorded_rounds) {
        const int at = table_row(t, TABLE_ROUNDS, first_lane(clock), CASCADE_ROUND_FIELDS);
        emit_once(t, at + CASCADE_ROUND_SOLD, POINT(t, P_ROUND_SOLD));
        emit_once(t, at + CASCADE_ROUND_SELLERS, POINT(t, P_ROUND_SELLERS));
        emit_once(t, at + CASCADE_ROUND_LOSS, loss);
        emit_fit(t, at + CASCADE_ROUND_FIT, &fit, FIT_FIELDS);
    }
    set_point(t, P_CLOCK, clock + 1);
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, CASCADE_BANK_FIELDS);
    const real equity = given(t, ARRAY_EQUITY, i);
    emit(t, at + CASCADE_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
    emit(t, at + CASCADE_BANK_FIRE_SALE_LOSS, BANK(t, B_LOSS, i));
    emit(t, at + CASCADE_BANK_SOLD, BANK(t, B_SOLD, i));
    emit(t, at + CASCADE_BANK_EQUITY_BEFORE, equity);
    emit(t, at + CASCADE_BANK_EQUITY_AFTER, capital(t, i));
    emit(t, at + CASCADE_BANK_LEVERAGE_BEFORE, (given(t, ARRAY_BOOK, i) + given(t, ARRAY_ILLIQUID, i)) / equity);
    emit(t, at + CASCADE_BANK_LEVERAGE_AFTER, leverage(book_value(t, i) + BANK(t, B_ILLIQUID, i), capital(t, i)));
    emit(t, at + CASCADE_BANK_INDEX, given(t, ARRAY_INDEX, word(t->job, PARAM_REGRESSOR) * t->banks + i));
}

COLD_FN void emit_tables(const Tile *t) {
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_HANDOFF))
        FOR_BANKS (t, i) {
            const int at = table_row(t, TABLE_HANDOFF, i, HANDOFF_FIELDS);
            emit(t, at + HANDOFF_LOSS, BANK(t, B_LOSS, i));
            emit(t, at + HANDOFF_BOOK, book_value(t, i));
        }
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m) {
            const int at = table_row(t, TABLE_ASSETS, m, CASCADE_ASSET_FIELDS);
            emit(t, at + CASCADE_ASSET_SOLD, MARKET(t, M_SOLD, m));
            emit(t, at + CASCADE_ASSET_PRICE, MARKET(t, M_PRICE, m));
        }
    if (wants(t, TABLE_MOMENTS))
        emit_moments(t, B_LOSS, B_ROUND_LOSS);
}

LANE_FN void program_finish(const Tile *t) {
    real initial = splat(0), loss = initial, sold = initial, sellers = initial, lost = initial, defaults = initial;
    FOR_BANKS (t, i) {
        initial += BANK(t, B_INITIAL_LOSS, i);
        loss += BANK(t, B_LOSS, i);
        sold += BANK(t, B_SOLD, i);
        sellers += count_if(is_positive(BANK(t, B_SOLD, i)));
        lost += smaller(given(t, ARRAY_EQUITY, i), BANK(t, B_INITIAL_LOSS, i) + BANK(t, B_LOSS, i));
        defaults += count_if(less(capital(t, i), splat(0)));
    }
    emit_once(t, COLUMN_STATUS, POINT(t, P_STATUS));
    emit_once(t, CASCADE_ROUNDS, POINT(t, P_ROUNDS));
    emit_once(t, CASCADE_INITIAL_LOSS, team_sum(t, initial));
    emit_once(t, CASCADE_FIRE_SALE_LOSS, team_sum(t, loss));
    emit_once(t, CASCADE_SOLD, team_sum(t, sold));
    emit_once(t, CASCADE_SELLERS, team_sum(t, sellers));
    emit_once(t, CASCADE_EQUITY_LOSS_SHARE, team_sum(t, lost) / constant(t->job->system.total_equity));
    emit_once(t, CASCADE_DEFAULTS, team_sum(t, defaults));
    const Fit fit = fit_losses(t, B_LOSS, B_ROUND_LOSS);
    emit_fit(t, CASCADE_FIT, &fit, FIT_N + 1);
    if (wants(t, TABLE_FIT))
        emit_fit(t, t->job->table_at[TABLE_FIT], &fit, FIT_FIELDS);
    emit_tables(t);
}
