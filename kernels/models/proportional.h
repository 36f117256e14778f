/* The cascade under proportional selling. Bank i's holding of m stays kept_i * P_im * price_m, so a point's state is
 * a few numbers per bank and per asset, and a round is two products with P. */
#pragma once

#define PROGRAM_PRODUCTS 2
#define PROGRAM_IN_PLACE 0
#define OWN_BANK_ROWS 2

#include "kernels/models/cascade.h"

/* Both are shares of the first holdings, which B_VALUE prices. */
enum { B_KEPT = B_OWN, B_SELLING };
enum { STAGE_SALES, STAGE_MARKDOWN };

SHARED_FN int program_rows(const Job *job) {
    return cascade_rows(job);
}

SHARED_FN Product program_product(const Job *job, int stage) {
    return stage == STAGE_SALES ? holders_product(job, B_SELLING, M_TRADE)
                                : holdings_product(job, M_TRADE, B_ROUND_LOSS);
}

LANE_FN real book_value(const Tile *t, int i) {
    return BANK(t, B_KEPT, i) * BANK(t, B_VALUE, i);
}

LANE_FN void decide_sales(const Tile *t) {
    const real limit = POINT(t, P_MAX_LEVERAGE), target = POINT(t, P_TARGET);
    const mask allowed = has_rounds_left(t);
    real sellers = splat(0), sold = sellers;
    FOR_BANKS (t, i) {
        const real kept = BANK(t, B_KEPT, i), value = BANK(t, B_VALUE, i);
        const Breach breach = find_breach(kept * value, BANK(t, B_ILLIQUID, i), capital(t, i), limit, target);
        const real wanted = choose(breach.insolvent, kept, smaller(breach.gap / value, kept));
        const real selling = only(both(breach.breaches, allowed), wanted);
        BANK(t, B_SELLING, i) = selling;
        BANK(t, B_SOLD, i) += selling * value;
        sellers += count_if(breach.breaches);
        sold += selling * value;
    }
    open_round(t, sellers, sold);
}

LANE_FN void program_begin(const Tile *t) {
    cascade_begin(t);
    FOR_BANKS (t, i)
        BANK(t, B_KEPT, i) = splat(1);
    decide_sales(t);
}

/* B_ROUND_LOSS comes in as the fall in the value of the first holdings. */
LANE_FN void take_losses(const Tile *t) {
    const real spared = 1 - POINT(t, P_SHORTFALL);
    FOR_BANKS (t, i) {
        const real markdown = BANK(t, B_ROUND_LOSS, i), kept = BANK(t, B_KEPT, i), selling = BANK(t, B_SELLING, i);
        const real loss = (kept - spared * selling) * markdown;
        BANK(t, B_ROUND_LOSS, i) = loss;
        BANK(t, B_LOSS, i) += loss;
        BANK(t, B_KEPT, i) = kept - selling;
        BANK(t, B_VALUE, i) = holdings_value(t, M_PRICE, i, BANK(t, B_VALUE, i) - markdown);
    }
}

LANE_FN void program_update(const Tile *t, int stage, int first, int last) {
    (void)first, (void)last;
    if (stage == STAGE_MARKDOWN)
        take_losses(t);
    else
        move_prices(t, true);
}

LANE_FN void program_close(const Tile *t) {
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
    decide_sales(t);
}
