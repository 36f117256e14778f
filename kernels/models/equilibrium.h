/* Breuer, Summer and Urosevic's fire-sale equilibrium. Each point climbs to its least fixed point, puts that aside,
 * and then descends to its greatest, at its own pace.
 *
 * Two short cuts keep to those very fixed points. Steps that shrink at a steady rate are stretched by that rate; if any
 * bank then starts or stops selling, or selling all, the point goes back to where it was before the first stretch, and
 * takes plain steps until that happens again. And the descent ends as soon as it proves that no fixed point lies
 * between it and the least. */
#pragma once

#define PROGRAM_PRODUCTS 2
#define PROGRAM_IN_PLACE 0
#define PROGRAM_REGROUPS

#include "kernels/models/equilibrium_report.h"

enum { STEP_SALES, STEP_MARKDOWN };

/* Steps are stretched once their square is this small, and they shrink at a rate that is steady and not too slow. */
#define SMALL_SQUARE_STEP 1e-5
#define STEADY_RATE 0.1
#define SLOWEST_RATE 0.995
/* The proof holds for any share below 1. This leaves room for rounding. */
#define PROVEN_SHARE 0.95
/* Stretching that has not ended by then may be going in circles. */
enum { HASTY_ITERATIONS = 300 };

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SHARE_SOLD, M_SOLD) : holdings_product(job, M_FALL, B_LOSS);
}

/* Let l be the least fixed point, u the last step of the descent and F(u) this one. Short of selling all, a bank's
 * share sold is convex in the discounts, and a discount's square is linear in the shares. So at the fraction s of the
 * way from l to u, F is at most l + s (F(u)^2 - l^2) / 2l. If that is nearer to l in every market, F has no fixed point
 * there. */
STEP_FN void try_proof(const Tile *t) {
    const real tolerance = POINT(t, P_TOLERANCE);
    real room = splat(0);
    FOR_MARKETS (t, m) {
        const real per_root = discount(t, M_IMPACT, m), least = discount(t, M_LOWER_FALL, m);
        const real nearer = multiply_add(constant(2 * PROVEN_SHARE), discount(t, M_FALL, m) - least, tolerance);
        room = larger(room, per_root * per_root * MARKET(t, M_SOLD, m) - least * (least + nearer));
    }
    raise_flag(t, P_UNPROVEN, is_positive(room));
}

STEP_FN void move_prices(const Tile *t) {
    const real stretch = POINT(t, ROW_LIVE) * POINT(t, P_STRETCH), tolerance = POINT(t, P_TOLERANCE);
    real largest = splat(0), square = largest, overlap = largest;
    FOR_MARKETS (t, m) {
        const real before = MARKET(t, M_FALL, m);
        const real change = MARKET(t, M_IMPACT, m) * square_root(MARKET(t, M_SOLD, m)) - before;
        const real step = change * MARKET(t, M_INVERSE_PRICE, m);
        MARKET(t, M_FALL, m) = multiply_add(stretch, change, before);
        largest = larger(largest, step * step);
        square += step * step;
        overlap += step * MARKET(t, M_STEP, m);
        MARKET(t, M_STEP, m) = step;
    }
    raise_flag(t, P_MOVED, less(tolerance * tolerance, largest));
    set_point(t, P_SQUARE, team_sum(t, square));
    set_point(t, P_OVERLAP, team_sum(t, overlap));
}

LANE_FN mask differ(mask a, mask b) {
    return unless(either(a, b), both(a, b));
}

STEP_FN void decide_shares(const Tile *t) {
    const real all = splat(1);
    mask switched = less(all, all);
    real sold_out = splat(0);
    FOR_BANKS (t, i) {
        const real before = BANK(t, B_SHARE_SOLD, i), after = share_offered(t, i, BANK(t, B_LOSS, i));
        switched = either(switched, either(differ(is_positive(before), is_positive(after)),
                                           differ(at_most(all, before), at_most(all, after))));
        sold_out += count_if(at_most(all, after));
        BANK(t, B_SHARE_SOLD, i) = after;
    }
    raise_flag(t, P_SWITCHED, switched);
    set_point(t, P_SOLD_OUT, team_sum(t, sold_out));
}

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    (void)first, (void)last;
    if (step == STEP_MARKDOWN) {
        decide_shares(t);
        return;
    }
    if (team_any(t, is_positive(POINT(t, P_PROVABLE))))
        try_proof(t);
    move_prices(t);
}

/* With everything sold, the next iteration arrives at the largest discounts. */
COLD_FN void turn_round(const Tile *t, mask turning) {
    FOR_BANKS (t, i) {
        BANK(t, B_LOWER_LOSS, i) = choose(turning, BANK(t, B_LOSS, i), BANK(t, B_LOWER_LOSS, i));
        BANK(t, B_SHARE_SOLD, i) = choose(turning, splat(1), BANK(t, B_SHARE_SOLD, i));
    }
    FOR_MARKETS (t, m)
        MARKET(t, M_LOWER_FALL, m) = choose(turning, MARKET(t, M_FALL, m), MARKET(t, M_LOWER_FALL, m));
    set_point(t, P_LOWER_SOLD_OUT, choose(turning, POINT(t, P_SOLD_OUT), POINT(t, P_LOWER_SOLD_OUT)));
}

COLD_FN void take_least(const Tile *t, mask proven) {
    FOR_BANKS (t, i)
        BANK(t, B_LOSS, i) = choose(proven, BANK(t, B_LOWER_LOSS, i), BANK(t, B_LOSS, i));
    FOR_MARKETS (t, m)
        MARKET(t, M_FALL, m) = choose(proven, MARKET(t, M_LOWER_FALL, m), MARKET(t, M_FALL, m));
}

