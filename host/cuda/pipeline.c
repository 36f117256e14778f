/* Runs a call: in shared memory, or else in chunks of as many points as there is room for the state of. */
#include "host/cuda/gpu.h"

/* Of one int32 per point: its position, and the strays and the gaps of a chunk or the periods of a ring. */
enum { LISTS = 3 };

static GpuStatus reserve_chunk(Gpu *gpu, const Schedule *schedule) {
    const size_t points = (size_t)schedule->points;
    TRY(buffer_reserve(gpu, &gpu->buffers[BUFFER_STATE], points * (size_t)schedule->rows * schedule->number_size,
                       false));
    return buffer_reserve(gpu, &gpu->buffers[BUFFER_LISTS], LISTS * points * sizeof(int32_t), false);
}

/* Takes at most half of the memory that is free, and halves the chunks for as long as the device refuses them. */
static GpuStatus fit_chunks(Gpu *gpu, Schedule *schedule) {
    const size_t per_tile = LANES * ((size_t)schedule->rows * schedule->number_size + LISTS * sizeof(int32_t));
    /* A ring has two halves. */
    const int least = 1 + schedule->in_shared, needed = least * blocks_for(schedule->call->job->count, LANES);
    size_t available = 0, total = 0;
    TRY(CUDA(gpu->message, cudaMemGetInfo, &available, &total));
    available += gpu->buffers[BUFFER_STATE].size;
    const size_t fitting = available / 2 / per_tile;
    int tiles = (int)fmax(least, fmin(fmin(blocks_for(schedule->points, LANES), needed), (double)fitting));
    for (bool retried = false;; retried = true) {
        schedule->points = tiles * LANES;
        const GpuStatus status = reserve_chunk(gpu, schedule);
        if (status != GPU_OUT_OF_MEMORY)
            return status;
        TRY(buffer_free(gpu, &gpu->buffers[BUFFER_STATE]));
        if (tiles == least && retried)
            return gpu_failure(gpu->message, "out of device memory: even %d points at a time need %.1f MB",
                               least * LANES, least * (double)per_tile / 1e6);
        tiles = tiles > least ? (tiles + 1) / 2 : least;
    }
}

void lay_out_state(const Gpu *gpu, Launch *launch, int width) {
    launch->state = gpu->buffers[BUFFER_STATE].bytes;
    launch->width = launch->active = width;
    launch->position = gpu->buffers[BUFFER_LISTS].bytes;
    launch->strays = launch->periods = launch->position + width;
    launch->gaps = launch->strays + width;
}

static GpuStatus run_chunk(Gpu *gpu, const Schedule *schedule, Launch launch, int offset) {
    const int left = launch.job.count - offset, count = left < schedule->points ? left : schedule->points;
    const int tiles = blocks_for(count, LANES);
    launch.job.positions = launch.job.positions ? launch.job.positions + offset : NULL;
    launch.first_position += PLANTED(FAULT_WRONG_OFFSET) ? offset / 2 : offset;
    launch.job.count = count;
    lay_out_state(gpu, &launch, tiles * LANES);
    TRY(launch_kernel(gpu, &launch, schedule->program.begin, tiles, EXCHANGE_BYTES));
    TRY(iterate_chunk(gpu, schedule, &launch));
    for (launch.period = 1; schedule->program.next_period && launch.period < periods(&launch.job); launch.period++) {
        launch.active = launch.width;
        TRY(launch_kernel(gpu, &launch, schedule->program.next_period, tiles, EXCHANGE_BYTES));
        TRY(iterate_chunk(gpu, schedule, &launch));
    }
    return launch_kernel(gpu, &launch, schedule->program.finish, tiles, EXCHANGE_BYTES);
}

/* Consecutive positions need not be sent. */
static GpuStatus place_points(Gpu *gpu, const GpuCall *call, Launch *launch) {
    const Job *job = call->job;
    TRY(open_device_buffer(gpu, call->table, launch));
    launch->first_position = job->positions[0];
    launch->job.positions = NULL;
    if (job->scattered || job->positions[job->count - 1] - job->positions[0] >= job->count)
        TRY(send_positions(gpu, job->positions, job->count, launch));
    if (!job->drawn && !job->mix.drawn)
        return GPU_DONE;
    return launch_kernel(gpu, launch, gpu_kernels().draw, blocks_for(job->count, BLOCK_THREADS), 0);
}

GpuStatus gpu_run(Gpu *gpu, const GpuCall *call) {
    const Job *job = call->job;
    Schedule schedule;
    TRY(start_clock(gpu));
    TRY(make_schedule(gpu, call, &schedule));
    Launch launch = {.job = *job, .rows = schedule.rows, .single = call->single};
    launch.job.upstream.table = job->upstream.link_at ? gpu->buffers[call->upstream_buffer].bytes : NULL;
    if (job->count)
        TRY(place_points(gpu, call, &launch));
    TRY(fit_chunks(gpu, &schedule));
    if (schedule.in_shared)
        TRY(run_in_shared(gpu, &schedule, launch));
    for (int offset = 0; !schedule.in_shared && offset < job->count; offset += schedule.points)
        TRY(run_chunk(gpu, &schedule, launch, offset));
    *(schedule.with_blas ? &gpu->usage->cublas_points : &gpu->usage->fused_points) += job->count;
    return stop_clock(gpu, &gpu->usage->kernels);
}
