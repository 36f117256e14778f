/* Interbank claims as the CPU values them on a sparse network, by the worklist. At most points most banks are either
 * out of danger or already worth nothing, so only the others are active. A bank's value there is its markdown.
 *
 * A rise is held back while it is under MARGIN * `tolerance` * ARRAY_LENDER_COVER. Once all are, another iteration
 * would move no bank by more than `tolerance` times its equity, which is the model's rule for stopping. Relaxing a bank
 * with no new loss changes nothing, so a point does not feel what is done for its neighbours.
 *
 * Markdowns must never be extrapolated: that can step past the greatest fixed point, and there is no way back. */
#pragma once

#include "kernels/neva/interbank.h"
#include "kernels/solvers/worklist.h"

/* The plain iteration also makes that last move. This makes up for leaving it out. */
#define MARGIN 0.25

/* Where a pass reads the banks. It works this out once, and not for every bank. */
typedef struct {
    const scalar *owed, *inverse_owed, *cover;
    const real *start, *spread, *inverse_spread;
    ptrdiff_t apart; /* from the first tile's rows to the second's */
} Debtors;

/* What a pass needs of each tile, and the largest rise that it finds. */
struct Pass {
    Debtors debtors;
    mask live[MOST_INTERLEAVED];
    real recovery[MOST_INTERLEAVED], tolerance[MOST_INTERLEAVED], moved[MOST_INTERLEAVED];
};

LANE_FN Debtors debtors_of(Worklist list) {
    const Tile *t = list.tiles;
    const void *const *arrays = t->job->system.arrays;
    return (Debtors){.owed = arrays[ARRAY_OWED],
                     .inverse_owed = arrays[ARRAY_INVERSE_OWED],
                     .cover = arrays[ARRAY_LENDER_COVER],
                     .start = &BANK(t, B_START, 0),
                     .spread = &BANK(t, B_SPREAD, 0),
                     .inverse_spread = &BANK(t, B_INVERSE_SPREAD, 0),
                     .apart = t[list.count - 1].lists - t->lists};
}

/* Of bank i in tile k. */
LANE_FN real markdown_now(Worklist list, const Pass *pass, ptrdiff_t i, int k, bool usual) {
    const real loss = list.losses[i * list.count + k];
    if (!usual)
        return markdown(list.tiles + k, (int)i, loss, false);
    const Debtors *all = &pass->debtors;
    const ptrdiff_t at = i + k * all->apart;
    const Debtor bank = {all->start[at] - loss, splat(all->owed[i]), splat(all->inverse_owed[i]), all->spread[at],
                         all->inverse_spread[at]};
    if (in_mixed_precision(list.tiles))
        flag_if_near_jump(list.tiles + k, (int)i, &bank);
    return uniform_markdown(&bank, pass->recovery[k]);
}

LANE_FN void relax(Worklist list, ptrdiff_t i, Pass *pass, real *rises, mask *open, bool usual) {
    const real cover = splat(pass->debtors.cover[i]);
    real *markdowns = list.values + i * list.count, after[MOST_INTERLEAVED];
    FOR_EACH_OF (k, list.count)
        after[k] = markdown_now(list, pass, i, k, usual);
    FOR_EACH_OF (k, list.count) {
        const real before = markdowns[k], least = smaller(pass->tolerance[k] * cover, before);
        const mask changes = both(pass->live[k], less(before + least, after[k]));
        rises[k] = only(changes, after[k] - before);
        open[k] = less(after[k], splat(1));
        markdowns[k] = choose(changes, after[k], before);
        pass->moved[k] = larger(pass->moved[k], rises[k]);
    }
}

/* The loan loss past which a bank's markdown may leave zero. */
LANE_FN real first_threshold(const Tile *t, int i, bool safe_range) {
    const real rounding = constant(sizeof(scalar) == sizeof(float) ? 0x1p-22 : 0x1p-51);
    const real room = equity_left(t, i, splat(0)) - BANK(t, B_SPREAD, i);
    return safe_range ? room - rounding * positive_part(room) : splat(-1);
}

