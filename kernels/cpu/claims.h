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

enum { MOST_ABREAST = 2, CLAIM_ARRAYS = 3 };

/* A review must wait for the push before it, so `count` tiles go abreast, to fill each other's waits. Bank i of tile k
 * is entry i * count + k of each array, so a push finds a lender's losses in one place. */
typedef struct {
    const Tile *tiles;
    int count;
    real *losses, *markdowns;
    real *agenda; /* room for a pass to note who is due a review */
} Claims;

/* What a pass needs of each tile, and the largest rise that it finds. */
typedef struct {
    mask live[MOST_ABREAST];
    real tolerance[MOST_ABREAST], moved[MOST_ABREAST];
} Pass;

/* The loan loss past which a bank's markdown may leave zero. */
LANE_FN real first_review(const Tile *t, int i, bool safe_range) {
    const real rounding = constant(sizeof(scalar) == sizeof(float) ? 0x1p-22 : 0x1p-51);
    const real room = equity_left(t, i, splat(0)) - BANK(t, B_SPREAD, i);
    return safe_range ? room - rounding * positive_part(room) : splat(-1);
}

/* Gives for each tile the rise in a bank's markdown that is worth passing on, and where more may yet come. */
LANE_FN void review(Claims claims, ptrdiff_t i, Pass *pass, real *rises, mask *open, bool usual) {
    const real cover = given(claims.tiles, ARRAY_LENDER_COVER, (int)i);
    real *markdowns = claims.markdowns + i * claims.count, after[MOST_ABREAST];
    FOR_EACH_OF (k, claims.count)
        after[k] = markdown(claims.tiles + k, (int)i, claims.losses[i * claims.count + k], usual);
    FOR_EACH_OF (k, claims.count) {
        const real before = markdowns[k], least = smaller(pass->tolerance[k] * cover, before);
        const mask changes = both(pass->live[k], less(before + least, after[k]));
        rises[k] = only(changes, after[k] - before);
        open[k] = less(after[k], splat(1));
        markdowns[k] = choose(changes, after[k], before);
        pass->moved[k] = larger(pass->moved[k], rises[k]);
    }
}
