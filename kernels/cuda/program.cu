// The kernels of one tile program. Compiled once per program and precision.
//
// A chunk of points begins in one kernel and finishes in another, so both always work on full tiles. Between them the
// points iterate: in the fused kernel, or a step at a time with cuBLAS taking the products.
#include "kernels/cuda/products.cuh"

#include PROGRAM_HEADER

#ifndef PROGRAM_WORK
#define PROGRAM_WORK(job) 0
#endif

LANE_FN int own_column() {
    return (int)blockIdx.x * LANES + own_lane();
}

LANE_FN Tile tile_in_global(const Launch *launch, int column) {
    return make_tile(&launch->job, (real *)launch->state + column, launch->width, launch->position[column]);
}

KERNEL begin(const __grid_constant__ Launch launch) {
    const int column = own_column(), last = launch.job.count - 1;
    const int position = column <= last ? launch.job.positions[column] : ~launch.job.positions[last];
    const Tile t = make_tile(&launch.job, (real *)launch.state + column, launch.width, position);
    if (team_leads(&t))
        launch.position[column] = position;
#ifdef PROGRAM_SETS_UP
    program_set_up(&t);
    __syncthreads();
#endif
    program_begin(&t);
}

#ifdef PROGRAM_HAS_PERIODS
KERNEL next_period(const __grid_constant__ Launch launch) {
    const Tile t = tile_in_global(&launch, own_column());
    program_next_period(&t, launch.period);
}
#endif

KERNEL finish(const __grid_constant__ Launch launch) {
    const Tile t = tile_in_global(&launch, own_column());
    program_finish(&t);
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

// Each worker moves its share of a point's state between its column and its lane of shared memory.
template <bool in_shared> LANE_FN void move_lane(const Launch *launch, int column, bool inwards) {
    real *kept = (real *)launch->state + column, *lane = shared_state() + own_lane();
    for (int row = own_worker(); in_shared && row < launch->rows; row += WORKERS)
        if (inwards)
            lane[row * LANES] = kept[row * launch->width];
        else
            kept[row * launch->width] = lane[row * LANES];
}

template <bool in_shared> LANE_FN Tile tile_at(const Launch *launch, int column) {
    return in_shared ? make_tile(&launch->job, shared_state() + own_lane(), LANES, launch->position[column])
                     : tile_in_global(launch, column);
}

// The next column that no block has had, for each lane that is `idle`; or one past them all.
LANE_FN int take_column(const Launch *launch, bool idle) {
    int *taken = (int *)block_memory;
    if (idle && own_worker() == 0)
        taken[own_lane()] = launch->blocks * LANES + atomicAdd(&launch->counters[COUNT_TAKEN], 1);
    __syncthreads();
    const int column = idle ? taken[own_lane()] : 0;
    __syncthreads();
    return column;
}

// Gives each lane whose point has finished the next one. Returns false once the queue has run dry.
template <bool in_shared> LANE_FN bool refill(const Launch *launch, int *column, bool idle) {
    const int next = take_column(launch, idle);
    if (idle && next < launch->active) {
        move_lane<in_shared>(launch, *column, false);
        move_lane<in_shared>(launch, *column = next, true);
    }
    __syncthreads();
    return !count_lanes(idle && next >= launch->active);
}

// A block iterates until its budget is spent, or until too few of its lanes are live and no point is left to refill
// them. The host then packs the live points of all blocks together, and launches it again.
template <bool in_shared> LANE_FN void iterate_and_refill(const Launch *launch) {
    int column = own_column(), live_lanes = 0, iterations = 0;
    bool queued = launch->blocks * LANES < launch->active;
    move_lane<in_shared>(launch, column, true);
    __syncthreads();
    while (iterations < launch->budget) {
        const Tile t = tile_at<in_shared>(launch, column);
        const bool idle = !is_positive(POINT(&t, ROW_LIVE));
        const int live = LANES - count_lanes(idle);
        if (live < LANES && queued) {
            queued = refill<in_shared>(launch, &column, idle);
            continue;
        }
        if (!live || (iterations && launch->blocks > 1 && 4 * live < 3 * LANES))
            break;
        iterate<in_shared>(&t);
        live_lanes += live;
        iterations++;
    }
    move_lane<in_shared>(launch, column, false);
    if (threadIdx.x == 0) {
        atomicAdd(&launch->counters[COUNT_LIVE_LANES], live_lanes);
        atomicAdd(&launch->counters[COUNT_ALL_LANES], iterations * LANES);
    }
}

KERNEL fused_in_shared(const __grid_constant__ Launch launch) {
    iterate_and_refill<true>(&launch);
}

KERNEL fused_in_global(const __grid_constant__ Launch launch) {
    iterate_and_refill<false>(&launch);
}

static int rows_on_host(const Job *job) {
    return program_rows(job);
}

static double work_on_host(const Job *job) {
    double work = (double)WORK_PER_ROW * program_rows(job) + PROGRAM_WORK(job);
#if PROGRAM_PRODUCTS
    for (int step = 0; step < PROGRAM_PRODUCTS; step++)
        work += job->system.matrices[program_product(job, step).matrix].cells;
#endif
    return work + (job->mix.count ? job->system.matrices[MATRIX_BANK_SHOCK].cells : 0) +
           (double)periods(job) * job->system.matrices[MATRIX_HOLDINGS].cells;
}

#if PROGRAM_PRODUCTS
KERNEL update(const __grid_constant__ Launch launch) {
    const Tile t = tile_in_global(&launch, own_column());
    program_update(&t, launch.step, 0, matrix_of(&t, program_product(t.job, launch.step).matrix)->rows);
}

KERNEL close_iteration(const __grid_constant__ Launch launch) {
    const Tile t = tile_in_global(&launch, own_column());
    program_close(&t);
}

static Product product_on_host(const Job *job, int step) {
    return program_product(job, step);
}
#endif

extern "C" GpuProgram PROGRAM_SYMBOL(void) {
    GpuProgram program = {rows_on_host,
                          work_on_host,
                          NULL,
                          PROGRAM_PRODUCTS,
                          (const void *)begin,
                          (const void *)finish,
                          (const void *)fused_in_shared,
                          (const void *)fused_in_global,
                          NULL,
                          NULL,
                          NULL};
#ifdef PROGRAM_HAS_PERIODS
    program.next_period = (const void *)next_period;
#endif
#if PROGRAM_PRODUCTS
    program.product = product_on_host;
    program.update = (const void *)update;
    program.close = (const void *)close_iteration;
#endif
    return program;
}
