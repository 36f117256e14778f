/* Interbank claims as the CPU values them on a sparse network. At most points most banks are either out of danger or
 * already worth nothing, so only the others are reviewed, and each pushes the rise in its markdown to its own lenders.
 *
 * A rise is held back while it is under MARGIN * `tolerance` * ARRAY_LENDER_COVER. Once all are, another iteration
 * would move no bank by more than `tolerance` times its equity, which is the model's rule for stopping. A review with
 * no new loss changes nothing, so a point does not feel those that are made for its neighbours. */
#pragma once

#include "kernels/cpu/packed.h"
#include "kernels/models/interbank.h"

/* The plain iteration also makes that last move. This makes up for leaving it out. */
#define MARGIN 0.25

enum { CLAIM_ARRAYS = 3 };

/* A review must wait for the push before it, so `count` tiles go abreast, to fill each other's waits. Bank i of tile k
 * is entry i * count + k of each array, so a push finds a lender's losses in one place. */
typedef struct {
    const Tile *tiles;
    int count;
    real *losses, *markdowns;
    real *agenda; /* room for a pass to note who is due a review */
} Claims;

/* Where a review reads. A pass works this out once, and not for every bank. */
typedef struct {
    const scalar *owed, *inverse_owed, *cover;
    const real *start, *spread, *inverse_spread;
    ptrdiff_t apart; /* from the first tile's rows to the second's */
} Debtors;

/* What a pass needs of each tile, and the largest rise that it finds. */
typedef struct {
    Debtors debtors;
    mask live[MOST_ABREAST];
    real recovery[MOST_ABREAST], tolerance[MOST_ABREAST], moved[MOST_ABREAST];
} Pass;

LANE_FN Debtors debtors_of(Claims claims) {
    const Tile *t = claims.tiles;
    const void *const *arrays = t->job->system.arrays;
    return (Debtors){.owed = arrays[ARRAY_OWED],
                     .inverse_owed = arrays[ARRAY_INVERSE_OWED],
                     .cover = arrays[ARRAY_LENDER_COVER],
                     .start = &BANK(t, B_START, 0),
                     .spread = &BANK(t, B_SPREAD, 0),
                     .inverse_spread = &BANK(t, B_INVERSE_SPREAD, 0),
                     .apart = t[claims.count - 1].lists - t->lists};
}

/* Of bank i in tile k. */
LANE_FN real markdown_now(Claims claims, const Pass *pass, ptrdiff_t i, int k, bool usual) {
    const real loss = claims.losses[i * claims.count + k];
    if (!usual)
        return markdown(claims.tiles + k, (int)i, loss, false);
    const Debtors *all = &pass->debtors;
    const ptrdiff_t at = i + k * all->apart;
    const Debtor bank = {all->start[at] - loss, splat(all->owed[i]), splat(all->inverse_owed[i]), all->spread[at],
                         all->inverse_spread[at]};
    if (is_wary(claims.tiles))
        doubt_a_jump(claims.tiles + k, (int)i, &bank);
    return uniform_markdown(&bank, pass->recovery[k]);
}

/* The loan loss past which a bank's markdown may leave zero. */
LANE_FN real first_review(const Tile *t, int i, bool safe_range) {
    const real rounding = constant(sizeof(scalar) == sizeof(float) ? 0x1p-22 : 0x1p-51);
    const real room = equity_left(t, i, splat(0)) - BANK(t, B_SPREAD, i);
    return safe_range ? room - rounding * positive_part(room) : splat(-1);
}

/* Gives for each tile the rise in a bank's markdown that is worth passing on, and where more may yet come. */
LANE_FN void review(Claims claims, ptrdiff_t i, Pass *pass, real *rises, mask *open, bool usual) {
    const real cover = splat(pass->debtors.cover[i]);
    real *markdowns = claims.markdowns + i * claims.count, after[MOST_ABREAST];
    FOR_EACH_OF (k, claims.count)
        after[k] = markdown_now(claims, pass, i, k, usual);
    FOR_EACH_OF (k, claims.count) {
        const real before = markdowns[k], least = smaller(pass->tolerance[k] * cover, before);
        const mask changes = both(pass->live[k], less(before + least, after[k]));
        rises[k] = only(changes, after[k] - before);
        open[k] = less(after[k], splat(1));
        markdowns[k] = choose(changes, after[k], before);
        pass->moved[k] = larger(pass->moved[k], rises[k]);
    }
}
