// What the kernels of a program share: the start of a tile, and one iteration of it. Included after the program.
#pragma once

#include "kernels/cuda/products.cuh"

// The job's k-th point. Beyond the last, a spare lane repeats that one, and has the complement of its position.
LANE_FN int position_or_spare(const Launch *launch, int k) {
    return k < launch->job.count ? position_of(launch, k) : ~position_of(launch, launch->job.count - 1);
}

LANE_FN void begin_tile(const Tile *t) {
#ifdef PROGRAM_SETS_UP
    program_set_up(t);
    __syncthreads();
#endif
    program_begin(t);
}

#if PROGRAM_PRODUCTS
template <bool in_shared> LANE_FN void run_step(const Tile *t, int step) {
    const Product product = program_product(t->job, step);
    const Matrix *matrix = matrix_of(t, product.matrix);
    const int rows = matrix->rows, group = PROGRAM_IN_PLACE ? 2 * WORKERS : rows;
    int last = 0;
    do {
        const int first = last;
        last = first + group < rows ? first + group : rows;
        if (in_shared)
            multiply_shared(shared_state(), matrix, product, first, last);
        else
            FOR_SHARE (t, row, first, last)
                CELL(t, product.out + row) = row_dot(t, product.matrix, row, product.in);
        if (!PLANTED(FAULT_NO_BARRIER))
            __syncthreads();
        program_update(t, step, first, last);
        __syncthreads();
    } while (last < rows);
}
#endif

template <bool in_shared> LANE_FN void iterate(const Tile *t) {
#if PROGRAM_PRODUCTS
#pragma unroll
    for (int step = 0; step < PROGRAM_PRODUCTS; step++)
        run_step<in_shared>(t, step);
#endif
    program_close(t);
    __syncthreads();
}

// Over a block's iterations in one launch.
struct LaneUse {
    int iterations, live_lanes;
};

LANE_FN void report_use(const Launch *launch, LaneUse use) {
    if (threadIdx.x == 0) {
        atomicAdd(&launch->counters[COUNT_LIVE_LANES], use.live_lanes);
        atomicAdd(&launch->counters[COUNT_ALL_LANES], use.iterations * LANES);
    }
}
