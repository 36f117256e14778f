/* Interbank valuation on a sparse network, one tile at a time. At most points most banks are either out of danger or
 * already worth nothing, so only the others are revalued, and each pushes the change in its markdown to its own
 * lenders.
 *
 * A change is held back while it is under MARGIN * `tolerance` * ARRAY_LENDER_COVER. Once all are, another iteration
 * would move no bank by more than `tolerance` times its equity, which is the model's rule for stopping. */
#pragma once

#include "kernels/cpu/packed.h"
#include "kernels/models/interbank.h"

/* The plain iteration also makes that last move. This makes up for leaving it out. */
#define MARGIN 0.25

/* The loan loss past which a bank's markdown may change. */
enum { B_REVIEW_AT = B_NEXT_LOAN_LOSS };
enum { PASSES_BETWEEN_SUMS = 32, BANKS_IN_TURN = 256, BANKS_TOGETHER = 128 };

LANE_FN real first_review(const Tile *t, int i, int valuation) {
    const real start = equity_left(t, i, splat(0)),
               rounding = constant(sizeof(scalar) == sizeof(float) ? 0x1p-22 : 0x1p-51);
    const real room = start - BANK(t, B_SPREAD, i);
    /* Nobody needs the markdown of a bank without debts. */
    return choose(is_positive(given(t, ARRAY_OWED, i)),
                  has_safe_range(valuation) ? room - rounding * positive_part(room) : splat(-1), constant(HUGE_REAL));
}

/* The rise in a bank's markdown, at the points where it is due a review and the rise is worth passing on. */
LANE_FN real review(const Tile *t, int i, mask live, real tolerance, bool usual) {
    const real after = markdown(t, i, BANK(t, B_LOAN_LOSS, i), usual);
    const real loss = BANK(t, B_LOAN_LOSS, i), review_at = BANK(t, B_REVIEW_AT, i), before = BANK(t, B_MARKDOWN, i);
    const mask due = both(live, less(review_at, loss));
    const real least = smaller(tolerance * given(t, ARRAY_LENDER_COVER, i), before);
    const mask changes = both(due, less(before + least, after));
    BANK(t, B_REVIEW_AT, i) = choose(due, choose(less(after, splat(1)), loss, constant(HUGE_REAL)), review_at);
    BANK(t, B_MARKDOWN, i) = choose(changes, after, before);
    return only(changes, after - before);
}

/* Each bank sees the changes of all before it. Returns the largest rise. A rise of zero is pushed too: it is rare, and
 * a branch would wait for the whole review. */
LANE_FN real push_in_turn(const Tile *t, int last, mask live, real tolerance, bool usual) {
    real *losses = &BANK(t, B_LOAN_LOSS, 0), *review_at = &BANK(t, B_REVIEW_AT, 0), moved = splat(0);
    FOR_SHARE (t, i, 0, last) {
        if (!any_lane(less(review_at[i], losses[i])))
            continue;
        const real rise = review(t, i, live, tolerance, usual);
        moved = larger(moved, rise);
        packed_push(matrix_of(t, MATRIX_PACKED_DEBTS), i, rise, losses);
    }
    return moved;
}

/* In a large network neighbours seldom lend to each other. So some are listed, then reviewed, then pushed, in loops
 * that do not stop for a wrongly guessed branch, and wait for many cache lines at once. */
LANE_FN real push_together(const Tile *t, int first, int last, mask live, real tolerance, bool usual) {
    real *losses = &BANK(t, B_LOAN_LOSS, 0), *review_at = &BANK(t, B_REVIEW_AT, 0), moved = splat(0);
    real rises[BANKS_TOGETHER];
    int banks[BANKS_TOGETHER];
    ptrdiff_t due = 0, risen = 0;
#pragma GCC unroll 4
    for (ptrdiff_t i = first; i < last; i++) {
        banks[due] = (int)i;
        due += any_lane(less(review_at[i], losses[i]));
    }
    for (ptrdiff_t k = 0; k < due; k++) {
        const real rise = review(t, banks[k], live, tolerance, usual);
        moved = larger(moved, rise);
        banks[risen] = banks[k];
        rises[risen] = rise;
        risen += any_lane(is_positive(rise));
    }
    for (ptrdiff_t k = 0; k < risen; k++)
        packed_push(matrix_of(t, MATRIX_PACKED_DEBTS), banks[k], rises[k], losses);
    return moved;
}

LANE_FN void push_changes(const Tile *t, mask live, bool usual) {
    const real tolerance = constant(MARGIN) * POINT(t, P_TOLERANCE);
    real moved = push_in_turn(t, t->banks < BANKS_IN_TURN ? t->banks : BANKS_IN_TURN, live, tolerance, usual);
    const int32_t *start = matrix_of(t, MATRIX_PACKED_DEBTS)->start;
    for (int first = BANKS_IN_TURN; first < t->banks && start[first] < start[t->banks]; first += BANKS_TOGETHER) {
        const int last = first + BANKS_TOGETHER < t->banks ? first + BANKS_TOGETHER : t->banks;
        moved = larger(moved, push_together(t, first, last, live, tolerance, usual));
    }
    set_point(t, P_MOVED, count_if(is_positive(moved)));
}

STEP_FN void push_as_usual(const Tile *t, mask live) {
    push_changes(t, live, true);
}

STEP_FN void push_otherwise(const Tile *t, mask live) {
    push_changes(t, live, false);
}

/* Pushes round the same way again and again, which could keep a slow iteration creeping for ever. */
COLD_FN void add_losses_afresh(const Tile *t, mask live) {
    FOR_BANKS (t, i)
        BANK(t, B_LOAN_LOSS, i) =
            choose(live, row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_MARKDOWN)), BANK(t, B_LOAN_LOSS, i));
}

/* One pass over the banks. `row` is 1 at the points that are iterating. */
LANE_FN void push_pass(const Tile *t, int row, bool afresh) {
    const mask live = is_positive(POINT(t, row));
    if (afresh)
        add_losses_afresh(t, live);
    if (values_as_usual(t->job))
        push_as_usual(t, live);
    else
        push_otherwise(t, live);
    close_valuation(t, row);
}
