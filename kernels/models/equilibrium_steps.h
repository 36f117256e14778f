/* One step of the equilibrium's banks. Most sell nothing, or all, and go on doing so: those are settled, and are passed
 * over. A bank *switches* when it starts or stops selling, or selling all.
 *
 * Between switches the others leap ahead by Anderson's method, from their last three steps. */
#pragma once

#include "kernels/models/equilibrium_state.h"

/* A point leaps only if its last move's square is this small, and steps along it shrink by this share at least. */
#define SMALL_SQUARE_MOVE 1e-3
#define SLOWEST_SHRINKAGE 0.005
/* Two moves are too nearly parallel to tell apart below this. */
#ifdef STRESSGRID_F32
#define LEAST_INDEPENDENCE 1e-2
#define ROUNDING 0x1p-22
#else
#define LEAST_INDEPENDENCE 1e-4
#define ROUNDING 0x1p-51
#endif

/* Sums over the banks that sell in part. A move is a change in the shares sold; move 0 is the last, and 1 the one
 * before. */
typedef struct {
    real square;     /* of move 0 */
    real ahead[2];   /* each move times this step */
    real pull[2][2]; /* each move times the fall in the step that came of each move */
} Trend;

typedef struct {
    Trend trend;
    real stages, switches, movers;
} Step;

/* 0 for a bank that sells nothing, 1 for one that sells a part, and 2 for one that sells all. */
LANE_FN real stage_of(real share) {
    return count_if(is_positive(share)) + count_if(at_most(splat(1), share));
}

LANE_FN real direction_of(const Tile *t) {
    return 1 - 2 * POINT(t, P_DESCENDING);
}

LANE_FN mask is_unsettled(const Tile *t, int i, real direction) {
    return less(BANK(t, B_ALARM, i), direction * BANK(t, B_LOSS, i));
}

/* If no bank's does, another iteration would move no discount by more than the tolerance times its largest value, which
 * is below 1. That follows from Cauchy and Schwarz's inequality. */
LANE_FN mask step_matters(const Tile *t, int i, real share, real aim) {
    const real step = aim - share, tolerance = POINT(t, P_TOLERANCE), loss = BANK(t, B_LOSS, i);
    const real book = BANK(t, B_VALUE, i) - loss, rounding = constant(ROUNDING) * (leverage_limit(t, i) * loss + book);
    return both(less(tolerance * tolerance * (share + aim), step * step),
                less(rounding, magnitude(step) * (book - BANK(t, B_OWN_HARM, i))));
}

/* What a settled bank has in these rows is out of date, and counts for nothing. */
LANE_FN void follow_trend(const Tile *t, int i, real aim, real step, Trend *trend) {
    const mask counts = sells_in_part(aim);
    const real rise[] = {aim - BANK(t, B_AIM, i), BANK(t, B_AIM_RISE, i)};
    const real fall[] = {BANK(t, B_STEP, i) - step, BANK(t, B_STEP_FALL, i)};
    const real move[] = {only(counts, rise[0] + fall[0]), only(counts, rise[1] + fall[1])};
    trend->square = multiply_add(move[0], move[0], trend->square);
    trend->ahead[0] = multiply_add(move[0], step, trend->ahead[0]);
    trend->ahead[1] = multiply_add(move[1], step, trend->ahead[1]);
    trend->pull[0][0] = multiply_add(move[0], fall[0], trend->pull[0][0]);
    trend->pull[0][1] = multiply_add(move[0], fall[1], trend->pull[0][1]);
    trend->pull[1][0] = multiply_add(move[1], fall[0], trend->pull[1][0]);
    BANK(t, B_STEP, i) = step;
    BANK(t, B_STEP_FALL, i) = fall[0];
    BANK(t, B_AIM_RISE, i) = rise[0];
    BANK(t, B_LAST_AIM_RISE, i) = rise[1];
}

