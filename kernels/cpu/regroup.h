/* Refills lanes whose points have finished. Starting and finishing take a whole vector's time however few lanes need
 * it, so finished points first trade places with the live ones of one tile, which then ends and starts anew as a whole.
 *
 * A program asks for this with PROGRAM_REGROUPS. It does not pay where a tile skips the work that none of its lanes
 * needs, because strangers need more of it between them than neighbours do. */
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

static void trade_places(Tile *live, int in_live, Tile *finished, int in_finished) {
    scalar *from = (scalar *)live->state + in_live, *to = (scalar *)finished->state + in_finished;
    const ptrdiff_t traded = (ptrdiff_t)PROGRAM_RESULT_ROWS(live->job) * LANES;
    const ptrdiff_t end = (ptrdiff_t)program_rows(live->job) * LANES;
#pragma GCC unroll 4
    for (ptrdiff_t at = 0; at < traded; at += LANES) {
        const scalar held = to[at];
        to[at] = from[at];
        from[at] = held;
    }
#pragma GCC unroll 4
    for (ptrdiff_t at = traded; at < end; at += LANES)
        to[at] = from[at];
    swap_ints(&live->position[in_live], &finished->position[in_finished]);
    swap_ints(&live->upstream[in_live], &finished->upstream[in_finished]);
}

/* Leaves one tile with no live point, if enough have finished. Returns whether it did. */
static inline bool regroup(Tile *tiles, int slots) {
    Tile *emptiest = tiles;
    int finished = 0, most = 0;
    for (Tile *t = tiles; t < tiles + slots; t++) {
        const int own = finished_lanes(t);
        emptiest = own > most ? t : emptiest;
        most = own > most ? own : most;
        finished += own;
    }
    if (finished < LANES)
        return false;
    int other = 0;
    FOR_LANES (lane)
        for (; CELL(emptiest, ROW_LIVE)[lane] > 0; other++) {
            Tile *t = &tiles[other / LANES];
            if (t != emptiest && t->busy && !(CELL(t, ROW_LIVE)[other % LANES] > 0))
                trade_places(emptiest, lane, t, other % LANES);
        }
    return true;
}

/* A program without products works on one tile, and keeps a second in reserve, with points that have begun and points
 * that have finished. Trading a point costs as much as a few of its iterations, so it starts only once whole tiles have
 * left their lanes idle for longer than that. */

enum { IDLE_WORTH_A_TRADE = 6, FEWEST_TO_JUDGE = 4 * LANES };

/* Gives the first tile's finished lanes the live points of the second, as far as those go. */
static inline void draw_on_reserve(Tile *tiles) {
    int spare = 0;
    FOR_LANES (lane) {
        while (spare < LANES && !(CELL(tiles + 1, ROW_LIVE)[spare] > 0))
            spare++;
        if (spare < LANES && !(CELL(tiles, ROW_LIVE)[lane] > 0))
            trade_places(tiles + 1, spare, tiles, lane);
    }
}
