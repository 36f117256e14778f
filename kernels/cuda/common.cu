// Kernels that serve every program: drawing parameters, compacting a chunk, and picking out results.
#include "kernels/common/draws.h"
#include "kernels/cuda/launch.h"

extern __shared__ __align__(16) double block_memory[];

LANE_FN int own_point() {
    return (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);
}

KERNEL draw(const __grid_constant__ Launch launch) {
    if (own_point() < launch.job.count)
        draw_point(&launch.job, launch.job.positions[own_point()]);
}

KERNEL blank(const __grid_constant__ Launch launch) {
    const Job *job = &launch.job;
    if (own_point() < job->count && job_column(job, COLUMN_STATUS)[own_point()] == POINT_INVALID)
        for (int column = 0; column < launch.columns; column++)
            job_column(job, launch.first_column + column)[own_point()] = NAN;
}

KERNEL gather(const __grid_constant__ Launch launch) {
    const Job *job = &launch.job;
    for (int64_t column = 0; own_point() < job->count && column < launch.columns; column++)
        launch.gathered[column * job->count + own_point()] =
            job_column(job, launch.first_column + (int)column)[job->positions[own_point()]];
}

// The whole block lists the wanted numbers from `first` to `last` in order, so that a run can be repeated exactly.
// Each thread takes one stretch. Returns how many there are; `list` may be NULL.
template <typename Wanted> LANE_FN int list_where(int first, int last, int *list, Wanted wanted) {
    int *counts = (int *)block_memory, before = 0, all = 0, own = 0;
    const int each = (last - first + BLOCK_THREADS - 1) / BLOCK_THREADS, from = first + (int)threadIdx.x * each;
    const int to = from + each < last ? from + each : last;
    for (int k = from; k < to; k++)
        own += wanted(k);
    counts[threadIdx.x] = own;
    __syncthreads();
    for (int thread = 0; thread < BLOCK_THREADS; thread++) {
        before += thread < (int)threadIdx.x ? counts[thread] : 0;
        all += counts[thread];
    }
    __syncthreads();
    for (int k = from; list && k < to; k++)
        if (wanted(k))
            list[before++] = k;
    return all;
}

KERNEL list(const __grid_constant__ Launch launch) {
    const double *values = job_column(&launch.job, launch.first_column);
    const int count = list_where(0, launch.job.count, launch.strays, [&](int k) { return values[k] > 0; });
    if (threadIdx.x == 0)
        launch.counters[COUNT_LISTED] = count;
}

LANE_FN bool column_is_live(const Launch *launch, int column) {
    static_assert(ROW_LIVE == 0, "the first row of the state");
    return launch->single ? ((const float *)launch->state)[column] > 0 : ((const double *)launch->state)[column] > 0;
}

KERNEL pair_off(const __grid_constant__ Launch launch) {
    const auto is_live = [&](int column) { return column_is_live(&launch, column); };
    const int live = list_where(0, launch.active, nullptr, is_live);
    const int strays = list_where(live, launch.active, launch.strays, is_live);
    list_where(0, live, launch.gaps, [&](int column) { return !is_live(column); });
    if (threadIdx.x == 0) {
        launch.counters[COUNT_LISTED] = live;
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
    for (int row = (int)threadIdx.x; row < launch.rows; row += BLOCK_THREADS)
        if (launch.single)
            swap_entries((float *)launch.state + row * launch.width, stray, gap);
        else
            swap_entries((double *)launch.state + row * launch.width, stray, gap);
    if (threadIdx.x == 0)
        swap_entries(launch.position, stray, gap);
}

extern "C" GpuKernels gpu_kernels(void) {
    return {(const void *)draw, (const void *)blank,    (const void *)gather,
            (const void *)list, (const void *)pair_off, (const void *)exchange};
}
