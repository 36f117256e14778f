/* Anderson acceleration of a fixed-point iteration x = g(x), with one unknown per bank and a memory of two moves.
 *
 * The residual is g(x) - x, and a move is a change in x. An Anderson step extrapolates from g(x) to where the residual
 * would be orthogonal to the last two moves. It assumes a smooth g, so the caller counts the steps since g last changed
 * its form, and rolls back if an Anderson step leads across such a change. */
#pragma once

#include "kernels/common/program.h"

/* The history takes these bank fields, which the program sets aside and clears. */
enum {
    ANDERSON_RESIDUAL,
    ANDERSON_RESIDUAL_FALL, /* the residual before, less this one */
    ANDERSON_RISE,          /* of g(x) in the last step; then in the one before */
    ANDERSON_EARLIER_RISE,
    ANDERSON_FIELDS
};

/* Two moves are too nearly parallel to tell apart below this. */
#ifdef STRESSGRID_F32
#define LEAST_INDEPENDENCE 1e-2
#else
#define LEAST_INDEPENDENCE 1e-4
#endif

/* Inner products over the banks. Move 0 is the last, and 1 the one before. */
typedef struct {
    real square;        /* of move 0 */
    real ahead[2];      /* each move times the residual */
    real secants[2][2]; /* each move times the fall in the residual that came of each move */
} AndersonSums;

/* Adds a bank, in the lanes where it `counts`, and updates its history, which starts at bank field `history`. */
LANE_FN void anderson_observe(const Tile *t, int history, int i, mask counts, real new_rise, real residual,
                              AndersonSums *sums) {
    const real rise[] = {new_rise, BANK(t, history + ANDERSON_RISE, i)};
    const real fall[] = {BANK(t, history + ANDERSON_RESIDUAL, i) - residual,
                         BANK(t, history + ANDERSON_RESIDUAL_FALL, i)};
    const real move[] = {only(counts, rise[0] + fall[0]), only(counts, rise[1] + fall[1])};
    sums->square = multiply_add(move[0], move[0], sums->square);
    sums->ahead[0] = multiply_add(move[0], residual, sums->ahead[0]);
    sums->ahead[1] = multiply_add(move[1], residual, sums->ahead[1]);
    sums->secants[0][0] = multiply_add(move[0], fall[0], sums->secants[0][0]);
    sums->secants[0][1] = multiply_add(move[0], fall[1], sums->secants[0][1]);
    sums->secants[1][0] = multiply_add(move[1], fall[0], sums->secants[1][0]);
    BANK(t, history + ANDERSON_RESIDUAL, i) = residual;
    BANK(t, history + ANDERSON_RESIDUAL_FALL, i) = fall[0];
    BANK(t, history + ANDERSON_RISE, i) = rise[0];
    BANK(t, history + ANDERSON_EARLIER_RISE, i) = rise[1];
}

/* From each worker's part. `last_secant` is secants[0][0] of the step before, which the caller keeps. */
LANE_FN AndersonSums anderson_total(const Tile *t, const AndersonSums *part, real last_secant) {
    AndersonSums all;
    all.square = team_sum(t, part->square);
    all.ahead[0] = team_sum(t, part->ahead[0]);
    all.ahead[1] = team_sum(t, part->ahead[1]);
    all.secants[0][0] = team_sum(t, part->secants[0][0]);
    all.secants[0][1] = team_sum(t, part->secants[0][1]);
    all.secants[1][0] = team_sum(t, part->secants[1][0]);
    all.secants[1][1] = last_secant;
    return all;
}

/* Whether the moves are small and smooth enough to tell the rate of convergence. */
LANE_FN mask anderson_knows_rate(const AndersonSums *sums, real smooth_steps) {
    return both(less(splat(1), smooth_steps), less(sums->square, constant(ANDERSON_SMALL_MOVE)));
}

/* How many times over to repeat the last two rises. */
typedef struct {
    mask taken;
    real times[2];
} AndersonStep;

/* The safeguard: the secants must be positive, or the step would aim at a fixed point that plain steps leave. */
LANE_FN AndersonStep anderson_step(const AndersonSums *sums, real smooth_steps, mask allowed) {
    const real(*secants)[2] = sums->secants;
    const real diagonal = secants[0][0] * secants[1][1], determinant = diagonal - secants[0][1] * secants[1][0];
    AndersonStep step;
    step.taken = both(both(allowed, anderson_knows_rate(sums, smooth_steps)),
                      less(constant(ANDERSON_LEAST_SHRINKAGE) * sums->square, secants[0][0]));
    const mask in_plane = both(both(step.taken, less(splat(2), smooth_steps)),
                               both(is_positive(diagonal), less(constant(LEAST_INDEPENDENCE) * diagonal, determinant)));
    step.times[0] = choose(in_plane, (secants[1][1] * sums->ahead[0] - secants[0][1] * sums->ahead[1]) / determinant,
                           only(step.taken, sums->ahead[0] / secants[0][0]));
    step.times[1] = only(in_plane, (secants[0][0] * sums->ahead[1] - secants[1][0] * sums->ahead[0]) / determinant);
    return step;
}

/* What the step adds to a bank's g(x). */
LANE_FN real anderson_offset(const Tile *t, int history, int i, const AndersonStep *step) {
    return multiply_add(step->times[0], BANK(t, history + ANDERSON_RISE, i),
                        step->times[1] * BANK(t, history + ANDERSON_EARLIER_RISE, i));
}
