/* A pass over a network that fits the cache. Each bank sees the changes of all before it. The agenda holds the loss
 * past which each is due a review. */
#pragma once

#include "kernels/cpu/claims.h"

LANE_FN void begin_turns(Claims claims, bool safe_range) {
    const int32_t *start = matrix_of(claims.tiles, MATRIX_DEBTS)->start;
    /* Nobody needs the markdown of a bank without lenders. */
    FOR_BANKS (claims.tiles, i)
        FOR_EACH_OF (k, claims.count)
            claims.agenda[i * claims.count + k] =
                start[i] < start[i + 1] ? first_review(claims.tiles + k, i, safe_range) : constant(HUGE_REAL);
}

LANE_FN bool is_due(Claims claims, ptrdiff_t i) {
    const ptrdiff_t first = i * claims.count, last = first + claims.count - 1;
    return any_lane(
        either(less(claims.agenda[first], claims.losses[first]), less(claims.agenda[last], claims.losses[last])));
}

/* A rise of zero is pushed too: it is rare, and a branch would wait for the whole review. */
LANE_FN void take_turn(Claims claims, ptrdiff_t i, Pass *pass, Push *push, bool usual) {
    mask open[MOST_ABREAST];
    review(claims, i, pass, push->amount, open, usual);
    FOR_EACH_OF (k, claims.count) {
        const ptrdiff_t at = i * claims.count + k;
        claims.agenda[at] = choose(open[k], larger(claims.agenda[at], claims.losses[at]), constant(HUGE_REAL));
    }
}

LANE_FN void push_in_turn(Claims claims, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(claims.tiles, MATRIX_DEBTS);
    for (ptrdiff_t i = 0; i < debts.rows; i++) {
        if (!is_due(claims, i))
            continue;
        Push push = {debts.value};
        take_turn(claims, i, pass, &push, usual);
        push_rows(&push, 1, debts.index, debts.start[i], debts.start[i + 1], claims.count, claims.losses);
    }
}

/* From `turn`, which is due, to the end of its circle. A rise goes at once to the lenders within the circle, and then
 * all go together to the others. Each loss gets the same terms in the same order as if they had gone singly. */
LANE_FN void push_circle(Claims claims, const Matrix *debts, const Turn *turn, const Turn *end, Pass *pass,
                         bool usual) {
    Push pushes[PACKED_GROUP];
    int count = 0;
    do {
        const ptrdiff_t first = debts->start[turn->bank];
        Push *push = pushes + count++;
        take_turn(claims, turn->bank, pass, push, usual);
        push->value = (const scalar *)debts->value + first;
        push_rows(push, 1, debts->index + first, 0, PACKED_GROUP, claims.count, claims.losses);
        while (++turn < end && !is_due(claims, turn->bank))
            continue;
    } while (turn < end);
    const int32_t *start = debts->start + end[-1].bank;
    /* Each number of rows gets a loop of its own. */
    FOR_EACH_OF (k, PACKED_GROUP)
        if (count == k + 1)
            push_rows(pushes, k + 1, debts->index + start[0], PACKED_GROUP, start[1] - start[0], claims.count,
                      claims.losses);
}

LANE_FN void push_in_circles(Claims claims, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(claims.tiles, MATRIX_DEBTS);
    const Turn *turns = claims.tiles->job->system.arrays[ARRAY_TURNS];
    for (const Turn *turn = turns, *last = turns + debts.rows; turn < last;)
        if (is_due(claims, turn->bank)) {
            const Turn *end = turns + turn->circle_end;
            push_circle(claims, &debts, turn, end, pass, usual);
            turn = end;
        } else {
            turn++;
        }
}
