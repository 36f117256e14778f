/* The cascade under proportional selling. Bank i's holding of m stays kept_i * P_im * price_m, so a point's state is
 * a few numbers per bank and per asset. These are one bank's steps; each back end's proportional.h orders them. */
#pragma once

#define OWN_BANK_ROWS 2

#include "kernels/models/cascade.h"

/* Both are shares of the first holdings, which B_VALUE prices. What is being sold is no longer kept. */
enum { B_KEPT = B_OWN, B_SELLING };

SHARED_FN int program_rows(const Job *job) {
    return cascade_rows(job);
}

LANE_FN real book_value(const Tile *t, int i) {
    return BANK(t, B_KEPT, i) * BANK(t, B_VALUE, i);
}

/* What all banks decide by, and the tally of what they decide. */
typedef struct {
    real limit, target, sellers, sold;
    mask allowed;
} Round;

LANE_FN Round next_round(const Tile *t) {
    const Round round = {POINT(t, P_MAX_LEVERAGE), POINT(t, P_TARGET), splat(0), splat(0), has_rounds_left(t)};
    return round;
}

/* Sets B_SELLING, which comes in as zero. Returns whether the bank is in breach at any of this worker's points. */
LANE_FN bool decide_sale(const Tile *t, int i, Round *round) {
    const real kept = BANK(t, B_KEPT, i), value = BANK(t, B_VALUE, i);
    const Breach breach = find_breach(kept * value, BANK(t, B_ILLIQUID, i), capital(t, i), round->limit, round->target);
    if (!any_lane(breach.breaches))
        return false;
    const real wanted = choose(breach.insolvent, kept, smaller(breach.gap / value, kept));
    const real selling = only(both(breach.breaches, round->allowed), wanted);
    BANK(t, B_KEPT, i) = kept - selling;
    BANK(t, B_SELLING, i) = selling;
    BANK(t, B_SOLD, i) += selling * value;
    round->sellers += count_if(breach.breaches);
    round->sold += selling * value;
    return true;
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