COLD_FN void mark_safe(const Tile *t, mask leaving) {
    FOR_BANKS (t, i)
        BANK(t, B_SAFE_LOSS, i) = choose(leaving, BANK(t, B_LOSS, i), BANK(t, B_SAFE_LOSS, i));
    set_point(t, P_SAFE_ITERATIONS, choose(leaving, POINT(t, P_ITERATIONS) + 1, POINT(t, P_SAFE_ITERATIONS)));
}

/* The discounts are left, so the next step is measured from the wrong place, and must not count. */
COLD_FN void go_back(const Tile *t, mask overshot) {
    FOR_BANKS (t, i)
        BANK(t, B_SHARE_SOLD, i) =
            choose(overshot, share_offered(t, i, BANK(t, B_SAFE_LOSS, i)), BANK(t, B_SHARE_SOLD, i));
}

/* Barzilai and Borwein's step, at every other iteration: the last two steps show the rate at which plain ones shrink.
 */
LANE_FN void choose_stretch(const Tile *t, mask goes_on, mask overshot) {
    const real square = POINT(t, P_SQUARE), last = POINT(t, P_LAST_SQUARE), stretch = POINT(t, P_STRETCH);
    const real rate = only(is_positive(last), 1 - (last - POINT(t, P_OVERLAP)) / (last * POINT(t, P_LAST_STRETCH)));
    const real haste = POINT(t, P_HASTE);
    const mask switched = is_positive(POINT(t, P_SWITCHED));
    const mask steady = either(is_positive(haste), is_near(rate, POINT(t, P_RATE), constant(STEADY_RATE) * (1 - rate)));
    const mask early = less(POINT(t, P_ITERATIONS), splat(HASTY_ITERATIONS));
    const mask calm = unless(both(both(goes_on, early), less(square, constant(SMALL_SQUARE_STEP))),
                             either(switched, less(splat(1), stretch)));
    const mask stretches = both(both(both(calm, at_most(splat(HASTE_UNUSED), haste)), steady),
                                both(is_positive(rate), less(rate, constant(SLOWEST_RATE))));
    const mask leaving = unless(stretches, is_positive(haste));
    if (team_any(t, leaving))
        mark_safe(t, leaving);
    set_point(t, P_LAST_STRETCH, stretch);
    set_point(t, P_STRETCH, choose(stretches, 1 / (1 - rate), splat(1)));
    set_point(t, P_LAST_SQUARE, choose(switched, splat(0), square));
    set_point(t, P_RATE, rate);
    set_point(t, P_HASTE,
              choose(overshot, splat(HASTE_FORBIDDEN),
                     only(unless(goes_on, switched), choose(stretches, splat(HASTE_USED), haste))));
}

/* The proof needs a plain step from above, at which no more banks sell all than at a least fixed point that was found.
 */
LANE_FN void choose_proof(const Tile *t) {
    const real obstacles = POINT(t, P_STATUS) + POINT(t, P_ASTRAY) + positive_part(POINT(t, P_HASTE)) +
                           magnitude(POINT(t, P_SOLD_OUT) - POINT(t, P_LOWER_SOLD_OUT));
    set_point(t, P_PROVABLE, only(at_most(obstacles, splat(0)), POINT(t, ROW_LIVE) * POINT(t, P_DESCENDING)));
    set_point(t, P_UNPROVEN, splat(0));
}

LANE_FN void program_close(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE)), descending = is_positive(POINT(t, P_DESCENDING));
    const real iterations = POINT(t, P_ITERATIONS) + count_if(live);
    const mask hasty = is_positive(POINT(t, P_HASTE)), astray = is_positive(POINT(t, P_ASTRAY));
    const mask proven = less(POINT(t, P_UNPROVEN), POINT(t, P_PROVABLE));
    const mask overshot = both(live, both(hasty, is_positive(POINT(t, P_SWITCHED))));
    const mask moved = unless(either(is_positive(POINT(t, P_MOVED)), either(astray, overshot)), proven);
    const mask goes_on = both(both(live, moved), less(iterations, POINT(t, P_MAX_ITERATIONS)));
    const mask ends = unless(live, goes_on), turning = unless(ends, descending);
    if (is_wary(t))
        doubt_if(
            t, either(less(splat(TRUSTED_ITERATIONS), iterations), less(splat(TRUSTED_STRETCH), POINT(t, P_STRETCH))));
    if (team_any(t, turning))
        turn_round(t, turning);
    if (team_any(t, proven))
        take_least(t, proven);
    if (team_any(t, both(overshot, goes_on)))
        go_back(t, both(overshot, goes_on));
    choose_stretch(t, goes_on, both(overshot, goes_on));
    set_point(t, P_STATUS, larger(POINT(t, P_STATUS), count_if(both(ends, moved))));
    set_point(t, P_ITERATIONS, choose(turning, splat(-1), choose(overshot, POINT(t, P_SAFE_ITERATIONS), iterations)));
    set_point(t, P_DESCENDING, count_if(either(descending, turning)));
    set_point(t, P_ASTRAY, count_if(either(overshot, turning)));
    set_point(t, ROW_LIVE, count_if(either(goes_on, turning)));
    set_point(t, P_MOVED, splat(0));
    set_point(t, P_SWITCHED, splat(0));
    choose_proof(t);
}
