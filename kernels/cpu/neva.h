/* NEVA on the CPU: by pushes where the network is sparse, and otherwise by whole products. */
#pragma once

#include "kernels/models/neva.h"

#include "kernels/cpu/pushes.h"

#define PROGRAM_PUSHES
/* Points that differ only in recovery start with the same banks in danger. */
#define PROGRAM_ALIKE_ALONG PARAM_RECOVERY

LANE_FN void begin_reviews(const Tile *t) {
    const int valuation = word(t->job, PARAM_VALUATION);
    const real shock = parameter(t, PARAM_SHOCK), volatility = parameter(t, PARAM_VOLATILITY);
    FOR_BANKS (t, i) {
        begin_bank(t, i, shock, volatility);
        BANK(t, B_MARKDOWN, i) = splat(0);
        BANK(t, B_REVIEW_AT, i) = first_review(t, i, valuation);
    }
}

/* From a tile's parameters to its fixed point. */
static void program_push(const Tile *t) {
    begin_network(t);
    begin_reviews(t);
    set_point(t, ROW_LIVE, splat(1));
    for (unsigned pass = 1; any_lane(is_positive(POINT(t, ROW_LIVE))); pass++)
        push_pass(t, ROW_LIVE, pass % PASSES_BETWEEN_SUMS == 0);
}
