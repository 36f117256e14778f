/* Passes over a sparse network until its claims have settled. */
#pragma once

#include "kernels/cpu/large_network.h"
#include "kernels/cpu/small_network.h"

/* A sum costs about a pass over all loans. Doubles creep only at a tolerance near their rounding, and so can wait. */
enum { PASSES_BETWEEN_SUMS = sizeof(scalar) == sizeof(float) ? 32 : 256 };

/* How a pass goes: the first two as in small_network.h, the last as in large_network.h. */
typedef enum { IN_TURN, IN_CIRCLES, TOGETHER } Way;

/* Pushes round the same way again and again, which could keep a slow iteration creeping for ever. */
COLD_FN void add_losses_afresh(Claims claims, int k, mask live) {
    const Matrix *loans = matrix_of(claims.tiles, MATRIX_LOANS);
    for (ptrdiff_t i = 0; i < loans->rows; i++) {
        real loss = splat(0);
        FOR_CELLS (loans, i, cell)
            loss = multiply_add(cell_value(loans, cell), claims.markdowns[loans->index[cell] * claims.count + k], loss);
        claims.losses[i * claims.count + k] = choose(live, loss, claims.losses[i * claims.count + k]);
    }
}

LANE_FN void begin_agenda(Claims claims, Way way, bool usual) {
    const bool safe_range = usual || has_safe_range(word(claims.tiles->job, PARAM_VALUATION));
    if (way == TOGETHER)
        begin_news(claims, safe_range);
    else
        begin_turns(claims, safe_range);
}

/* Returns whether any point needs another. */
LANE_FN bool make_pass(Claims claims, int row, Way way, bool usual) {
    Pass pass;
    bool live = false;
    pass.debtors = debtors_of(claims);
    FOR_EACH_OF (k, claims.count) {
        pass.live[k] = is_positive(POINT(claims.tiles + k, row));
        pass.recovery[k] = POINT(claims.tiles + k, P_RECOVERY);
        pass.tolerance[k] = constant(MARGIN) * POINT(claims.tiles + k, P_TOLERANCE);
        pass.moved[k] = splat(0);
    }
    if (way == TOGETHER)
        push_together(claims, &pass, usual);
    else if (way == IN_CIRCLES)
        push_in_circles(claims, &pass, usual);
    else
        push_in_turn(claims, &pass, usual);
    FOR_EACH_OF (k, claims.count) {
        set_point(claims.tiles + k, P_MOVED, count_if(is_positive(pass.moved[k])));
        close_valuation(claims.tiles + k, row);
        live |= any_lane(is_positive(POINT(claims.tiles + k, row)));
    }
    return live;
}

LANE_FN void make_passes(Claims claims, int row, Way way, bool usual) {
    begin_agenda(claims, way, usual);
    for (unsigned passes = 1; make_pass(claims, row, way, usual); passes++)
        if (passes % PASSES_BETWEEN_SUMS == 0) {
            FOR_EACH_OF (k, claims.count)
                add_losses_afresh(claims, k, is_positive(POINT(claims.tiles + k, row)));
            begin_agenda(claims, way, usual);
        }
}

/* Each of the usual cases is a function, and so has all the registers to itself. */
#define DEFINE_PASSES(name, tiles, way)                                                                                \
    static __attribute__((noinline, unused)) void name(const Claims *given_claims, int row) {                          \
        Claims claims = *given_claims;                                                                                 \
        claims.count = tiles;                                                                                          \
        make_passes(claims, row, way, true);                                                                           \
    }
DEFINE_PASSES(alone_in_turn, 1, IN_TURN)
DEFINE_PASSES(alone_in_circles, 1, IN_CIRCLES)
DEFINE_PASSES(alone_together, 1, TOGETHER)
DEFINE_PASSES(abreast_in_turn, MOST_ABREAST, IN_TURN)
DEFINE_PASSES(abreast_in_circles, MOST_ABREAST, IN_CIRCLES)

/* Goes all the way to the fixed point. `row` is 1 at the points that are iterating. */
LANE_FN void settle_claims(Claims claims, int row) {
    const Job *job = claims.tiles->job;
    const bool alone = claims.count == 1;
    const Way small = job->system.arrays[ARRAY_TURNS] ? IN_CIRCLES : IN_TURN;
    const Way way = alone && is_large_network(claims.tiles->banks) ? TOGETHER : small;
    if (!values_as_usual(job))
        make_passes(claims, row, way, false);
    else if (way == TOGETHER)
        alone_together(&claims, row);
    else if (way == IN_CIRCLES)
        (alone ? alone_in_circles : abreast_in_circles)(&claims, row);
    else
        (alone ? alone_in_turn : abreast_in_turn)(&claims, row);
}

/* One tile can keep its claims in its own rows. */
STEP_FN void settle_alone(const Tile *t, int row) {
    settle_claims((Claims){t, 1, &BANK(t, B_LOAN_LOSS, 0), &BANK(t, B_MARKDOWN, 0), &BANK(t, B_NEXT_LOAN_LOSS, 0)},
                  row);
}