/* Nobody needs the markdown of a bank without lenders. */
LANE_FN void set_thresholds(Worklist list, bool usual) {
    const bool safe_range = usual || has_safe_range(option(list.tiles->job, PARAM_VALUATION));
    const int32_t *start = matrix_of(list.tiles, MATRIX_DEBTS)->start;
    FOR_BANKS (list.tiles, i)
        FOR_EACH_OF (k, list.count)
            list.thresholds[i * list.count + k] =
                start[i] < start[i + 1] ? first_threshold(list.tiles + k, i, safe_range) : constant(HUGE_REAL);
}

/* Returns whether any point needs another. */
LANE_FN bool make_pass(Worklist list, int row, bool supernodes, bool usual) {
    Pass pass;
    bool live = false;
    pass.debtors = debtors_of(list);
    FOR_EACH_OF (k, list.count) {
        pass.live[k] = is_positive(POINT(list.tiles + k, row));
        pass.recovery[k] = POINT(list.tiles + k, P_RECOVERY);
        pass.tolerance[k] = constant(MARGIN) * POINT(list.tiles + k, P_TOLERANCE);
        pass.moved[k] = splat(0);
    }
    if (supernodes)
        pass_by_supernodes(list, &pass, usual);
    else
        pass_by_rows(list, &pass, usual);
    FOR_EACH_OF (k, list.count) {
        set_point(list.tiles + k, P_MOVED, count_if(is_positive(pass.moved[k])));
        close_valuation(list.tiles + k, row);
        live |= any_lane(is_positive(POINT(list.tiles + k, row)));
    }
    return live;
}

/* Doubles creep only at a tolerance near their rounding, and so need fresh sums less often. */
LANE_FN void make_passes(Worklist list, int row, bool supernodes, bool usual) {
    const unsigned between_sums = sizeof(scalar) == sizeof(float) ? PASSES_BETWEEN_SUMS_F32 : PASSES_BETWEEN_SUMS_F64;
    set_thresholds(list, usual);
    for (unsigned passes = 1; make_pass(list, row, supernodes, usual); passes++)
        if (passes % between_sums == 0) {
            FOR_EACH_OF (k, list.count)
                sum_losses_afresh(list, k, is_positive(POINT(list.tiles + k, row)));
            set_thresholds(list, usual);
        }
}

/* Each of the usual cases is a function, and so has all the registers to itself. */
#define DEFINE_PASSES(name, tiles, supernodes)                                                                         \
    static __attribute__((noinline, unused)) void name(const Worklist *given_list, int row) {                          \
        Worklist list = *given_list;                                                                                   \
        list.count = tiles;                                                                                            \
        make_passes(list, row, supernodes, true);                                                                      \
    }
DEFINE_PASSES(single_by_rows, 1, false)
DEFINE_PASSES(single_by_supernodes, 1, true)
DEFINE_PASSES(interleaved_by_rows, MOST_INTERLEAVED, false)
DEFINE_PASSES(interleaved_by_supernodes, MOST_INTERLEAVED, true)

/* Goes all the way to the fixed point. `row` is 1 at the points that are iterating. */
LANE_FN void settle_claims(Worklist list, int row) {
    const bool supernodes = list.tiles->job->system.arrays[ARRAY_ROW_SCHEDULE] != NULL;
    count_use(list.tiles, FAST_PUSHES);
    if (!values_as_usual(list.tiles))
        make_passes(list, row, supernodes, false);
    else if (supernodes)
        (list.count == 1 ? single_by_supernodes : interleaved_by_supernodes)(&list, row);
    else
        (list.count == 1 ? single_by_rows : interleaved_by_rows)(&list, row);
}

/* One tile can keep the worklist in its own rows. */
STEP_FN void settle_alone(const Tile *t, int row) {
    settle_claims((Worklist){t, 1, &BANK(t, B_LOAN_LOSS, 0), &BANK(t, B_MARKDOWN, 0), &BANK(t, B_NEXT_LOAN_LOSS, 0)},
                  row);
}
