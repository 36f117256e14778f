/* The module's entry points: finding devices, opening one, and keeping systems on it. */
#include "host/cuda/gpu.h"

#include <stdio.h>
#include <stdlib.h>

static GpuStatus absent(char *message, const char *reason) {
    gpu_failure(message, "%s", reason);
    return GPU_ABSENT;
}

/* The oldest driver for Linux that runs this toolkit's programs. */
enum { LEAST_DRIVER = CUDART_VERSION >= 13000 ? 580 : 525 };

static GpuStatus explain_driver(char *message) {
    int driver = 0;
    TRY(CUDA(message, cudaDriverGetVersion, &driver));
    if (!driver)
        return absent(message, "no NVIDIA driver is installed");
    return gpu_failure(message,
                       "the NVIDIA driver is too old: it supports CUDA %d.%d, and this build needs %d.0 or later, "
                       "which comes with driver %d",
                       driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000, LEAST_DRIVER);
}

static GpuStatus count_devices(int *count, char *message) {
    *count = 0;
    const cudaError_t error = cudaGetDeviceCount(count);
    if (error == cudaErrorInsufficientDriver)
        return explain_driver(message);
    if (error == cudaErrorStubLibrary)
        return absent(message, "no NVIDIA driver is installed: libcuda.so.1 is only the toolkit's stub");
    if (error == cudaErrorNoDevice || (error == cudaSuccess && !*count))
        return absent(message, "the NVIDIA driver finds no GPU");
    return cuda_status(message, "cudaGetDeviceCount", error);
}

/* From NVIDIA's table of arithmetic throughput: results per clock and multiprocessor. Only the data-centre cards have
 * double-precision units to speak of. */
static GpuStatus find_peak(int device, GpuInfo *info, char *message) {
    const int capability = 10 * info->major + info->minor, singles = capability <= 80 ? 64 : 128;
    const int doubles = capability == 80 || capability == 90 || capability == 100 ? singles / 2 : 2;
    int kilohertz = 0;
    TRY(CUDA(message, cudaDeviceGetAttribute, &kilohertz, cudaDevAttrClockRate, device));
    info->peak[0] = 1e3 * kilohertz * info->multiprocessors * doubles;
    info->peak[1] = 1e3 * kilohertz * info->multiprocessors * singles;
    return GPU_DONE;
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
    return find_peak(device, info, message);
}

static GpuStatus find_libraries(char *message) {
    Gpu none = {0};
    none.message = message;
    TRY(load_blas(&none));
    return load_solver(&none);
}

static GpuStatus close_gpu(Gpu *gpu) {
    GpuStatus status = CUDA(gpu->message, cudaSetDevice, gpu->device);
    for (int buffer = 0; buffer < BUFFERS; buffer++)
        status = first_failure(status, buffer_free(gpu, &gpu->buffers[buffer]));
    if (gpu->blas)
        status = first_failure(status, BLAS(gpu, cublasDestroy, gpu->blas));
    if (gpu->began)
        status = first_failure(status, CUDA(gpu->message, cudaEventDestroy, gpu->began));
    if (gpu->ended)
        status = first_failure(status, CUDA(gpu->message, cudaEventDestroy, gpu->ended));
    if (gpu->stream)
        status = first_failure(status, CUDA(gpu->message, cudaStreamDestroy, gpu->stream));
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

static GpuStatus open_stream(Gpu *gpu) {
    cudaStream_t stream = NULL;
    cudaEvent_t event = NULL;
    TRY(CUDA(gpu->message, cudaStreamCreateWithFlags, &stream, cudaStreamNonBlocking));
    gpu->stream = stream;
    TRY(CUDA(gpu->message, cudaEventCreate, &event));
    gpu->began = event;
    TRY(CUDA(gpu->message, cudaEventCreate, &event));
    gpu->ended = event;
    Buffer *counters = &gpu->buffers[BUFFER_COUNTERS];
    const size_t size = (COUNTERS + MOST_LIST_BLOCKS) * sizeof(int32_t);
    const GpuStatus status = buffer_reserve(gpu, counters, size, false);
    return status == GPU_OUT_OF_MEMORY ? buffer_reserve(gpu, counters, size, false) : status;
}

/* The caller closes what this returns in `opened`, even after a failure. */
static GpuStatus open_gpu(int device, GpuUsage *usage, char *message, Gpu **opened) {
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
    gpu->usage = usage;
    TRY(require_kernels(gpu, &properties));
    return open_stream(gpu);
}

static GpuStatus place(Gpu *gpu, const void *bytes, size_t size, void **d_bytes) {
    Buffer buffer = {0};
    TRY(CUDA(gpu->message, cudaSetDevice, gpu->device));
    GpuStatus status = buffer_reserve(gpu, &buffer, size, false);
    if (status == GPU_OUT_OF_MEMORY) {
        TRY(buffer_free(gpu, &gpu->buffers[BUFFER_STATE]));
        status = buffer_reserve(gpu, &buffer, size, false);
    }
    if (status == GPU_OUT_OF_MEMORY)
        return gpu_failure(gpu->message, "out of device memory: the system alone needs %.1f MB", (double)size / 1e6);
    TRY(status);
    *d_bytes = buffer.bytes;
    TRY(copy_in(gpu, buffer.bytes, bytes, size));
    return CUDA(gpu->message, cudaStreamSynchronize, gpu->stream);
}

static GpuStatus release(Gpu *gpu, void *d_bytes) {
    const GpuStatus status = CUDA(gpu->message, cudaSetDevice, gpu->device);
    return first_failure(status, CUDA(gpu->message, cudaFree, d_bytes));
}

__attribute__((visibility("default"))) const GpuModule stressgrid_cuda_module = {
    STRESSGRID_VERSION, count_devices,   find_libraries, describe,    open_gpu,  close_gpu, place,   release,
    gpu_send,           gpu_receive,     gpu_fill,       gpu_collect, gpu_blank, gpu_list,  gpu_run, gpu_adopt_tally,
    gpu_tally,          gpu_fetch_tally, gpu_eigen};
