/* A pass over a network that fits the cache. Each bank sees the changes of all before it. The agenda holds the loss
 * past which each is due a review. */
#pragma once

#include "kernels/cpu/claims.h"

LANE_FN void begin_turns(Claims claims, bool safe_range) {
    FOR_BANKS (claims.tiles, i) {
        /* Nobody needs the markdown of a bank without debts. */
        const mask owes = is_positive(given(claims.tiles, ARRAY_OWED, i));
        FOR_EACH_OF (k, claims.count)
            claims.agenda[i * claims.count + k] =
                choose(owes, first_review(claims.tiles + k, i, safe_range), constant(HUGE_REAL));
    }
}

LANE_FN bool is_due(Claims claims, ptrdiff_t i) {
    const ptrdiff_t first = i * claims.count, last = first + claims.count - 1;
    return any_lane(
        either(less(claims.agenda[first], claims.losses[first]), less(claims.agenda[last], claims.losses[last])));
}

/* A rise of zero is pushed too: it is rare, and a branch would wait for the whole review. */
LANE_FN void push_in_turn(Claims claims, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(claims.tiles, MATRIX_DEBTS);
    for (ptrdiff_t i = 0; i < debts.rows; i++) {
        if (!is_due(claims, i))
            continue;
        real rises[MOST_ABREAST];
        mask open[MOST_ABREAST];
        review(claims, i, pass, rises, open, usual);
        FOR_EACH_OF (k, claims.count) {
            const ptrdiff_t at = i * claims.count + k;
            claims.agenda[at] = choose(open[k], larger(claims.agenda[at], claims.losses[at]), constant(HUGE_REAL));
        }
        packed_push_abreast(&debts, (int)i, rises, claims.count, claims.losses);
    }
}
