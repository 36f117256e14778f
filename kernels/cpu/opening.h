/* Along the faster axes of a grid, program_open gives tile after tile the same. So one lane of the state is kept, and
 * spread over them. */
#pragma once

#include "kernels/cpu/tile.h"

typedef struct {
    scalar *state;
    int position; /* of the point whose opening is kept; -1 for none */
} Opening;

#ifdef PROGRAM_OPENS_ON
enum { OPENING_LANES = 1 };

static bool all_open_like(const Tile *t, int position) {
    static const int slots[] = {PROGRAM_OPENS_ON};
    int repeated[LANES];
    FOR_LANES (lane)
        repeated[lane] = position;
    return lanes_agree(t->job, slots, sizeof slots / sizeof *slots, t->position, repeated);
}

static void open_tile(const Tile *t, Opening *kept) {
    const int rows = program_rows(t->job);
    if (kept->position >= 0 && all_open_like(t, kept->position)) {
#pragma GCC unroll 4
        for (int row = 0; row < rows; row++)
            CELL(t, row) = splat(kept->state[row]);
        return;
    }
    program_open(t);
    if (all_open_like(t, t->position[0])) {
        kept->position = t->position[0];
        for (int row = 0; row < rows; row++)
            kept->state[row] = CELL(t, row)[0];
    }
}
#else
enum { OPENING_LANES = 0 };

static void open_tile(const Tile *t, Opening *kept) {
    (void)t, (void)kept;
}
#endif
