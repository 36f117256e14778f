/* Runs a task in chunks, through the channels in turn. */
#include "host/gpu/module/gpu.h"

#include <string.h>

/* Lists of one int32 per point that follow the counters: finished or position, strays, gaps. */
enum { LISTS = 3 };

static int round_up(int count) {
    return (count + WARP - 1) / WARP * WARP;
}

static void buffer_sizes(const Schedule *schedule, size_t points, size_t sizes[BUFFERS]) {
    const GpuTask *task = schedule->task;
    sizes[BUFFER_STATE] = points * (size_t)schedule->rows * schedule->number_size;
    sizes[BUFFER_OUT] = sizes[PINNED_OUT] = task->keep ? 0 : points * (size_t)task->columns * sizeof(double);
    sizes[BUFFER_IN] = sizes[PINNED_IN] = task->job->indices ? points * (sizeof(int64_t) + sizeof(double)) : 0;
    sizes[BUFFER_LISTS] = (COUNTERS + LISTS * points) * sizeof(int32_t);
    sizes[PINNED_COUNTERS] = COUNTERS * sizeof(int32_t);
}

static GpuStatus reserve_channels(Gpu *gpu, const Schedule *schedule) {
    size_t sizes[BUFFERS];
    buffer_sizes(schedule, (size_t)schedule->points, sizes);
    for (int k = 0; k < CHANNELS * BUFFERS; k++)
        TRY(buffer_reserve(gpu, &gpu->channels[k / BUFFERS].buffers[k % BUFFERS], sizes[k % BUFFERS],
                           k % BUFFERS >= PINNED_OUT));
    return GPU_DONE;
}

/* Takes at most half of the memory that is free, and halves the chunks for as long as the device refuses them. */
static GpuStatus fit_chunks(Gpu *gpu, Schedule *schedule) {
    size_t available = 0, total = 0, sizes[BUFFERS];
    TRY(CUDA(gpu->message, cudaMemGetInfo, &available, &total));
    buffer_sizes(schedule, WARP, sizes);
    size_t per_warp = 0;
    for (int buffer = 0; buffer < PINNED_OUT; buffer++) {
        per_warp += CHANNELS * sizes[buffer];
        available += CHANNELS * gpu->channels[0].buffers[buffer].size;
    }
    int warps =
        round_up(schedule->points < schedule->task->job->count ? schedule->points : schedule->task->job->count) / WARP;
    if ((size_t)warps > available / 2 / per_warp)
        warps = available / 2 > per_warp ? (int)(available / 2 / per_warp) : 1;
    for (bool retried = false;; retried = true) {
        schedule->points = warps * WARP;
        const GpuStatus status = reserve_channels(gpu, schedule);
        if (status != GPU_OUT_OF_MEMORY)
            return status;
        TRY(free_channel_buffers(gpu));
        if (warps == 1 && retried)
            return gpu_failure(gpu->message,
                               "out of device memory: even %d points at a time need %.1f MB; use --backend cpu", WARP,
                               (double)per_warp / 1e6);
        warps = (warps + 1) / 2;
    }
}

/* A first stage's results stay on the device, or, where it is full, in pinned memory that the kernels can reach. */
static GpuStatus reserve_kept(Gpu *gpu, const GpuTask *task) {
    gpu->kept_stride = round_up(task->job->count);
    const size_t size = (size_t)gpu->kept_stride * (size_t)task->columns * sizeof(double);
    size_t available = 0, total = 0;
    TRY(CUDA(gpu->message, cudaMemGetInfo, &available, &total));
    const GpuStatus status = buffer_reserve(gpu, &gpu->kept, size, size > available / 2);
    return status == GPU_OUT_OF_MEMORY ? buffer_reserve(gpu, &gpu->kept, size, true) : status;
}

static void describe_chunk(const Gpu *gpu, const Schedule *schedule, Channel *channel, int offset, int count) {
    const GpuTask *task = schedule->task;
    const int width = round_up(count);
    int32_t *d_lists = (int32_t *)channel->buffers[BUFFER_LISTS].bytes + COUNTERS;
    channel->offset = offset;
    channel->launch = (Launch){.job = *task->job,
                               .state = channel->buffers[BUFFER_STATE].bytes,
                               .rows = schedule->rows,
                               .single = task->single,
                               .counters = d_lists - COUNTERS,
                               .lanes = schedule->lanes,
                               .in_shared = schedule->in_shared,
                               .budget = schedule->budget,
                               .finished = d_lists,
                               .width = width,
                               .active = width,
                               .position = d_lists,
                               .strays = d_lists + width,
                               .gaps = d_lists + width + width};
    Job *job = &channel->launch.job;
    job->first += offset;
    job->count = count;
    job->out = task->keep ? (double *)gpu->kept.bytes + offset : channel->buffers[BUFFER_OUT].bytes;
    job->out_stride = task->keep ? gpu->kept_stride : width;
    job->upstream.values = job->upstream.carry_count ? (double *)gpu->kept.bytes + (job->indices ? offset : 0) : NULL;
    job->upstream.stride = gpu->kept_stride;
}

/* Only listed points need anything sent: the others are decoded from their index on the device. */
static GpuStatus upload(Gpu *gpu, Channel *channel) {
    Job *job = &channel->launch.job;
    const size_t size = (size_t)job->count * sizeof(int64_t);
    char *pinned = channel->buffers[PINNED_IN].bytes, *d_in = channel->buffers[BUFFER_IN].bytes;
    if (!job->indices)
        return GPU_DONE;
    memcpy(pinned, job->indices + channel->offset, size);
    if (job->solved)
        memcpy(pinned + size, job->solved + channel->offset, size);
    job->indices = (const int64_t *)d_in;
    job->solved = job->solved ? (const double *)(d_in + size) : NULL;
    return CUDA(gpu->message, cudaMemcpyAsync, d_in, pinned, job->solved ? 2 * size : size, cudaMemcpyHostToDevice,
                channel->stream);
}

