// The kernels of one tile program. Compiled once per program and precision.
#include "kernels/cuda/tile.cuh"

#include PROGRAM_HEADER

#define KERNEL static __global__ void __launch_bounds__(BLOCK_THREADS, 1)

#if PROGRAM_PRODUCTS
LANE_FN void run_stage(const Tile *t, int stage) {
    const Product product = program_product(t->job, stage);
    const int rows = matrix_of(t, product.matrix)->rows, group = PROGRAM_IN_PLACE ? 2 * t->workers : rows;
    for (int first = 0; first < rows; first += group) {
        const int last = first + group < rows ? first + group : rows;
        FOR_SHARE (t, row, first, last)
            CELL(t, product.out + row) = row_dot(t, product.matrix, row, product.in);
        __syncthreads();
        program_update(t, stage, first, last);
        __syncthreads();
    }
}
#endif

LANE_FN void iterate(const Tile *t) {
#if PROGRAM_PRODUCTS
    for (int stage = 0; stage < PROGRAM_PRODUCTS; stage++)
        run_stage(t, stage);
#endif
    program_close(t);
    __syncthreads();
}

LANE_FN void copy_state(const Launch *launch, real *to, const real *from) {
    for (int k = (int)threadIdx.x; launch->in_shared && k < launch->rows * launch->lanes; k += BLOCK_THREADS)
        to[k] = from[k];
}

// A tile from its parameters to its results in one launch, unless it outlasts the budget.
KERNEL fused(const __grid_constant__ Launch launch) {
    const int tile = (int)blockIdx.x, lane = (int)threadIdx.x % launch.lanes;
    real *saved = (real *)launch.state + (size_t)tile * launch.rows * launch.lanes;
    real *state = launch.in_shared ? (real *)(block_memory + BLOCK_THREADS) : saved;
    const Tile t = make_tile(&launch.job, state + lane, launch.lanes, launch.lanes, tile * launch.lanes + lane);
    if (launch.resume && launch.finished[tile])
        return;
    if (launch.resume)
        copy_state(&launch, state, saved);
    else
        program_begin(&t);
    __syncthreads();
    bool live = team_any(&t, is_positive(POINT(&t, ROW_LIVE)));
    for (int left = launch.budget; live && left > 0; left--) {
        iterate(&t);
        live = team_any(&t, is_positive(POINT(&t, ROW_LIVE)));
    }
    if (live)
        copy_state(&launch, saved, state);
    else
        program_finish(&t);
    if (threadIdx.x == 0) {
        launch.finished[tile] = !live;
        atomicAdd(&launch.counters[COUNT_UNFINISHED], (int)live);
    }
}

static int rows_on_host(const Job *job) {
    return program_rows(job);
}

#if PROGRAM_PRODUCTS
// The same steps as kernels of their own, with cuBLAS doing the products between them.

LANE_FN int own_column() {
    return (int)(blockIdx.x * WARP + threadIdx.x % WARP);
}

LANE_FN Tile batched_tile(const Launch *launch, int position) {
    return make_tile(&launch->job, (real *)launch->state + own_column(), launch->width, WARP, position);
}

KERNEL batched_begin(const __grid_constant__ Launch launch) {
    const Tile t = batched_tile(&launch, own_column());
    if (team_leads(&t))
        launch.position[own_column()] = own_column();
    program_begin(&t);
}

KERNEL batched_update(const __grid_constant__ Launch launch) {
    const Tile t = batched_tile(&launch, launch.position[own_column()]);
    program_update(&t, launch.stage, 0, matrix_of(&t, program_product(t.job, launch.stage).matrix)->rows);
}

KERNEL batched_close(const __grid_constant__ Launch launch) {
    const Tile t = batched_tile(&launch, launch.position[own_column()]);
    program_close(&t);
}

KERNEL batched_finish(const __grid_constant__ Launch launch) {
    const Tile t = batched_tile(&launch, launch.position[own_column()]);
    program_finish(&t);
}

static Product product_on_host(const Job *job, int stage) {
    return program_product(job, stage);
}

extern "C" GpuProgram PROGRAM_SYMBOL(void) {
    return {rows_on_host,
            product_on_host,
            PROGRAM_PRODUCTS,
            (const void *)fused,
            (const void *)batched_begin,
            (const void *)batched_update,
            (const void *)batched_close,
            (const void *)batched_finish};
}
#else
extern "C" GpuProgram PROGRAM_SYMBOL(void) {
    return {rows_on_host, NULL, 0, (const void *)fused, NULL, NULL, NULL, NULL};
}
#endif
