/* Checked calls and buffers. */
#include "host/cuda/gpu.h"

#include <stdarg.h>
#include <stdio.h>

GpuStatus gpu_failure(char *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, GPU_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    return GPU_FAILED;
}

static const char *advice_on(cudaError_t error) {
    if (error == cudaErrorUnsupportedPtxVersion)
        return ". This build has no machine code for the card, and the driver is too old to make it from the PTX of a "
               "newer toolkit: update the driver, or build with CUDAARCHS set to the card's compute capability";
    return error == cudaErrorInitializationError ? ". " GPU_FORK_ADVICE : "";
}

GpuStatus cuda_status(char *message, const char *call, cudaError_t error) {
    if (error == cudaSuccess)
        return GPU_DONE;
    /* The runtime would hand the same error to the next caller that asks, cuBLAS among them. */
    (void)cudaGetLastError();
    gpu_failure(message, "%s failed: %s (CUDA error %d)%s", call, cudaGetErrorString(error), (int)error,
                advice_on(error));
    return error == cudaErrorMemoryAllocation ? GPU_OUT_OF_MEMORY : GPU_FAILED;
}

GpuStatus blas_status(Gpu *gpu, const char *call, cublasStatus_t status) {
    if (status == CUBLAS_STATUS_SUCCESS)
        return GPU_DONE;
    gpu_failure(gpu->message, "%s failed: %s", call, gpu->libraries.cublasGetStatusString(status));
    return status == CUBLAS_STATUS_ALLOC_FAILED ? GPU_OUT_OF_MEMORY : GPU_FAILED;
}

GpuStatus buffer_free(Gpu *gpu, Buffer *buffer) {
    const Buffer old = *buffer;
    *buffer = (Buffer){0};
    if (!old.bytes)
        return GPU_DONE;
    return old.pinned ? CUDA(gpu->message, cudaFreeHost, old.bytes) : CUDA(gpu->message, cudaFree, old.bytes);
}

GpuStatus buffer_reserve(Gpu *gpu, Buffer *buffer, size_t size, bool pinned) {
    void *bytes = NULL;
    if (buffer->size >= size)
        return GPU_DONE;
    TRY(buffer_free(gpu, buffer));
    TRY(pinned ? CUDA(gpu->message, cudaMallocHost, &bytes, size) : CUDA(gpu->message, cudaMalloc, &bytes, size));
    *buffer = (Buffer){bytes, size, pinned};
    return GPU_DONE;
}

GpuStatus buffer_reserve_anywhere(Gpu *gpu, Buffer *buffer, size_t size) {
    size_t available = 0, total = 0;
    if (buffer->size >= size)
        return GPU_DONE;
    TRY(CUDA(gpu->message, cudaMemGetInfo, &available, &total));
    const GpuStatus status = buffer_reserve(gpu, buffer, size, size > available / 3);
    return status == GPU_OUT_OF_MEMORY ? buffer_reserve(gpu, buffer, size, true) : status;
}

/* On a card whose memory is taken, cuBLAS reports that it is not initialised, or an internal error. */
GpuStatus use_blas(Gpu *gpu) {
    cublasHandle_t handle = NULL;
    TRY(gpu->blas ? GPU_DONE : load_blas(gpu));
    if (!gpu->blas && BLAS(gpu, cublasCreate, &handle) != GPU_DONE)
        return GPU_OUT_OF_MEMORY;
    gpu->blas = gpu->blas ? gpu->blas : handle;
    return BLAS(gpu, cublasSetStream, gpu->blas, PLANTED(FAULT_WRONG_STREAM) ? NULL : gpu->stream);
}

GpuStatus launch_kernel(Gpu *gpu, Launch *launch, const void *kernel, int blocks, size_t shared_bytes) {
    const dim3 grid = {(unsigned)blocks, 1, 1}, block = {BLOCK_THREADS, 1, 1};
    void *arguments[] = {launch};
    launch->counters = gpu->buffers[BUFFER_COUNTERS].bytes;
    return CUDA(gpu->message, cudaLaunchKernel, kernel, grid, block, arguments, shared_bytes, gpu->stream);
}

GpuStatus copy_back(Gpu *gpu, void *bytes, const void *d_bytes, size_t size) {
    gpu->usage->bytes_back += (int64_t)size;
    TRY(CUDA(gpu->message, cudaMemcpyAsync, bytes, d_bytes, size, cudaMemcpyDefault, gpu->stream));
    return PLANTED(FAULT_NO_SYNCHRONISATION) ? GPU_DONE : CUDA(gpu->message, cudaStreamSynchronize, gpu->stream);
}

GpuStatus copy_in(Gpu *gpu, void *d_bytes, const void *bytes, size_t size) {
    gpu->usage->bytes_sent += (int64_t)size;
    return CUDA(gpu->message, cudaMemcpyAsync, d_bytes, bytes, size, cudaMemcpyDefault, gpu->stream);
}

GpuStatus clear_counters(Gpu *gpu) {
    return CUDA(gpu->message, cudaMemsetAsync, gpu->buffers[BUFFER_COUNTERS].bytes, 0, sizeof gpu->counters,
                gpu->stream);
}

GpuStatus fetch_counters(Gpu *gpu) {
    TRY(copy_back(gpu, gpu->counters, gpu->buffers[BUFFER_COUNTERS].bytes, sizeof gpu->counters));
    gpu->usage->live_lanes += gpu->counters[COUNT_LIVE_LANES];
    gpu->usage->all_lanes += gpu->counters[COUNT_ALL_LANES];
    gpu->usage->parked_points += gpu->counters[COUNT_PARKED];
    return GPU_DONE;
}

GpuStatus make_list(Gpu *gpu, Launch launch) {
    const int wanted = blocks_for(launch.active, BLOCK_THREADS);
    launch.blocks = wanted < MOST_LIST_BLOCKS ? wanted : MOST_LIST_BLOCKS;
    TRY(launch_kernel(gpu, &launch, gpu_kernels().count, launch.blocks, EXCHANGE_BYTES));
    TRY(launch_kernel(gpu, &launch, gpu_kernels().list, launch.blocks, EXCHANGE_BYTES));
    return fetch_counters(gpu);
}

GpuStatus require_wanted(Gpu *gpu) {
    return __atomic_load_n(&gpu->usage->abandoned, __ATOMIC_RELAXED) ? gpu_failure(gpu->message, "stopped") : GPU_DONE;
}

GpuStatus start_clock(Gpu *gpu) {
    TRY(CUDA(gpu->message, cudaSetDevice, gpu->device));
    return CUDA(gpu->message, cudaEventRecord, gpu->began, gpu->stream);
}

GpuStatus stop_clock(Gpu *gpu, double *seconds) {
    float milliseconds = 0;
    TRY(CUDA(gpu->message, cudaEventRecord, gpu->ended, gpu->stream));
    TRY(CUDA(gpu->message, cudaStreamSynchronize, gpu->stream));
    TRY(CUDA(gpu->message, cudaEventElapsedTime, &milliseconds, gpu->began, gpu->ended));
    *seconds += milliseconds / 1e3;
    return GPU_DONE;
}
