/* Passes over a sparse network until its claims have settled. */
#pragma once

#include "kernels/cpu/large_network.h"
#include "kernels/cpu/small_network.h"

/* A sum costs about a pass over all loans. Doubles creep only at a tolerance near their rounding, and so can wait. */
enum { PASSES_BETWEEN_SUMS = sizeof(scalar) == sizeof(float) ? 32 : 256 };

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

LANE_FN void begin_agenda(Claims claims, bool large, bool usual) {
    const bool safe_range = usual || has_safe_range(word(claims.tiles->job, PARAM_VALUATION));
    if (large)
        begin_news(claims, safe_range);
    else
        begin_turns(claims, safe_range);
}

/* Returns whether any point needs another. */
LANE_FN bool make_pass(Claims claims, int row, bool large, bool usual) {
    Pass pass;
    bool live = false;
    pass.debtors = debtors_of(claims);
    FOR_EACH_OF (k, claims.count) {
        pass.live[k] = is_positive(POINT(claims.tiles + k, row));
        pass.recovery[k] = POINT(claims.tiles + k, P_RECOVERY);
        pass.tolerance[k] = constant(MARGIN) * POINT(claims.tiles + k, P_TOLERANCE);
        pass.moved[k] = splat(0);
    }
    if (large)
        push_together(claims, &pass, usual);
    else
        push_in_turn(claims, &pass, usual);
    FOR_EACH_OF (k, claims.count) {
        set_point(claims.tiles + k, P_MOVED, count_if(is_positive(pass.moved[k])));
        close_valuation(claims.tiles + k, row);
        live |= any_lane(is_positive(POINT(claims.tiles + k, row)));
    }
    return live;
}

LANE_FN void make_passes(Claims claims, int row, bool large, bool usual) {
    begin_agenda(claims, large, usual);
    for (unsigned passes = 1; make_pass(claims, row, large, usual); passes++)
        if (passes % PASSES_BETWEEN_SUMS == 0) {
            FOR_EACH_OF (k, claims.count)
                add_losses_afresh(claims, k, is_positive(POINT(claims.tiles + k, row)));
            begin_agenda(claims, large, usual);
        }
}

/* Goes all the way to the fixed point. `row` is 1 at the points that are iterating. */
LANE_FN void settle_claims(Claims claims, int row) {
    const bool large = claims.count == 1 && is_large_network(claims.tiles->banks);
    if (!values_as_usual(claims.tiles->job))
        make_passes(claims, row, large, false);
    else if (large)
        make_passes(claims, row, true, true);
    else
        make_passes(claims, row, false, true);
}

/* One tile can keep its claims in its own rows. */
STEP_FN void settle_alone(const Tile *t, int row) {
    settle_claims((Claims){t, 1, &BANK(t, B_LOAN_LOSS, 0), &BANK(t, B_MARKDOWN, 0), &BANK(t, B_NEXT_LOAN_LOSS, 0)},
                  row);
}
