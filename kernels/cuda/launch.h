/* What the staging code, which is C, knows of the kernels. Each takes one Launch, by value. */
#pragma once

#include "kernels/job.h"

enum { WARP = 32, BLOCK_THREADS = 256 };

/* Counters that the host reads back. */
enum { COUNT_UNFINISHED, COUNT_LIVE, COUNT_STRAYS, COUNTERS };

typedef struct {
    Job job;
    void *state;
    int32_t rows, single;
    int32_t *counters;

    /* Fused: a block owns one tile, whose state is rows * lanes numbers in one piece. */
    int32_t lanes, in_shared;
    int32_t budget; /* iterations before the block saves its state and gives up the GPU */
    int32_t resume;
    int32_t *finished; /* per tile */

    /* Batched: state[row * width + column] for all points, the live ones first. */
    int32_t width, active, stage;
    int32_t *position;      /* per column, its point in the job */
    int32_t *strays, *gaps; /* live columns beyond the live count, and finished ones within it */
} Launch;

typedef struct {
    int (*rows)(const Job *job);
    Product (*product)(const Job *job, int stage);
    int products;
    const void *fused;
    const void *begin, *update, *close, *finish; /* the batched steps; NULL without products */
} GpuProgram;

typedef struct {
    const void *draw;     /* a thread per point */
    const void *pair_off; /* one block: counts the live columns, and lists strays and gaps */
    const void *exchange; /* a block per stray: swaps it with a gap */
} GpuKernels;

/* Shared memory that every block needs before any state. */
enum { EXCHANGE_BYTES = BLOCK_THREADS * sizeof(double) };
