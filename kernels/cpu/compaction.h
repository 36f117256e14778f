/* Lane compaction, for programs whose points need very different numbers of iterations. Starting and finishing take a
 * whole vector's time however few lanes need it, so finished points first swap places with the live ones of one tile,
 * which then ends and starts anew as a whole.
 *
 * A program asks for this with PROGRAM_COMPACTS_LANES. It does not pay where a tile skips the work that none of its
 * lanes needs, because distant points need more of it between them than neighbours do. */
#pragma once

#include "kernels/cpu/tile.h"

static int finished_lanes(const Tile *t) {
    int count = 0;
    FOR_LANES (lane)
        count += t->busy && !(CELL(t, ROW_LIVE)[lane] > 0);
    return count;
}

static void swap_ints(int *a, int *b) {
    const int held = *a;
    *a = *b;
    *b = held;
}

/* A finished point takes with it only the first rows, from which its results come. */
#ifndef PROGRAM_RESULT_ROWS
#define PROGRAM_RESULT_ROWS program_rows
#endif

static void swap_lanes(Tile *live, int in_live, Tile *finished, int in_finished) {
    scalar *from = (scalar *)live->state + in_live, *to = (scalar *)finished->state + in_finished;
    const ptrdiff_t swapped = (ptrdiff_t)PROGRAM_RESULT_ROWS(live->job) * LANES;
    const ptrdiff_t end = (ptrdiff_t)program_rows(live->job) * LANES;
#pragma GCC unroll 4
    for (ptrdiff_t at = 0; at < swapped; at += LANES) {
        const scalar held = to[at];
        to[at] = from[at];
        from[at] = held;
    }
#pragma GCC unroll 4
    for (ptrdiff_t at = swapped; at < end; at += LANES)
        to[at] = from[at];
    count_use(live, FAST_COMPACTION);
    swap_ints(&live->position[in_live], &finished->position[in_finished]);
    swap_ints(&live->upstream[in_live], &finished->upstream[in_finished]);
}

/* Leaves one tile with no live point, if enough have finished. Returns whether it did. */
static inline bool compact_lanes(Tile *tiles, int slots) {
    Tile *emptiest = tiles;
    int finished = 0, most = 0;
    for (Tile *t = tiles; t < tiles + slots; t++) {
        const int own = finished_lanes(t);
        emptiest = own > most ? t : emptiest;
        most = own > most ? own : most;
        finished += own;
    }
    if (finished < LANES || !may_take(tiles->job, FAST_COMPACTION))
        return false;
    int other = 0;
    FOR_LANES (lane)
        for (; CELL(emptiest, ROW_LIVE)[lane] > 0; other++) {
            Tile *t = &tiles[other / LANES];
            if (t != emptiest && t->busy && !(CELL(t, ROW_LIVE)[other % LANES] > 0))
                swap_lanes(emptiest, lane, t, other % LANES);
        }
    return true;
}

/* A program without products works on one tile, and keeps a second in reserve, with points that have begun and points
 * that have finished. This gives the first tile's finished lanes the live points of the second, as far as those go. */
static inline void draw_on_reserve(Tile *tiles) {
    int spare = 0;
    FOR_LANES (lane) {
        while (spare < LANES && !(CELL(tiles + 1, ROW_LIVE)[spare] > 0))
            spare++;
        if (spare < LANES && !(CELL(tiles, ROW_LIVE)[lane] > 0))
            swap_lanes(tiles + 1, spare, tiles, lane);
    }
}
