/* Breuer, Summer and Urosevic's fire-sale equilibrium. Each point climbs to its least fixed point, puts that aside,
 * and then descends to its greatest, at its own pace.
 *
 * If a bank changes its regime after an Anderson step, that step may have passed a fixed point. The point then rolls
 * back to where it was before the first one, and takes plain steps until the next change. The descent stops as soon as
 * every bank is in the regime that it has at the least fixed point, which is then the only one:
 * docs/maintainers/kernels.md has the proof. */
#pragma once

#define PROGRAM_COMPACTS_LANES
#define PROGRAM_SETS_UP

#include "kernels/equilibrium/report.h"
#include "kernels/equilibrium/steps.h"

enum { STEP_SALES, STEP_MARKDOWN };

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SHARE_SOLD, M_FALL) : holdings_product(job, M_FALL, B_LOSS);
}

/* From the amounts sold to the falls in prices. */
LANE_FN void take_roots(const Tile *t, int first, int last) {
    FOR_SHARE (t, m, first, last)
        MARKET(t, M_FALL, m) = MARKET(t, M_IMPACT, m) * square_root(MARKET(t, M_FALL, m));
}

/* Puts the least fixed point aside, at the points that have reached it. */
COLD_FN void start_descent(const Tile *t, mask turning) {
    real apart = splat(0);
    FOR_BANKS (t, i) {
        const mask sells_all = less(BANK(t, B_TOP, i), splat(0));
        const real top = choose(sells_all, splat(1), BANK(t, B_TOP, i));
        const real threshold = choose(sells_all, BANK(t, B_TOP, i), never_or_always(at_most(top, splat(0))));
        BANK(t, B_THRESHOLD, i) = choose(turning, threshold, BANK(t, B_THRESHOLD, i));
        apart += regime_of(top) - regime_of(BANK(t, B_TARGET, i));
        start_from(t, i, turning, top);
        BANK(t, B_LOWER_LOSS, i) = choose(turning, BANK(t, B_LOSS, i), BANK(t, B_LOWER_LOSS, i));
    }
    FOR_MARKETS (t, m)
        MARKET(t, M_LOWER_FALL, m) = choose(turning, MARKET(t, M_FALL, m), MARKET(t, M_LOWER_FALL, m));
    set_point(t, P_REGIMES_APART, choose(turning, team_sum(t, apart), POINT(t, P_REGIMES_APART)));
    set_point(t, P_DESCENDING, POINT(t, P_DESCENDING) + count_if(turning));
    set_point(t, P_ITERATIONS, choose(turning, splat(0), POINT(t, P_ITERATIONS)));
}

COLD_FN void roll_back(const Tile *t, mask overshot) {
    FOR_BANKS (t, i) {
        const mask has_moved = is_positive(magnitude(BANK(t, B_TARGET, i) - BANK(t, B_SAFE_SHARE, i)));
        BANK(t, B_THRESHOLD, i) = choose(both(overshot, has_moved), constant(-HUGE_REAL), BANK(t, B_THRESHOLD, i));
        start_from(t, i, overshot, BANK(t, B_SAFE_SHARE, i));
    }
    set_point(t, P_ANDERSON, choose(overshot, splat(ANDERSON_FORBIDDEN), POINT(t, P_ANDERSON)));
    set_point(t, P_ITERATIONS, choose(overshot, POINT(t, P_SAFE_ITERATIONS), POINT(t, P_ITERATIONS)));
}

/* Where steps hardly shrink or grow, a rounding decides whether there is a fixed point. */
LANE_FN mask is_near_tipping(const AndersonSums *sums, real smooth_steps) {
    return both(anderson_knows_rate(sums, smooth_steps),
                less(magnitude(sums->secants[0][0]), constant(TRUSTED_SHRINKAGE) * sums->square));
}

/* Takes a plain step or an Anderson step, at the points that go on. */
LANE_FN void advance(const Tile *t, const Step *step, mask goes_on) {
    const real state = POINT(t, P_ANDERSON), iterations = POINT(t, P_ITERATIONS);
    const bool wanted = option(t->job, PARAM_ACCELERATION) == ACCELERATION_ANDERSON && may_take(t->job, FAST_ANDERSON);
    const mask smooth = unless(goes_on, is_positive(step->changes));
    const real smooth_steps = only(smooth, POINT(t, P_SMOOTH_STEPS) + 1);
    const mask allowed =
        both(at_most(splat(ANDERSON_UNUSED), state), less(iterations, splat(wanted ? ANDERSON_MOST_ITERATIONS : 0)));
    const AndersonStep further = anderson_step(&step->sums, smooth_steps, allowed);
    if (any_lane(further.taken))
        count_use(t, FAST_ANDERSON);
    move_shares(t, goes_on, &further);
    if (in_mixed_precision(t))
        needs_double_if(
            t, either(less(splat(TRUSTED_ITERATIONS), iterations), is_near_tipping(&step->sums, smooth_steps)));
    set_point(t, P_SMOOTH_STEPS, smooth_steps);
    set_point(t, P_LAST_SECANT, step->sums.secants[0][0]);
    set_point(t, P_SAFE_ITERATIONS, choose(is_positive(state), POINT(t, P_SAFE_ITERATIONS), iterations));
    set_point(t, P_ANDERSON, only(smooth, choose(further.taken, splat(ANDERSON_USED), state)));
}

STEP_FN void program_close(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE));
    const Step step = find_targets(t, live);
    const mask overshot = both(is_positive(POINT(t, P_ANDERSON)), is_positive(step.changes));
    const mask moved = either(is_positive(step.movers), overshot);
    const real iterations = POINT(t, P_ITERATIONS) + count_if(unless(live, overshot));
    const mask goes_on = both(both(live, moved), less(iterations, POINT(t, P_MAX_ITERATIONS)));
    const mask ends = unless(live, goes_on), turning = unless(ends, is_positive(POINT(t, P_DESCENDING)));
    set_point(t, P_ITERATIONS, iterations);
    set_point(t, P_REGIMES_APART, POINT(t, P_REGIMES_APART) + choose(overshot, splat(0), step.regimes));
    set_point(t, P_STATUS, larger(POINT(t, P_STATUS), count_if(unless(both(ends, moved), is_proven_unique(t)))));
    advance(t, &step, goes_on);
    if (team_any(t, overshot))
        roll_back(t, overshot);
    if (team_any(t, turning))
        start_descent(t, turning);
    set_point(t, ROW_LIVE, count_if(unless(either(goes_on, turning), is_proven_unique(t))));
}
