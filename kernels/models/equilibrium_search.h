/* Breuer, Summer and Urosevic's fire-sale equilibrium. Each point climbs to its least fixed point, puts that aside,
 * and then descends to its greatest, at its own pace.
 *
 * If a bank switches after a leap, the leap may have passed a fixed point. The point then goes back to where it was
 * before the first one, and takes plain steps until the next switch. The descent ends as soon as every bank is at the
 * stage that it has in the least fixed point, which is then the only one: docs/kernels.md has the proof. */
#pragma once

#define PROGRAM_REGROUPS
#define PROGRAM_OPENS_ON PARAM_SCENARIO, PARAM_SHOCK, PARAM_EXTRA_CAPITAL

#include "kernels/models/equilibrium_report.h"
#include "kernels/models/equilibrium_steps.h"

enum { STEP_SALES, STEP_MARKDOWN };

/* Leaps that have not ended by then may be going in circles. */
enum { HASTY_ITERATIONS = 300 };

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SHARE_SOLD, M_FALL) : holdings_product(job, M_FALL, B_LOSS);
}

COLD_FN void turn_round(const Tile *t, mask turning) {
    real apart = splat(0);
    FOR_BANKS (t, i) {
        const mask sells_all = less(BANK(t, B_TOP, i), splat(0));
        const real top = choose(sells_all, splat(1), BANK(t, B_TOP, i));
        const real alarm = choose(sells_all, BANK(t, B_TOP, i), never_or_always(at_most(top, splat(0))));
        BANK(t, B_ALARM, i) = choose(turning, alarm, BANK(t, B_ALARM, i));
        apart += stage_of(top) - stage_of(BANK(t, B_AIM, i));
        start_from(t, i, turning, top);
        BANK(t, B_LOWER_LOSS, i) = choose(turning, BANK(t, B_LOSS, i), BANK(t, B_LOWER_LOSS, i));
    }
    FOR_MARKETS (t, m)
        MARKET(t, M_LOWER_FALL, m) = choose(turning, MARKET(t, M_FALL, m), MARKET(t, M_LOWER_FALL, m));
    set_point(t, P_STAGES_APART, choose(turning, team_sum(t, apart), POINT(t, P_STAGES_APART)));
    set_point(t, P_DESCENDING, POINT(t, P_DESCENDING) + count_if(turning));
    set_point(t, P_ITERATIONS, choose(turning, splat(0), POINT(t, P_ITERATIONS)));
}

COLD_FN void go_back(const Tile *t, mask overshot) {
    FOR_BANKS (t, i) {
        const mask has_moved = is_positive(magnitude(BANK(t, B_AIM, i) - BANK(t, B_SAFE_SHARE, i)));
        BANK(t, B_ALARM, i) = choose(both(overshot, has_moved), constant(-HUGE_REAL), BANK(t, B_ALARM, i));
        start_from(t, i, overshot, BANK(t, B_SAFE_SHARE, i));
    }
    set_point(t, P_HASTE, choose(overshot, splat(HASTE_FORBIDDEN), POINT(t, P_HASTE)));
    set_point(t, P_ITERATIONS, choose(overshot, POINT(t, P_SAFE_ITERATIONS), POINT(t, P_ITERATIONS)));
}

/* Where steps hardly shrink or grow, a rounding decides whether there is a fixed point. */
LANE_FN mask is_near_tipping(const Trend *trend, real calm_steps) {
    return both(has_a_trend(trend, calm_steps),
                less(magnitude(trend->pull[0][0]), constant(TRUSTED_SHRINKAGE) * trend->square));
}

/* Takes the step, or a leap, at the points that go on. */
LANE_FN void advance(const Tile *t, const Step *step, mask goes_on) {
    const real haste = POINT(t, P_HASTE), iterations = POINT(t, P_ITERATIONS);
    const mask calm = unless(goes_on, is_positive(step->switches));
    const real calm_steps = only(calm, POINT(t, P_CALM_STEPS) + 1);
    const mask allowed = both(at_most(splat(HASTE_UNUSED), haste), less(iterations, splat(HASTY_ITERATIONS)));
    const Leap leap = plan_leap(&step->trend, calm_steps, allowed);
    move_shares(t, goes_on, &leap);
    if (is_wary(t))
        doubt_if(t, either(less(splat(TRUSTED_ITERATIONS), iterations), is_near_tipping(&step->trend, calm_steps)));
    set_point(t, P_CALM_STEPS, calm_steps);
    set_point(t, P_LAST_PULL, step->trend.pull[0][0]);
    set_point(t, P_SAFE_ITERATIONS, choose(is_positive(haste), POINT(t, P_SAFE_ITERATIONS), iterations));
    set_point(t, P_HASTE, only(calm, choose(leap.taken, splat(HASTE_USED), haste)));
}

STEP_FN void program_close(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE));
    const Step step = take_aims(t, live);
    const mask overshot = both(is_positive(POINT(t, P_HASTE)), is_positive(step.switches));
    const mask moved = either(is_positive(step.movers), overshot);
    const real iterations = POINT(t, P_ITERATIONS) + count_if(unless(live, overshot));
    const mask goes_on = both(both(live, moved), less(iterations, POINT(t, P_MAX_ITERATIONS)));
    const mask ends = unless(live, goes_on), turning = unless(ends, is_positive(POINT(t, P_DESCENDING)));
    set_point(t, P_ITERATIONS, iterations);
    set_point(t, P_STAGES_APART, POINT(t, P_STAGES_APART) + choose(overshot, splat(0), step.stages));
    set_point(t, P_STATUS, larger(POINT(t, P_STATUS), count_if(unless(both(ends, moved), is_proven_unique(t)))));
    advance(t, &step, goes_on);
    if (team_any(t, overshot))
        go_back(t, overshot);
    if (team_any(t, turning))
        turn_round(t, turning);
    set_point(t, ROW_LIVE, count_if(unless(either(goes_on, turning), is_proven_unique(t))));
}