LANE_FN void take_aim(const Tile *t, int i, mask unsettled, Step *step) {
    const real share = BANK(t, B_SHARE_SOLD, i), before = BANK(t, B_AIM, i);
    const real aim = choose(unsettled, aim_of(t, i, share, BANK(t, B_LOSS, i)), before);
    const real stages = stage_of(aim) - stage_of(before);
    step->stages += stages;
    step->switches = multiply_add(stages, stages, step->switches);
    step->movers += count_if(step_matters(t, i, share, aim));
    follow_trend(t, i, aim, aim - share, &step->trend);
    BANK(t, B_AIM, i) = aim;
    BANK(t, B_SAFE_SHARE, i) = choose(is_positive(POINT(t, P_HASTE)), BANK(t, B_SAFE_SHARE, i), aim);
}

LANE_FN Step take_aims(const Tile *t, mask live) {
    const real none = splat(0), direction = direction_of(t);
    Step own = {{none, {none, none}, {{none, none}, {none, none}}}, none, none, none};
    FOR_BANKS_WHERE (t, i, is_unsettled(t, i, direction))
        take_aim(t, i, both(live, is_unsettled(t, i, direction)), &own);
    const Trend *part = &own.trend;
    Step all;
    all.trend.square = team_sum(t, part->square);
    all.trend.ahead[0] = team_sum(t, part->ahead[0]);
    all.trend.ahead[1] = team_sum(t, part->ahead[1]);
    all.trend.pull[0][0] = team_sum(t, part->pull[0][0]);
    all.trend.pull[0][1] = team_sum(t, part->pull[0][1]);
    all.trend.pull[1][0] = team_sum(t, part->pull[1][0]);
    all.trend.pull[1][1] = POINT(t, P_LAST_PULL);
    all.stages = team_sum(t, own.stages);
    all.switches = team_sum(t, own.switches);
    all.movers = team_sum(t, own.movers);
    return all;
}

LANE_FN mask has_a_trend(const Trend *trend, real calm_steps) {
    return both(less(splat(1), calm_steps), less(trend->square, constant(SMALL_SQUARE_MOVE)));
}

/* How many times over to repeat the last two rises in the aims. */
typedef struct {
    mask taken;
    real times[2];
} Leap;

/* Goes to where the step would have nothing in common with either move. The pulls must be positive, or that would be a
 * fixed point from which plain steps lead away. */
LANE_FN Leap plan_leap(const Trend *trend, real calm_steps, mask allowed) {
    const real(*pull)[2] = trend->pull;
    const real diagonal = pull[0][0] * pull[1][1], determinant = diagonal - pull[0][1] * pull[1][0];
    Leap leap;
    leap.taken = both(both(allowed, has_a_trend(trend, calm_steps)),
                      less(constant(SLOWEST_SHRINKAGE) * trend->square, pull[0][0]));
    const mask in_plane = both(both(leap.taken, less(splat(2), calm_steps)),
                               both(is_positive(diagonal), less(constant(LEAST_INDEPENDENCE) * diagonal, determinant)));
    leap.times[0] = choose(in_plane, (pull[1][1] * trend->ahead[0] - pull[0][1] * trend->ahead[1]) / determinant,
                           only(leap.taken, trend->ahead[0] / pull[0][0]));
    leap.times[1] = only(in_plane, (pull[0][0] * trend->ahead[1] - pull[1][0] * trend->ahead[0]) / determinant);
    return leap;
}

LANE_FN void move_share(const Tile *t, int i, mask moving, real direction, const Leap *leap) {
    const real aim = BANK(t, B_AIM, i);
    const real further =
        multiply_add(leap->times[0], BANK(t, B_AIM_RISE, i), leap->times[1] * BANK(t, B_LAST_AIM_RISE, i));
    const real share = clamp_share(aim + only(sells_in_part(aim), further));
    const mask at_its_end = at_most(1 - POINT(t, P_DESCENDING), direction * aim);
    BANK(t, B_SHARE_SOLD, i) = choose(moving, share, BANK(t, B_SHARE_SOLD, i));
    BANK(t, B_ALARM, i) = choose(moving, never_or_always(at_its_end), BANK(t, B_ALARM, i));
}

LANE_FN void move_shares(const Tile *t, mask moving, const Leap *leap) {
    const real direction = direction_of(t);
    FOR_BANKS_WHERE (t, i, is_unsettled(t, i, direction))
        move_share(t, i, both(moving, is_unsettled(t, i, direction)), direction, leap);
}
