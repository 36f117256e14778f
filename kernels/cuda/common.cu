// Kernels that serve every program: making its parameters, compacting a chunk, and picking out results.
#define RANDOM_FROM_CURAND
#include "kernels/common/draws.h"
#include "kernels/cuda/launch.h"

extern __shared__ __align__(16) double block_memory[];

LANE_FN int own_point() {
    return (int)(blockIdx.x * BLOCK_THREADS + threadIdx.x);
}

KERNEL fill(const __grid_constant__ Launch launch) {
    const AxisRun *axis = &launch.axis;
    if (own_point() < launch.job.count)
        job_column(&launch.job, launch.first_column)[own_point()] =
            axis->values[(axis->first + own_point()) / axis->stride % axis->steps];
}

KERNEL draw(const __grid_constant__ Launch launch) {
    if (own_point() < launch.job.count)
        draw_point(&launch.job, position_of(&launch, own_point()));
}

KERNEL blank(const __grid_constant__ Launch launch) {
    const Job *job = &launch.job;
    if (own_point() >= job->count)
        return;
    const int position = position_of(&launch, own_point());
    if (job->positions)
        job_column(job, COLUMN_STATUS)[position] = POINT_INVALID;
    if (job_column(job, COLUMN_STATUS)[position] == POINT_INVALID)
        for (int column = 0; column < launch.columns; column++)
            job_column(job, launch.first_column + column)[position] = NAN;
}

KERNEL gather(const __grid_constant__ Launch launch) {
    const Job *job = &launch.job;
    for (int64_t column = 0; own_point() < job->count && column < launch.columns; column++)
        launch.gathered[column * job->count + own_point()] =
            job_column(job, launch.first_column + (int)column)[job->positions[own_point()]];
}

// Every thread gets the sum of what all have.
LANE_FN int block_sum(int own) {
    int *sum = (int *)block_memory;
    if (threadIdx.x == 0)
        *sum = 0;
    __syncthreads();
    if (own)
        atomicAdd(sum, own);
    __syncthreads();
    own = *sum;
    __syncthreads();
    return own;
}

// How many threads before this one are `wanted`, and in `*all` how many of the block.
LANE_FN int block_rank(bool wanted, int *all) {
    int *warps = (int *)block_memory;
    const unsigned votes = __ballot_sync(0xFFFFFFFFU, wanted), lane = threadIdx.x % WARP;
    int before = __popc(votes & ((1U << lane) - 1));
    if (lane == 0)
        warps[threadIdx.x / WARP] = __popc(votes);
    __syncthreads();
    *all = 0;
    for (unsigned warp = 0; warp < BLOCK_THREADS / WARP; warp++) {
        before += warp < threadIdx.x / WARP ? warps[warp] : 0;
        *all += warps[warp];
    }
    __syncthreads();
    return before;
}

LANE_FN bool is_wanted(const Launch *launch, int k) {
    static_assert(ROW_LIVE == 0, "the first row of the state");
    if (k >= launch->active)
        return false;
    if (!launch->state)
        return job_column(&launch->job, launch->first_column)[k] > 0;
    return launch->single ? ((const float *)launch->state)[k] > 0 : ((const double *)launch->state)[k] > 0;
}

// Each block has one stretch of this many points.
LANE_FN int stretch(const Launch *launch) {
    const int threads = launch->blocks * BLOCK_THREADS;
    return (launch->active + threads - 1) / threads * BLOCK_THREADS;
}

KERNEL count(const __grid_constant__ Launch launch) {
    int own = 0;
    for (int k = (int)threadIdx.x; k < stretch(&launch); k += BLOCK_THREADS)
        own += is_wanted(&launch, (int)blockIdx.x * stretch(&launch) + k);
    own = block_sum(own);
    if (threadIdx.x == 0)
        launch.counters[COUNTERS + blockIdx.x] = own;
}

LANE_FN int counted_before(const Launch *launch, int block) {
    int own = 0;
    for (int k = (int)threadIdx.x; k < block; k += BLOCK_THREADS)
        own += launch->counters[COUNTERS + k];
    return block_sum(own);
}

// `rank` of the `live` columns come before column k. The last stray is paired with the first gap.
LANE_FN void pair_off(const Launch *launch, int k, bool is_live, int rank, int live) {
    if (k >= live && is_live)
        launch->strays[live - 1 - rank] = k;
    if (k < live && !is_live)
        launch->gaps[k - rank] = k;
    if (k == live)
        launch->counters[COUNT_STRAYS] = live - rank;
}

// A point's place in the list follows from the counts alone, so a run can be repeated exactly.
KERNEL list(const __grid_constant__ Launch launch) {
    const int total = counted_before(&launch, launch.blocks), first = (int)blockIdx.x * stretch(&launch);
    int before = counted_before(&launch, (int)blockIdx.x), found = 0;
    for (int k = first + (int)threadIdx.x; k < first + stretch(&launch); k += BLOCK_THREADS, before += found) {
        const bool wanted = is_wanted(&launch, k);
        const int rank = before + block_rank(wanted, &found);
        if (launch.state)
            pair_off(&launch, k, wanted, rank, total);
        else if (wanted)
            launch.strays[rank] = k;
    }
    if (own_point() == 0)
        launch.counters[COUNT_LISTED] = total;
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
    return {(const void *)fill,  (const void *)draw, (const void *)blank,   (const void *)gather,
            (const void *)count, (const void *)list, (const void *)exchange};
}
