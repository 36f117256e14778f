// Where the state stays in global memory, a chunk of points begins in one kernel and finishes in another, so that both
// work on full tiles. Between them the points iterate: in a fused kernel, or a step at a time between cuBLAS's
// products.
#pragma once

#include "kernels/cuda/iteration.cuh"

LANE_FN int own_column() {
    return (int)blockIdx.x * LANES + own_lane();
}

LANE_FN Tile tile_in_global(const Launch *launch, int column) {
    return make_tile(&launch->job, (real *)launch->state + column, launch->width, launch->position[column]);
}

KERNEL begin(const __grid_constant__ Launch launch) {
    const int column = own_column(), position = position_or_spare(&launch, column);
    const Tile t = make_tile(&launch.job, (real *)launch.state + column, launch.width, position);
    if (team_leads(&t))
        launch.position[column] = position;
    begin_tile(&t);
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

// Gives each lane whose point has finished the next column that no block has had. Returns false once there is none.
LANE_FN bool refill(const Launch *launch, int *column, bool idle) {
    int *taken = (int *)block_memory;
    if (idle && own_worker() == 0)
        taken[own_lane()] = launch->blocks * LANES + atomicAdd(&launch->counters[COUNT_TAKEN], 1);
    __syncthreads();
    const int next = idle ? taken[own_lane()] : *column;
    __syncthreads();
    *column = next < launch->active ? next : *column;
    return !count_lanes(next >= launch->active);
}

// A block iterates until its budget is spent, or until too few of its lanes are live and no point is left to refill
// them. The host then packs the live points of all blocks together, and launches it again.
KERNEL fused_in_global(const __grid_constant__ Launch launch) {
    LaneUse use = {0, 0};
    int column = own_column();
    bool queued = launch.blocks * LANES < launch.active;
    while (use.iterations < launch.budget) {
        const Tile t = tile_in_global(&launch, column);
        const bool idle = !is_positive(POINT(&t, ROW_LIVE));
        const int live = LANES - count_lanes(idle);
        if (live < LANES && queued) {
            queued = refill(&launch, &column, idle);
            continue;
        }
        if (!live || (use.iterations && launch.blocks > 1 && 4 * live < 3 * LANES))
            break;
        iterate<false>(&t);
        use.live_lanes += live;
        use.iterations++;
    }
    report_use(&launch, use);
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
#endif
