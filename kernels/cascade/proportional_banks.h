/* The cascade under proportional selling. Bank i's holding of m stays kept_i * P_im * price_m, so a point's state is
 * a few numbers per bank and asset. These are one bank's steps; proportional.h and proportional_cpu.h order them. */
#pragma once

#define OWN_BANK_ROWS 2

#include "kernels/cascade/report.h"

/* Both are shares of the first holdings, which B_VALUE prices. What is being sold is no longer kept. */
enum { B_KEPT = B_OWN, B_SELLING };

SHARED_FN int program_rows(const Job *job) {
    return cascade_rows(job);
}

LANE_FN real book_value(const Tile *t, int i) {
    return BANK(t, B_KEPT, i) * BANK(t, B_VALUE, i);
}

/* The tally of what the banks decide. */
typedef struct {
    real sellers, sold;
    mask allowed;
} Round;

LANE_FN Round next_round(const Tile *t) {
    const Round round = {splat(0), splat(0), has_rounds_left(t)};
    return round;
}

/* Raises a bank's gap to the sale that its risk-weighted capital ratio asks for. */
COLD_FN void meet_capital_ratio(const Tile *t, int i, const Standing *bank, Breach *breach) {
    const real least = POINT(t, P_MIN_CAPITAL_RATIO) * bank_factor(t, PARAM_MIN_CAPITAL_RATIO, i);
    const real weighted =
        BANK(t, B_KEPT, i) * row_dot(t, MATRIX_WEIGHTED_HOLDINGS, i, market_row(t->banks, t->markets, M_PRICE));
    const real rwa = given(t, ARRAY_OTHER_RWA, i) + weighted;
    const mask binds = both(unless_safe(t, i, both(is_positive(weighted), is_positive(least))),
                            less(bank->capital * constant(1 + LEVERAGE_SLACK), least * rwa));
    const real excess = rwa - ratio(POINT(t, P_BUFFER) * bank->capital, least);
    if (in_mixed_precision(t))
        needs_double_if(t, both(is_positive(weighted),
                                either(is_near(bank->capital, least * rwa, capital_margin(t, i)),
                                       both(binds, is_near(least * excess, least * weighted, capital_margin(t, i))))));
    const real gap = larger(only(breach->breaches, breach->gap), ratio(excess, weighted) * bank->book);
    breach->gap = choose(binds, gap, breach->gap);
    breach->breaches = either(breach->breaches, binds);
}

/* Sets B_SELLING, which comes in as zero. Returns whether the bank is in breach at any of this worker's points. */
LANE_FN bool decide_sale(const Tile *t, int i, Round *round) {
    const real kept = BANK(t, B_KEPT, i), value = BANK(t, B_VALUE, i);
    const Standing bank = standing_of(t, i);
    Breach breach = find_breach(t, i, &bank);
    if (RARELY(job_uses(t->job, PARAM_MIN_CAPITAL_RATIO))) {
        /* Copies, so that the usual case keeps both in registers. */
        const Standing seen = bank;
        Breach raised = breach;
        meet_capital_ratio(t, i, &seen, &raised);
        breach = raised;
    }
    if (!any_lane(breach.breaches))
        return false;
    const real wanted = choose(breach.sells_all, kept, smaller(breach.gap / value, kept));
    const real selling = only(both(breach.breaches, round->allowed), wanted);
    BANK(t, B_KEPT, i) = kept - selling;
    BANK(t, B_SELLING, i) = selling;
    BANK(t, B_SOLD, i) += selling * value;
    round->sellers += count_if(breach.breaches);
    round->sold += selling * value;
    return true;
}

/* Adds up each market's sales from all its holders. */
LANE_FN void gather_sales(const Tile *t) {
    FOR_MARKETS (t, m)
        MARKET(t, M_TRADE, m) = row_dot(t, MATRIX_HOLDERS, m, bank_row(t->banks, B_SELLING));
}

LANE_FN void hold_everything(const Tile *t, int i) {
    BANK(t, B_KEPT, i) = splat(1);
    BANK(t, B_SELLING, i) = splat(0);
}

typedef struct {
    real round_loss, capital, kept, value;
} Marked;

/* Steps 4 and 5. B_ROUND_LOSS holds the fall in the value of the first holdings. */
LANE_FN Marked take_loss(const Tile *t, int i, real shortfall) {
    const real markdown = BANK(t, B_ROUND_LOSS, i), kept = BANK(t, B_KEPT, i);
    const real loss = (kept + shortfall * BANK(t, B_SELLING, i)) * markdown, value = BANK(t, B_VALUE, i) - markdown;
    BANK(t, B_SELLING, i) = splat(0);
    BANK(t, B_VALUE, i) = value;
    BANK(t, B_LOSS, i) += loss;
    const Marked bank = {loss, capital(t, i), kept, value};
    return bank;
}

LANE_FN void settle_value(const Tile *t, int i) {
    BANK(t, B_VALUE, i) = holdings_value(t, M_PRICE, i, BANK(t, B_VALUE, i));
}

LANE_FN real mark_down(const Tile *t, int i) {
    const real fall = row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, M_TRADE));
    BANK(t, B_VALUE, i) -= fall;
    settle_value(t, i);
    return BANK(t, B_KEPT, i) * fall;
}

LANE_FN void decide_sales(const Tile *t) {
    Round round = next_round(t);
    FOR_BANKS (t, i)
        decide_sale(t, i, &round);
    open_round(t, round.sellers, round.sold);
}

LANE_FN void begin_holdings(const Tile *t) {
    begin_markets(t);
    begin_banks(t);
    FOR_BANKS (t, i)
        hold_everything(t, i);
}
