/* What the module's host code, which is C, knows of the kernels. Each takes one Launch, by value. */
#pragma once

#include "kernels/job.h"
#include "kernels/tally/tally.h"

/* A block is one tile of LANES points, each with WORKERS threads. */
enum { WARP = 32, BLOCK_THREADS = 256, LANES = 16, WORKERS = BLOCK_THREADS / LANES };

/* Two blocks fit in the registers of a multiprocessor. */
#define KERNEL static __global__ void __launch_bounds__(BLOCK_THREADS, 2)

/* Counters that the host reads back. */
enum {
    COUNT_LISTED,
    COUNT_STRAYS,
    COUNT_TAKEN, /* columns or tiles that blocks have taken from the queue */
    COUNT_PARKED,
    COUNT_LIVE_LANES, /* summed over every iteration of every tile */
    COUNT_ALL_LANES,
    COUNTERS
};

/* While a list is made, each of its blocks has a further counter. */
enum { MOST_LIST_BLOCKS = 1024 };

/* The parked points of a job: see in_shared.cuh. */
typedef struct {
    int32_t head, waiting; /* the column of the first, and how many there are */
    int32_t room;          /* for how many more in one launch */
    int32_t begun;         /* of the job's points */
} Ring;

/* A column of consecutive points of a grid. */
typedef struct {
    const double *values; /* by step */
    int64_t first, stride;
    int32_t steps;
} AxisRun;

typedef struct {
    union {
        Job job;
        Tally tally;
    };
    int32_t *counters;
    int32_t first_position; /* where the job has no positions, they are consecutive from this */

    /* The state of a chunk of the job's points: state[row * width + column], with those still live before `active`. */
    void *state;
    int32_t rows, single, width, active;
    int32_t *position;      /* per column, its point's in the job's table; the complement of that for a spare column */
    int32_t *strays, *gaps; /* live columns beyond the live count, and finished ones within it */
    int32_t *periods;       /* per column of a ring, the period that its point is in */
    Ring ring;

    int32_t tiles;          /* fused, in shared memory: the parked and the new together */
    int32_t blocks, budget; /* fused: the iterations that a block may run before it gives up the GPU */
    int32_t step;           /* cuBLAS: which product has just been taken */
    int32_t period;         /* of a path: the one to begin */

    /* For the kernels that work on columns of the job's table. */
    int32_t first_column, columns;
    double *gathered;
    AxisRun axis;
} Launch;

SHARED_FN int position_of(const Launch *launch, int k) {
    return launch->job.positions ? launch->job.positions[k] : launch->first_position + k;
}

typedef struct {
    int (*rows)(const Job *job);
    double (*work)(const Job *job); /* at most, for one step of one point, in multiply-adds */
    Product (*product)(const Job *job, int step);
    int products;
    const void *begin, *finish;
    const void *fused_in_shared, *fused_in_global;
    const void *update, *close; /* the steps between cuBLAS's products; NULL without products */
    const void *next_period;    /* may be NULL */
} GpuProgram;

typedef struct {
    const void *fill;   /* a thread per point: writes its value on an axis to the given column */
    const void *draw;   /* a thread per point */
    const void *blank;  /* a thread per point: makes the given columns of an invalid or a listed one NaN */
    const void *gather; /* a thread per point: copies the given columns to `gathered` */
    /* The first counts, and the second lists in `strays`, those of `active` points at which the given column is
     * positive. With a state, they count its live columns, and list strays and gaps. */
    const void *count, *list;
    const void *exchange; /* a block per stray: swaps it with a gap */
} GpuKernels;

/* One after the other, each with a thread for each slot of each piece. */
typedef struct {
    const void *add, *close;
} TallyKernels;

/* Shared memory that every block needs before any state. */
enum { EXCHANGE_BYTES = BLOCK_THREADS * sizeof(double) };
