/* A program may split off the first part of its work, program_open, and list in PROGRAM_OPENS_ON the parameters that
 * it reads. Along the faster axes tile after tile then opens alike, so one lane of the state is kept and
 * spread over them. */
#pragma once

#include "kernels/cpu/tile.h"

typedef struct {
    scalar *state;
    int64_t period; /* points come in stretches of this many that open alike; 0 if keeping the state gains nothing */
    int64_t stretch;
} Opening;

#ifdef PROGRAM_OPENS_ON
enum { OPENING_LANES = 1, LEAST_TILES_ALIKE = 4 };

static int64_t opening_period(const Job *job) {
    static const int slots[] = {PROGRAM_OPENS_ON};
    int64_t period = job->indices ? 0 : INT64_MAX;
    for (size_t k = 0; k < sizeof slots / sizeof *slots; k++) {
        const Source *source = &job->sources[slots[k]];
        const int64_t stride = source->kind == SOURCE_AXIS ? source->stride : 0;
        if (source->kind != SOURCE_CONSTANT && stride < period)
            period = stride;
    }
    return period >= (int64_t)LEAST_TILES_ALIKE * LANES ? period : 0;
}

static void open_tile(const Tile *t, Opening *kept) {
    const int rows = program_rows(t->job);
    const int64_t first = t->job->first + t->position;
    const bool alike = kept->period && first % kept->period + t->points <= kept->period;
    if (alike && first / kept->period == kept->stretch) {
#pragma GCC unroll 4
        for (int row = 0; row < rows; row++)
            CELL(t, row) = splat(kept->state[row]);
        return;
    }
    program_open(t);
    if (alike) {
        kept->stretch = first / kept->period;
        for (int row = 0; row < rows; row++)
            kept->state[row] = CELL(t, row)[0];
    }
}
#else
enum { OPENING_LANES = 0 };

static int64_t opening_period(const Job *job) {
    (void)job;
    return 0;
}

static void open_tile(const Tile *t, Opening *kept) {
    (void)t, (void)kept;
}
#endif
