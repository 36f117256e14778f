/* The device's copies of the host's tables, and what is done to them as a whole. */
#include "host/cuda/gpu.h"

#include <stdlib.h>

GpuStatus open_device_buffer(Gpu *gpu, GpuTable table, Launch *launch) {
    Buffer *device_buffer = &gpu->buffers[table.device_buffer];
    TRY(buffer_reserve_anywhere(gpu, device_buffer, (size_t)table.width * (size_t)table.stride * sizeof(double)));
    launch->job.table = device_buffer->bytes;
    launch->job.stride = table.stride;
    return GPU_DONE;
}

GpuStatus send_positions(Gpu *gpu, const int32_t *positions, int count, Launch *launch) {
    Buffer *buffer = &gpu->buffers[BUFFER_POSITIONS];
    TRY(buffer_reserve_anywhere(gpu, buffer, (size_t)count * sizeof *positions));
    launch->job.positions = buffer->bytes;
    return copy_in(gpu, buffer->bytes, positions, (size_t)count * sizeof *positions);
}

static GpuStatus start_on(Gpu *gpu, GpuTable table, GpuPart part, Launch *launch) {
    *launch = (Launch){.job.count = part.count, .first_column = part.column, .columns = part.columns};
    TRY(start_clock(gpu));
    return open_device_buffer(gpu, table, launch);
}

static GpuStatus copy_part(Gpu *gpu, double *to, const double *from, int64_t stride, GpuPart part) {
    const int64_t at = part.column * stride + part.first;
    const size_t pitch = (size_t)stride * sizeof *to;
    return CUDA(gpu->message, cudaMemcpy2DAsync, to + at, pitch, from + at, pitch, (size_t)part.count * sizeof *to,
                (size_t)part.columns, cudaMemcpyDefault, gpu->stream);
}

GpuStatus gpu_send(Gpu *gpu, GpuTable table, GpuPart part) {
    Launch launch;
    TRY(start_on(gpu, table, part, &launch));
    TRY(copy_part(gpu, launch.job.table, table.values, table.stride, part));
    gpu->usage->bytes_sent += (int64_t)part.count * part.columns * (int64_t)sizeof(double);
    return stop_clock(gpu, &gpu->usage->transfers);
}

/* Only the steps that the points reach are sent, unless those wrap round. */
GpuStatus gpu_fill(Gpu *gpu, GpuTable table, GpuPart part, GpuAxis axis) {
    Launch launch;
    Buffer *values = &gpu->buffers[BUFFER_POSITIONS];
    const int64_t first = axis.first % (axis.stride * axis.steps), last_step = (first + part.count - 1) / axis.stride;
    const int64_t skipped = last_step < axis.steps ? first / axis.stride : 0;
    const int steps = last_step < axis.steps ? (int)(last_step - skipped + 1) : axis.steps;
    TRY(start_on(gpu, table, part, &launch));
    TRY(buffer_reserve_anywhere(gpu, values, (size_t)steps * sizeof(double)));
    TRY(copy_in(gpu, values->bytes, axis.values + skipped, (size_t)steps * sizeof(double)));
    launch.axis = (AxisRun){values->bytes, first - skipped * axis.stride, axis.stride, steps};
    TRY(launch_kernel(gpu, &launch, gpu_kernels().fill, blocks_for(part.count, BLOCK_THREADS), 0));
    return stop_clock(gpu, &gpu->usage->kernels);
}

GpuStatus gpu_collect(Gpu *gpu, GpuTable table, GpuPart part, const Gpu *other) {
    Launch launch;
    const double *d_from = other->buffers[table.device_buffer].bytes;
    TRY(start_on(gpu, table, part, &launch));
    for (int64_t column = part.column; column < part.column + part.columns; column++)
        TRY(CUDA(gpu->message, cudaMemcpyAsync, launch.job.table + column * table.stride + part.first,
                 d_from + column * table.stride, (size_t)part.count * sizeof(double), cudaMemcpyDefault, gpu->stream));
    return stop_clock(gpu, &gpu->usage->transfers);
}

static GpuStatus receive_listed(Gpu *gpu, GpuTable table, GpuPart part, Launch *launch) {
    const size_t size = (size_t)part.count * (size_t)part.columns * sizeof(double);
    TRY(send_positions(gpu, part.positions, part.count, launch));
    TRY(buffer_reserve_anywhere(gpu, &gpu->buffers[BUFFER_LISTS], size));
    launch->gathered = gpu->buffers[BUFFER_LISTS].bytes;
    TRY(launch_kernel(gpu, launch, gpu_kernels().gather, blocks_for(part.count, BLOCK_THREADS), 0));
    double *gathered = malloc(size);
    if (!gathered)
        return gpu_failure(gpu->message, "out of memory");
    const GpuStatus status = copy_back(gpu, gathered, launch->gathered, size);
    for (int64_t column = 0; status == GPU_DONE && column < part.columns; column++)
        for (int k = 0; k < part.count; k++)
            table.values[(part.column + column) * table.stride + part.positions[k]] = gathered[column * part.count + k];
    free(gathered);
    return status;
}

GpuStatus gpu_receive(Gpu *gpu, GpuTable table, GpuPart part) {
    Launch launch;
    TRY(start_on(gpu, table, part, &launch));
    if (part.positions) {
        TRY(receive_listed(gpu, table, part, &launch));
    } else {
        TRY(copy_part(gpu, table.values, launch.job.table, table.stride, part));
        gpu->usage->bytes_back += (int64_t)part.count * part.columns * (int64_t)sizeof(double);
    }
    return stop_clock(gpu, &gpu->usage->transfers);
}

GpuStatus gpu_blank(Gpu *gpu, GpuTable table, GpuPart part) {
    Launch launch;
    TRY(start_on(gpu, table, part, &launch));
    if (part.positions)
        TRY(send_positions(gpu, part.positions, part.count, &launch));
    TRY(launch_kernel(gpu, &launch, gpu_kernels().blank, blocks_for(part.count, BLOCK_THREADS), 0));
    return stop_clock(gpu, &gpu->usage->kernels);
}

GpuStatus gpu_list(Gpu *gpu, GpuTable table, GpuPart part, int32_t *positions, int *count) {
    Launch launch;
    TRY(start_on(gpu, table, part, &launch));
    TRY(buffer_reserve_anywhere(gpu, &gpu->buffers[BUFFER_LISTS], (size_t)part.count * sizeof *positions));
    launch.strays = gpu->buffers[BUFFER_LISTS].bytes;
    launch.active = part.count;
    TRY(clear_counters(gpu));
    TRY(make_list(gpu, launch));
    if ((*count = gpu->counters[COUNT_LISTED]) != 0)
        TRY(copy_back(gpu, positions, launch.strays, (size_t)*count * sizeof *positions));
    return stop_clock(gpu, &gpu->usage->kernels);
}
