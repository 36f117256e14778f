/* The sums over a grid, while a device keeps them. */
#include "host/cuda/gpu.h"

enum { LONGEST_SENT_GAP = 4096 };

/* A new state is nearly all zeros, and those need not be sent. */
static GpuStatus send_sparse(Gpu *gpu, double *d_state, const double *state, size_t size) {
    TRY(CUDA(gpu->message, cudaMemsetAsync, d_state, 0, size * sizeof *state, gpu->stream));
    for (size_t first = 0, end; first < size; first = end) {
        end = first + 1;
        if (state[first] == 0)
            continue;
        for (size_t k = end; k < size && k < end + LONGEST_SENT_GAP; k++)
            end = state[k] != 0 ? k + 1 : end;
        TRY(copy_in(gpu, d_state + first, state + first, (end - first) * sizeof *state));
    }
    return GPU_DONE;
}

GpuStatus gpu_adopt_tally(Gpu *gpu, const double *state, size_t size, void **d_state) {
    Buffer buffer = {0};
    size_t available = 0, total = 0;
    TRY(start_clock(gpu));
    TRY(CUDA(gpu->message, cudaMemGetInfo, &available, &total));
    if (size * sizeof *state > available / 3)
        return GPU_OUT_OF_MEMORY;
    TRY(buffer_reserve(gpu, &buffer, size * sizeof *state, false));
    *d_state = buffer.bytes;
    TRY(send_sparse(gpu, buffer.bytes, state, size));
    return stop_clock(gpu, &gpu->usage->transfers);
}

GpuStatus gpu_tally(Gpu *gpu, GpuTable table, const Tally *tally, void *d_state) {
    Launch launch = {.tally = *tally};
    launch.tally.table = gpu->buffers[table.device_buffer].bytes;
    launch.tally.state = d_state;
    const int blocks = tally_pieces(tally) * (tally->slots / BLOCK_THREADS);
    TRY(start_clock(gpu));
    TRY(launch_kernel(gpu, &launch, gpu_tally_kernels().add, blocks, 0));
    TRY(launch_kernel(gpu, &launch, gpu_tally_kernels().close, blocks, 0));
    return stop_clock(gpu, &gpu->usage->kernels);
}

GpuStatus gpu_fetch_tally(Gpu *gpu, double *state, size_t size, const void *d_state) {
    TRY(start_clock(gpu));
    TRY(copy_back(gpu, state, d_state, size * sizeof *state));
    return stop_clock(gpu, &gpu->usage->transfers);
}
