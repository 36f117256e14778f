// Kernels that serve every program: drawing parameters, and compacting a batch.
#include "kernels/cuda/launch.h"
#include "kernels/models/draws.h"

#define KERNEL static __global__ void __launch_bounds__(BLOCK_THREADS, 1)
#define WHOLE_WARP 0xFFFFFFFFU

extern __shared__ double block_memory[];

KERNEL draw(const __grid_constant__ Launch launch) {
    const int position = (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);
    if (position < launch.job.count)
        draw_point(&launch.job, position);
}

LANE_FN bool column_is_live(const Launch *launch, int column) {
    static_assert(ROW_LIVE == 0, "the first row of the state");
    return launch->single ? ((const float *)launch->state)[column] > 0 : ((const double *)launch->state)[column] > 0;
}

LANE_FN int block_sum(int value) {
    int *warp_sums = (int *)block_memory, sum = 0;
    for (int offset = WARP / 2; offset > 0; offset /= 2)
        value += __shfl_down_sync(WHOLE_WARP, value, offset);
    if (threadIdx.x % WARP == 0)
        warp_sums[threadIdx.x / WARP] = value;
    __syncthreads();
    for (int warp = 0; warp < BLOCK_THREADS / WARP; warp++)
        sum += warp_sums[warp];
    return sum;
}

// Called by a whole warp. Lists the wanted columns in order, so that a run can be repeated exactly.
LANE_FN int list_columns(const Launch *launch, int first, int last, bool live, int *list) {
    const int lane = (int)threadIdx.x % WARP;
    int count = 0;
    for (; first < last; first += WARP) {
        const bool wanted = first + lane < last && column_is_live(launch, first + lane) == live;
        const unsigned votes = __ballot_sync(WHOLE_WARP, wanted);
        if (wanted)
            list[count + __popc(votes & ((1U << lane) - 1))] = first + lane;
        count += __popc(votes);
    }
    return count;
}

KERNEL pair_off(const __grid_constant__ Launch launch) {
    int live = 0;
    for (int column = (int)threadIdx.x; column < launch.active; column += BLOCK_THREADS)
        live += column_is_live(&launch, column);
    live = block_sum(live);
    if (threadIdx.x / WARP == 1)
        list_columns(&launch, 0, live, false, launch.gaps);
    if (threadIdx.x / WARP != 0)
        return;
    const int strays = list_columns(&launch, live, launch.active, true, launch.strays);
    if (threadIdx.x == 0) {
        launch.counters[COUNT_LIVE] = live;
        launch.counters[COUNT_STRAYS] = strays;
    }
}

template <typename Number> LANE_FN void swap_entries(Number *row, int a, int b) {
    const Number held = row[a];
    row[a] = row[b];
    row[b] = held;
}

// Finished columns keep their state behind the live ones, where they wait for the last kernel.
KERNEL exchange(const __grid_constant__ Launch launch) {
    const int stray = launch.strays[blockIdx.x], gap = launch.gaps[blockIdx.x];
    for (size_t row = threadIdx.x; row < (size_t)launch.rows; row += BLOCK_THREADS)
        if (launch.single)
            swap_entries((float *)launch.state + row * launch.width, stray, gap);
        else
            swap_entries((double *)launch.state + row * launch.width, stray, gap);
    if (threadIdx.x == 0)
        swap_entries(launch.position, stray, gap);
}

extern "C" GpuKernels gpu_kernels(void) {
    return {(const void *)draw, (const void *)pair_off, (const void *)exchange};
}
