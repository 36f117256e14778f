/* Cont and Schaanning's cascade: all that does not depend on which assets a bank chooses to sell.
 * The steps are numbered as in docs/models/cascade.md: 1, banks above their limit decide what to sell; 2 and 3, the
 * sales move prices; 4 and 5, the holders take the loss.
 * The including program says how many rows it adds, and defines book_value, mark_down and unbooked_loss. */
#pragma once

#define PROGRAM_HAS_PERIODS

#include "kernels/cascade/columns.h"

/* Lists that end in a comma. */
#ifndef MORE_POINT_ROWS
#define MORE_POINT_ROWS
#define MORE_BANK_ROWS
#endif

enum {
    P_MAX_LEVERAGE = OWN_POINT_ROW,
    P_TARGET,
    P_FLOOR,
    P_SHORTFALL,
    P_ILLIQUIDITY, /* times ARRAY_INVERSE_DEPTH, 1 / delta */
    P_MAX_ROUNDS,
    P_ROUNDS,
    P_STATUS,
    P_EARLIER_STATUS, /* the worst of the periods before */
    P_ROUND_SOLD,
    P_ROUND_SELLERS,
    P_MIN_CAPITAL_RATIO,
    P_FAILURE_RATIO,
    P_BUFFER,
    MORE_POINT_ROWS POINT_ROWS
};
enum {
    B_INITIAL_LOSS,
    B_SHOCKED_EQUITY,
    B_ILLIQUID,
    B_VALUE,
    B_LOSS,
    B_SOLD,
    B_ROUND_LOSS,
    MORE_BANK_ROWS B_OWN,
    BANK_ROWS = B_OWN + OWN_BANK_ROWS
};
enum { M_PRICE, M_TRADE, MARKET_ROWS, M_SOLD = MARKET_ROWS /* only with the assets table */ };

#include "kernels/common/path.h"

/* A bank that has just sold down to the limit must not breach it again by rounding. */
#ifdef STRESSGRID_F32
#define LEVERAGE_SLACK 2e-6
#else
#define LEVERAGE_SLACK 1e-9
#endif

/* How far single precision may be off in a bank's capital, as a share of its equity; and the rounds that it is trusted
 * for, since each passes the errors of the last on. */
#define F32_CAPITAL_ERROR 4e-6
enum { TRUSTED_ROUNDS = 40 };

LANE_FN real book_value(const Tile *t, int i);
/* After a period's shock, with the prices' falls in M_TRADE: updates B_VALUE, and returns the bank's loss. */
LANE_FN real mark_down(const Tile *t, int i);
/* A loss that a bank sees when it decides what to sell, but does not take. */
LANE_FN real unbooked_loss(const Tile *t, int i);

SHARED_FN int first_closed_row(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS + (job->table_at[TABLE_ASSETS] != 0));
}

SHARED_FN bool closes_banks(const Job *job) {
    return RARELY(job_uses(job, PARAM_FAILURE_RATIO) | (job->safe_at != 0));
}

SHARED_FN int path_row(const Job *job) {
    return first_closed_row(job) + closes_banks(job) * job->system.banks;
}

SHARED_FN int cascade_rows(const Job *job) {
    return path_row(job) + (periods(job) ? PATH_ROWS * job->system.banks : 0);
}

/* 1 once a bank is closed, and -1 for a safe one. Only where the job closes banks. */
#define CLOSED(t, i) CELL_IN(t, first_closed_row((t)->job), i)

LANE_FN real closed_flag(const Tile *t, int i) {
    return closes_banks(t->job) ? positive_part(CLOSED(t, i)) : splat(0);
}

LANE_FN bool is_linear(const Tile *t) {
    return option(t->job, PARAM_IMPACT) == IMPACT_LINEAR;
}

LANE_FN real capital(const Tile *t, int i) {
    return BANK(t, B_SHOCKED_EQUITY, i) - BANK(t, B_LOSS, i);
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
    set_point(t, P_EARLIER_STATUS, splat(POINT_OK));
    load_parameter(t, P_MIN_CAPITAL_RATIO, PARAM_MIN_CAPITAL_RATIO);
    load_parameter(t, P_FAILURE_RATIO, PARAM_FAILURE_RATIO);
    load_parameter(t, P_BUFFER, PARAM_BUFFER);
    set_point(t, ROW_NEEDS_DOUBLE, splat(0));
}

LANE_FN void book_period(const Tile *t, int i, real on_assets, real on_equity) {
    BANK(t, B_ILLIQUID, i) -= on_assets;
    BANK(t, B_INITIAL_LOSS, i) += on_equity;
    BANK(t, B_SHOCKED_EQUITY, i) -= on_equity;
}

STEP_FN void begin_banks(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    begin_limits(t);
    load_prices(t, M_PRICE, shock);
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        take_shock(t, B_INITIAL_LOSS, M_PRICE, i, shock);
        BANK(t, B_LOSS, i) = BANK(t, B_SOLD, i) = splat(0);
    }
    if (periods(t->job))
        FOR_BANKS (t, i) {
            const real earned = earn_first(t, i);
            book_period(t, i, -earned, -earned);
        }
    if (closes_banks(t->job))
        FOR_BANKS (t, i)
            CLOSED(t, i) = t->job->safe_at ? only(is_safe(t, i), splat(-1)) : splat(0);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) = splat(0);
}

LANE_FN real cascade_status(const Tile *t) {
    return larger(POINT(t, P_STATUS), POINT(t, P_EARLIER_STATUS));
}

