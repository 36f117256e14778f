/* Checked calls and buffers. */
#include "host/gpu/module/gpu.h"

#include <stdarg.h>
#include <stdio.h>

GpuStatus gpu_failure(char *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, GPU_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    return GPU_FAILED;
}

GpuStatus cuda_status(char *message, const char *call, cudaError_t error) {
    if (error == cudaSuccess)
        return GPU_DONE;
    /* The runtime would hand the same error to the next caller that asks, cuBLAS among them. */
    (void)cudaGetLastError();
    gpu_failure(message, "%s failed: %s (CUDA error %d)", call, cudaGetErrorString(error), (int)error);
    return error == cudaErrorMemoryAllocation ? GPU_OUT_OF_MEMORY : GPU_FAILED;
}

GpuStatus blas_status(char *message, const char *call, cublasStatus_t status) {
    if (status == CUBLAS_STATUS_SUCCESS)
        return GPU_DONE;
    gpu_failure(message, "%s failed: %s", call, cublasGetStatusString(status));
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

GpuStatus free_channel_buffers(Gpu *gpu) {
    GpuStatus status = GPU_DONE;
    for (int k = 0; k < CHANNELS * BUFFERS; k++)
        status = first_failure(status, buffer_free(gpu, &gpu->channels[k / BUFFERS].buffers[k % BUFFERS]));
    return status;
}

GpuStatus use_blas(Gpu *gpu, cudaStream_t stream) {
    if (!gpu->blas) {
        cublasHandle_t handle = NULL;
        TRY(BLAS(gpu->message, cublasCreate, &handle));
        gpu->blas = handle;
    }
    return BLAS(gpu->message, cublasSetStream, gpu->blas, stream);
}

GpuStatus launch_kernel(Gpu *gpu, Channel *channel, const void *kernel, int blocks, size_t shared_bytes) {
    const dim3 grid = {(unsigned)blocks, 1, 1}, block = {BLOCK_THREADS, 1, 1};
    void *arguments[] = {&channel->launch};
    return CUDA(gpu->message, cudaLaunchKernel, kernel, grid, block, arguments, shared_bytes, channel->stream);
}

GpuStatus fetch_counters(Gpu *gpu, Channel *channel) {
    return CUDA(gpu->message, cudaMemcpyAsync, channel->buffers[PINNED_COUNTERS].bytes, channel->launch.counters,
                COUNTERS * sizeof(int32_t), cudaMemcpyDeviceToHost, channel->stream);
}
