/* One step of the equilibrium's banks. A bank's regime is that it sells nothing, a part, or all. Most sell nothing or
 * all, and go on doing so: those are screened out. The others are active, and between changes of regime their shares
 * are a smooth function, to which Anderson acceleration applies. */
#pragma once

#include "kernels/equilibrium/state.h"

#include "kernels/solvers/anderson.h"

#include <assert.h>

static_assert(BANK_ROWS - B_HISTORY == (int)ANDERSON_FIELDS, "the state has room for the history");

#ifdef STRESSGRID_F32
#define ROUNDING 0x1p-22
#else
#define ROUNDING 0x1p-51
#endif

/* Sums over the banks: of the changes in their regimes, of the squares of those, and of the banks that still move. */
typedef struct {
    AndersonSums sums;
    real regimes, changes, movers;
} Step;

/* 0 for a bank that sells nothing, 1 for one that sells a part, and 2 for one that sells all. */
LANE_FN real regime_of(real share) {
    return count_if(is_positive(share)) + count_if(at_most(splat(1), share));
}

/* The factor on a loss before it is compared with its threshold. */
LANE_FN real direction_of(const Tile *t) {
    return 1 - 2 * POINT(t, P_DESCENDING);
}

/* More than any threshold where screening is turned off, so that every bank is visited. */
LANE_FN real screening_leeway(const Tile *t) {
    return takes(t, FAST_SCREENING) ? splat(0) : constant(2 * HUGE_REAL);
}

LANE_FN mask is_active(const Tile *t, int i, real direction, real leeway) {
    return less(BANK(t, B_THRESHOLD, i), multiply_add(direction, BANK(t, B_LOSS, i), leeway));
}

/* Whether a bank's step is large enough to go on for. If none is, another iteration would move no discount by more than
 * the tolerance times its largest value, which is below 1. That follows from Cauchy and Schwarz's inequality. */
LANE_FN mask step_matters(const Tile *t, int i, real share, real target) {
    const real step = target - share, tolerance = POINT(t, P_TOLERANCE), loss = BANK(t, B_LOSS, i);
    const real book = BANK(t, B_VALUE, i) - loss, rounding = constant(ROUNDING) * (leverage_limit(t, i) * loss + book);
    return both(less(tolerance * tolerance * (share + target), step * step),
                less(rounding, magnitude(step) * (book - BANK(t, B_OWN_IMPACT, i))));
}

LANE_FN void find_target(const Tile *t, int i, mask active, Step *step) {
    const real share = BANK(t, B_SHARE_SOLD, i), before = BANK(t, B_TARGET, i);
    const real target = choose(active, target_share(t, i, share, BANK(t, B_LOSS, i)), before);
    const real regimes = regime_of(target) - regime_of(before);
    step->regimes += regimes;
    step->changes = multiply_add(regimes, regimes, step->changes);
    step->movers += count_if(step_matters(t, i, share, target));
    /* The history of a bank that was screened out is stale, but such a bank does not sell in part. */
    anderson_observe(t, B_HISTORY, i, sells_in_part(target), target - before, target - share, &step->sums);
    BANK(t, B_TARGET, i) = target;
    BANK(t, B_SAFE_SHARE, i) = choose(is_positive(POINT(t, P_ANDERSON)), BANK(t, B_SAFE_SHARE, i), target);
}

LANE_FN Step find_targets(const Tile *t, mask live) {
    const real none = splat(0), direction = direction_of(t);
    Step own = {{none, {none, none}, {{none, none}, {none, none}}}, none, none, none};
    const real leeway = screening_leeway(t);
    FOR_BANKS_WHERE (t, i, is_active(t, i, direction, leeway))
        find_target(t, i, both(live, is_active(t, i, direction, none)), &own);
    Step all;
    all.sums = anderson_total(t, &own.sums, POINT(t, P_LAST_SECANT));
    all.regimes = team_sum(t, own.regimes);
    all.changes = team_sum(t, own.changes);
    all.movers = team_sum(t, own.movers);
    return all;
}

LANE_FN void move_share(const Tile *t, int i, mask moving, real direction, const AndersonStep *further) {
    const real target = BANK(t, B_TARGET, i);
    const real share = clamp_share(target + only(sells_in_part(target), anderson_offset(t, B_HISTORY, i, further)));
    const mask at_its_end = at_most(1 - POINT(t, P_DESCENDING), direction * target);
    BANK(t, B_SHARE_SOLD, i) = choose(moving, share, BANK(t, B_SHARE_SOLD, i));
    BANK(t, B_THRESHOLD, i) = choose(moving, never_or_always(at_its_end), BANK(t, B_THRESHOLD, i));
}

LANE_FN void move_shares(const Tile *t, mask moving, const AndersonStep *further) {
    const real direction = direction_of(t), leeway = screening_leeway(t);
    FOR_BANKS_WHERE (t, i, is_active(t, i, direction, leeway))
        move_share(t, i, both(moving, is_active(t, i, direction, splat(0))), direction, further);
}