/* A later period's income and shock. Step 1 comes next. */
COLD_FN void shock_again(const Tile *t, int period) {
    const real shock = parameter(t, PARAM_SHOCK);
    const bool prices_move = load_period(t, period, shock, M_PRICE, M_TRADE);
    FOR_BANKS (t, i) {
        const PeriodLoss loss = period_loss(t, i, shock, capital(t, i), closed_flag(t, i));
        book_period(t, i, loss.on_assets, prices_move ? loss.on_equity + mark_down(t, i) : loss.on_equity);
    }
    set_point(t, P_EARLIER_STATUS, cascade_status(t));
    set_point(t, P_MAX_ROUNDS, POINT(t, P_ROUNDS) + parameter(t, PARAM_MAX_ROUNDS));
}

RARE_FN real tolerated_factor(const Tile *t, int i) {
    return ratio(total_assets(t, i), POINT(t, P_TARGET) * first_equity(t, i));
}

/* On max_leverage. Where a breach at the start is tolerated, no bank's target is below its opening leverage. */
LANE_FN real limit_factor(const Tile *t, int i) {
    const real factor = bank_factor(t, PARAM_MAX_LEVERAGE, i);
    return RARELY(job_uses(t->job, PARAM_OPENING_BREACH)) ? larger(factor, tolerated_factor(t, i)) : factor;
}

LANE_FN mask unless_safe(const Tile *t, int i, mask where) {
    return RARELY(t->job->safe_at) ? unless(where, less(CLOSED(t, i), splat(0))) : where;
}

/* A bank as step 1 sees it. */
typedef struct {
    real book, illiquid, capital;
} Standing;

LANE_FN Standing standing_of(const Tile *t, int i) {
    const Standing bank = {book_value(t, i), BANK(t, B_ILLIQUID, i) - unbooked_loss(t, i),
                           capital(t, i) - unbooked_loss(t, i)};
    return bank;
}

LANE_FN real capital_margin(const Tile *t, int i) {
    return constant(F32_CAPITAL_ERROR) * given(t, ARRAY_SCALE, i);
}

LANE_FN mask close_if_weak(const Tile *t, int i, const Standing *bank) {
    const real rate = POINT(t, P_FAILURE_RATIO) * bank_factor(t, PARAM_FAILURE_RATIO, i);
    const real least = rate * (bank->book + bank->illiquid);
    if (in_mixed_precision(t))
        needs_double_if(t, is_near(bank->capital, least, capital_margin(t, i)));
    CLOSED(t, i) =
        choose(unless_safe(t, i, both(is_positive(rate), less(bank->capital, least))), splat(1), CLOSED(t, i));
    return is_positive(CLOSED(t, i));
}

/* Step 1 for one bank. */
typedef struct {
    mask breaches, sells_all;
    real gap; /* the assets it must shed */
} Breach;

LANE_FN Breach find_breach(const Tile *t, int i, const Standing *bank) {
    const real factor = limit_factor(t, i), limit = factor * POINT(t, P_MAX_LEVERAGE);
    const real assets = bank->book + bank->illiquid;
    Breach breach;
    breach.sells_all = at_most(bank->capital, splat(0));
    if (closes_banks(t->job))
        breach.sells_all = either(breach.sells_all, close_if_weak(t, i, bank));
    breach.breaches = both(is_positive(bank->book), either(breach.sells_all, less(limit * bank->capital, assets)));
    breach.breaches = unless_safe(t, i, breach.breaches);
    breach.gap = assets - factor * POINT(t, P_TARGET) * bank->capital;
    if (in_mixed_precision(t)) {
        const real margin = limit * capital_margin(t, i);
        needs_double_if(
            t, both(is_positive(bank->book), either(is_near(assets, limit * bank->capital, margin),
                                                    both(breach.breaches, is_near(breach.gap, bank->book, margin)))));
    }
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

/* Step 3 for UNROLLED markets, which may repeat. */
LANE_FN void move_some_prices(const Tile *t, const int *markets, bool linear) {
    const real floor = linear ? splat(0) : POINT(t, P_FLOOR), scale = -POINT(t, P_ILLIQUIDITY);
    real change[UNROLLED], price[UNROLLED];
    FOR_EACH_OF (k, UNROLLED) {
        price[k] = MARKET(t, M_PRICE, markets[k]);
        const real sold = MARKET(t, M_TRADE, markets[k]) * price[k];
        change[k] = sold * (scale * given(t, ARRAY_INVERSE_DEPTH, markets[k]));
    }
    if (!linear)
        exp_minus_one_each(change, UNROLLED);
    FOR_EACH_OF (k, UNROLLED) {
        const real fall = smaller(floor - price[k], splat(0)) * (linear ? larger(change[k], splat(-1)) : change[k]);
        MARKET(t, M_TRADE, markets[k]) = fall;
        MARKET(t, M_PRICE, markets[k]) = price[k] - fall;
    }
}

/* Step 3. M_TRADE comes in as the amount sold, at first prices, and leaves as the price's fall.
 * A market in which nothing is sold is passed over. */
STEP_FN void move_prices(const Tile *t) {
    const bool linear = is_linear(t);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) += MARKET(t, M_TRADE, m) * MARKET(t, M_PRICE, m);
    FOR_SHARE (t, part, 0, (t->markets + LISTED_ROWS - 1) / LISTED_ROWS) {
        int traded[LISTED_ROWS + UNROLLED];
        const int count =
            list_positive(t, market_row(t->banks, t->markets, M_TRADE), part * LISTED_ROWS, t->markets, traded);
        for (int at = 0; at < count && !linear; at += UNROLLED)
            move_some_prices(t, traded + at, false);
        for (int at = 0; at < count && linear; at += UNROLLED)
            move_some_prices(t, traded + at, true);
    }
}
