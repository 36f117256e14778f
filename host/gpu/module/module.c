/* The module's entry points: finding devices, opening one, and keeping systems on it. */
#include "host/gpu/module/gpu.h"

#include <stdio.h>
#include <stdlib.h>

static GpuStatus explain_driver(char *message) {
    int driver = 0;
    TRY(CUDA(message, cudaDriverGetVersion, &driver));
    if (!driver)
        return gpu_failure(message, "no NVIDIA driver is installed");
    return gpu_failure(message,
                       "the NVIDIA driver is too old: it supports CUDA %d.%d, and this build needs %d.0 or later",
                       driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000);
}

static GpuStatus count_devices(int *count, char *message) {
    *count = 0;
    const cudaError_t error = cudaGetDeviceCount(count);
    if (error == cudaErrorInsufficientDriver)
        return explain_driver(message);
    if (error == cudaErrorStubLibrary)
        return gpu_failure(message, "no NVIDIA driver is installed: libcuda.so.1 is only the toolkit's stub");
    if (error == cudaErrorNoDevice || (error == cudaSuccess && !*count))
        return gpu_failure(message, "the NVIDIA driver finds no GPU");
    return cuda_status(message, "cudaGetDeviceCount", error);
}

static GpuStatus describe(int device, GpuInfo *info, char *message) {
    struct cudaDeviceProp properties;
    TRY(CUDA(message, cudaGetDeviceProperties, &properties, device));
    snprintf(info->name, sizeof info->name, "%s", properties.name);
    info->major = properties.major;
    info->minor = properties.minor;
    info->multiprocessors = properties.multiProcessorCount;
    info->memory = properties.totalGlobalMem;
    if (10 * info->major + info->minor < 75)
        gpu_failure(info->unusable, "%s is not supported: it has compute capability %d.%d, and 7.5 or later is needed",
                    info->name, info->major, info->minor);
    return GPU_DONE;
}

static GpuStatus close_channel(Gpu *gpu, Channel *channel) {
    GpuStatus status = GPU_DONE;
    for (int mark = 0; mark < MARKS; mark++)
        if (channel->marks[mark])
            status = first_failure(status, CUDA(gpu->message, cudaEventDestroy, channel->marks[mark]));
    if (channel->stream)
        status = first_failure(status, CUDA(gpu->message, cudaStreamDestroy, channel->stream));
    return status;
}

static GpuStatus close_gpu(Gpu *gpu) {
    GpuStatus status = CUDA(gpu->message, cudaSetDevice, gpu->device);
    status = first_failure(status, free_channel_buffers(gpu));
    status = first_failure(status, buffer_free(gpu, &gpu->kept));
    if (gpu->blas)
        status = first_failure(status, BLAS(gpu->message, cublasDestroy, gpu->blas));
    for (int k = 0; k < CHANNELS; k++)
        status = first_failure(status, close_channel(gpu, &gpu->channels[k]));
    free(gpu);
    return status;
}

static GpuStatus require_kernels(Gpu *gpu, const struct cudaDeviceProp *properties) {
    struct cudaFuncAttributes attributes;
    const cudaError_t error = cudaFuncGetAttributes(&attributes, gpu_kernels().draw);
    if (error == cudaErrorNoKernelImageForDevice || error == cudaErrorInvalidDeviceFunction)
        return gpu_failure(gpu->message,
                           "%s is not supported by this build, which has no code for compute capability %d.%d; "
                           "build with -DCMAKE_CUDA_ARCHITECTURES=%d%d",
                           properties->name, properties->major, properties->minor, properties->major,
                           properties->minor);
    return cuda_status(gpu->message, "cudaFuncGetAttributes", error);
}

static GpuStatus open_channel(Gpu *gpu, Channel *channel) {
    cudaStream_t stream = NULL;
    TRY(CUDA(gpu->message, cudaStreamCreateWithFlags, &stream, cudaStreamNonBlocking));
    channel->stream = stream;
    for (int mark = 0; mark < MARKS; mark++) {
        cudaEvent_t event = NULL;
        TRY(CUDA(gpu->message, cudaEventCreate, &event));
        channel->marks[mark] = event;
    }
    return GPU_DONE;
}

/* The caller closes what this returns in `opened`, even after a failure. */
static GpuStatus open_gpu(int device, GpuTimes *times, char *message, Gpu **opened) {
    struct cudaDeviceProp properties;
    TRY(CUDA(message, cudaSetDevice, device));
    TRY(CUDA(message, cudaGetDeviceProperties, &properties, device));
    Gpu *gpu = *opened = calloc(1, sizeof *gpu);
    if (!gpu)
        return gpu_failure(message, "out of memory");
    gpu->device = device;
    gpu->multiprocessors = properties.multiProcessorCount;
    gpu->shared_bytes = properties.sharedMemPerBlockOptin;
    gpu->message = message;
    gpu->times = times;
    TRY(require_kernels(gpu, &properties));
    for (int k = 0; k < CHANNELS; k++)
        TRY(open_channel(gpu, &gpu->channels[k]));
    return GPU_DONE;
}

static GpuStatus stage(Gpu *gpu, const void *bytes, size_t size, void **d_bytes) {
    Buffer buffer = {0};
    TRY(CUDA(gpu->message, cudaSetDevice, gpu->device));
    GpuStatus status = buffer_reserve(gpu, &buffer, size, false);
    if (status == GPU_OUT_OF_MEMORY) {
        TRY(free_channel_buffers(gpu));
        status = buffer_reserve(gpu, &buffer, size, false);
    }
    if (status == GPU_OUT_OF_MEMORY)
        return gpu_failure(gpu->message, "out of device memory: the system alone needs %.1f MB; use --backend cpu",
                           (double)size / 1e6);
    TRY(status);
    *d_bytes = buffer.bytes;
    /* A copy from pageable memory may return before it lands, and our streams do not wait for the default one. */
    TRY(CUDA(gpu->message, cudaMemcpy, buffer.bytes, bytes, size, cudaMemcpyHostToDevice));
    return CUDA(gpu->message, cudaStreamSynchronize, NULL);
}

static GpuStatus release(Gpu *gpu, void *d_bytes) {
    const GpuStatus status = CUDA(gpu->message, cudaSetDevice, gpu->device);
    return first_failure(status, CUDA(gpu->message, cudaFree, d_bytes));
}

__attribute__((visibility("default"))) const GpuModule stressgrid_cuda_module = {
    STRESSGRID_VERSION, count_devices, describe, open_gpu, close_gpu, stage, release, gpu_run, gpu_eigen};