static GpuStatus mark(Gpu *gpu, Channel *channel, int which) {
    return CUDA(gpu->message, cudaEventRecord, channel->marks[which], channel->stream);
}

static int tile_count(const Launch *launch) {
    return (launch->job.count + launch->lanes - 1) / launch->lanes;
}

static GpuStatus compute(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    const Launch *launch = &channel->launch;
    TRY(CUDA(gpu->message, cudaMemsetAsync, launch->counters, 0, COUNTERS * sizeof(int32_t), channel->stream));
    if (job_has_draws(&launch->job) && !launch->resume)
        TRY(launch_kernel(gpu, channel, gpu_kernels().draw, (launch->job.count + BLOCK_THREADS - 1) / BLOCK_THREADS,
                          0));
    if (schedule->batched)
        return run_batched(gpu, schedule, channel);
    return launch_kernel(gpu, channel, schedule->program.fused, tile_count(launch), schedule->shared_bytes);
}

static GpuStatus submit(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    const Launch *launch = &channel->launch;
    TRY(mark(gpu, channel, MARK_START));
    if (!launch->resume)
        TRY(upload(gpu, channel));
    TRY(mark(gpu, channel, MARK_UPLOADED));
    TRY(compute(gpu, schedule, channel));
    TRY(mark(gpu, channel, MARK_COMPUTED));
    TRY(fetch_counters(gpu, channel));
    if (!schedule->task->keep)
        TRY(CUDA(gpu->message, cudaMemcpyAsync, channel->buffers[PINNED_OUT].bytes, launch->job.out,
                 (size_t)launch->width * (size_t)schedule->task->columns * sizeof(double), cudaMemcpyDeviceToHost,
                 channel->stream));
    return mark(gpu, channel, MARK_DOWNLOADED);
}

static GpuStatus wait_for(Gpu *gpu, Channel *channel) {
    TRY(CUDA(gpu->message, cudaStreamSynchronize, channel->stream));
    for (int from = MARK_START; from < MARK_DOWNLOADED; from++) {
        float milliseconds = 0;
        TRY(CUDA(gpu->message, cudaEventElapsedTime, &milliseconds, channel->marks[from], channel->marks[from + 1]));
        *(from == MARK_UPLOADED ? &gpu->times->kernels : &gpu->times->transfers) += milliseconds / 1e3;
    }
    return GPU_DONE;
}

/* The fewer tiles go on, the more iterations each may have in a launch of the same length. */
static GpuStatus finish_tiles(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    const int32_t *counters = channel->buffers[PINNED_COUNTERS].bytes;
    TRY(wait_for(gpu, channel));
    while (counters[COUNT_UNFINISHED] > 0) {
        const int waves = (counters[COUNT_UNFINISHED] + gpu->multiprocessors - 1) / gpu->multiprocessors;
        const int allowed = schedule->points / schedule->lanes / gpu->multiprocessors;
        channel->launch.resume = true;
        channel->launch.budget = schedule->budget * (allowed > waves ? allowed / waves : 1);
        TRY(submit(gpu, schedule, channel));
        TRY(wait_for(gpu, channel));
    }
    return GPU_DONE;
}

static GpuStatus collect(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    const GpuTask *task = schedule->task;
    const double *pinned = channel->buffers[PINNED_OUT].bytes;
    const int count = channel->launch.job.count;
    if (!count)
        return GPU_DONE;
    TRY(finish_tiles(gpu, schedule, channel));
    for (int64_t column = 0; !task->keep && column < task->columns; column++)
        memcpy(task->job->out + column * task->job->out_stride + channel->offset,
               pinned + column * channel->launch.width, (size_t)count * sizeof(double));
    *(schedule->batched ? &gpu->times->cublas_points : &gpu->times->fused_points) += count;
    channel->launch.job.count = 0;
    return GPU_DONE;
}

static GpuStatus run_chunks(Gpu *gpu, const Schedule *schedule) {
    const int points = schedule->task->job->count, chunks = (points + schedule->points - 1) / schedule->points;
    for (int chunk = 0; chunk < chunks + CHANNELS; chunk++) {
        Channel *channel = &gpu->channels[chunk % CHANNELS];
        const int offset = chunk * schedule->points;
        TRY(collect(gpu, schedule, channel));
        if (chunk >= chunks)
            continue;
        describe_chunk(gpu, schedule, channel, offset,
                       points - offset < schedule->points ? points - offset : schedule->points);
        TRY(submit(gpu, schedule, channel));
    }
    return GPU_DONE;
}

GpuStatus gpu_run(Gpu *gpu, const GpuTask *task) {
    Schedule schedule;
    for (int k = 0; k < CHANNELS; k++)
        gpu->channels[k].launch.job.count = 0;
    TRY(CUDA(gpu->message, cudaSetDevice, gpu->device));
    TRY(make_schedule(gpu, task, &schedule));
    /* cuBLAS takes its workspace first, so that the chunks are sized from what it leaves. */
    if (schedule.batched)
        TRY(use_blas(gpu, gpu->channels[0].stream));
    if (task->keep)
        TRY(reserve_kept(gpu, task));
    TRY(fit_chunks(gpu, &schedule));
    return run_chunks(gpu, &schedule);
}
