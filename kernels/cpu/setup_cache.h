/* Along the faster axes of a grid, program_set_up gives tile after tile the same state. So one lane of that is kept,
 * with the parameters that it read, and is copied while those stay the same. */
#pragma once

#include "kernels/cpu/tile.h"

typedef struct {
    scalar *state;
    int position;  /* of the point whose set-up is kept; -1 for none */
    uint64_t read; /* a bit for each parameter */
} SetupCache;

#ifdef PROGRAM_SETS_UP
enum { CACHED_LANES = 1 };

static bool all_lanes_like(const Tile *t, uint64_t slots, int position) {
    int repeated[LANES];
    FOR_LANES (lane)
        repeated[lane] = position;
    return lanes_agree(t->job, slots, t->position, repeated);
}

static void set_up_tile(const Tile *t, SetupCache *cache) {
    const int rows = program_rows(t->job);
    if (cache->position >= 0 && all_lanes_like(t, cache->read, cache->position) && takes(t, FAST_SETUP_CACHE)) {
#pragma GCC unroll 4
        for (int row = 0; row < rows; row++)
            CELL(t, row) = splat(cache->state[row]);
        if (PLANTED(FAULT_WRONG_SETUP))
            CELL(t, POINT_ROWS) *= (scalar)1.01;
        return;
    }
    t->notes->read = 0;
    program_set_up(t);
    if (may_take(t->job, FAST_SETUP_CACHE) && all_lanes_like(t, t->notes->read, t->position[0])) {
        *cache = (SetupCache){cache->state, t->position[0], t->notes->read};
        for (int row = 0; row < rows; row++)
            cache->state[row] = CELL(t, row)[0];
    }
}
#else
enum { CACHED_LANES = 0 };

static void set_up_tile(UNUSED const Tile *t, UNUSED SetupCache *cache) {}
#endif
