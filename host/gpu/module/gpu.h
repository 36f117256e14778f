/* Inside the CUDA module. Device pointers are named d_. */
#pragma once

#include "host/gpu/module.h"
#include "kernels/cuda/launch.h"

#include <cublas_v2.h>
#include <cuda_runtime_api.h>

/* Memory that only grows. */
typedef struct {
    void *bytes;
    size_t size;
    bool pinned; /* host memory, which the device can also reach */
} Buffer;

enum { MARK_START, MARK_UPLOADED, MARK_COMPUTED, MARK_DOWNLOADED, MARKS };
enum { BUFFER_STATE, BUFFER_OUT, BUFFER_IN, BUFFER_LISTS, PINNED_OUT, PINNED_IN, PINNED_COUNTERS, BUFFERS };

/* A stream with its own buffers. While one channel's results travel and are unpacked, the other computes. */
typedef struct {
    cudaStream_t stream;
    cudaEvent_t marks[MARKS];
    Buffer buffers[BUFFERS];
    Launch launch;
    int offset; /* of its points within the task; they are in flight while launch.job.count is not 0 */
} Channel;

enum { CHANNELS = 2 };

struct Gpu {
    int device, multiprocessors;
    size_t shared_bytes; /* the most that a block may ask for */
    char *message;
    GpuTimes *times;
    Channel channels[CHANNELS];
    cublasHandle_t blas;
    Buffer kept;
    int64_t kept_stride;
};

/* How a task is run. */
typedef struct {
    const GpuTask *task;
    GpuProgram program;
    bool batched;
    int rows, lanes;
    size_t number_size, shared_bytes;
    bool in_shared;
    int budget, points; /* iterations and points per launch */
} Schedule;

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const GpuStatus tried = (call);                                                                                \
        if (tried != GPU_DONE)                                                                                         \
            return tried;                                                                                              \
    } while (0)
#define CUDA(message, function, ...) cuda_status(message, #function, function(__VA_ARGS__))
#define BLAS(message, function, ...) blas_status(message, #function, function(__VA_ARGS__))

GpuStatus cuda_status(char *message, const char *call, cudaError_t error);
GpuStatus blas_status(char *message, const char *call, cublasStatus_t status);
GpuStatus gpu_failure(char *message, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For clean-up, which must go on after a failure. */
static inline GpuStatus first_failure(GpuStatus earlier, GpuStatus later) {
    return earlier != GPU_DONE ? earlier : later;
}

GpuStatus buffer_reserve(Gpu *gpu, Buffer *buffer, size_t size, bool pinned);
GpuStatus buffer_free(Gpu *gpu, Buffer *buffer);
GpuStatus free_channel_buffers(Gpu *gpu);
/* Creates the handle on first use, and points it at the stream. */
GpuStatus use_blas(Gpu *gpu, cudaStream_t stream);
GpuStatus launch_kernel(Gpu *gpu, Channel *channel, const void *kernel, int blocks, size_t shared_bytes);
GpuStatus fetch_counters(Gpu *gpu, Channel *channel);

GpuKernels gpu_kernels(void);
GpuStatus make_schedule(Gpu *gpu, const GpuTask *task, Schedule *schedule);
/* The dense matrix behind a product: for the holders, the holdings, which cuBLAS then transposes. */
const Matrix *dense_operand(const Job *job, Product product);
GpuStatus run_batched(Gpu *gpu, const Schedule *schedule, Channel *channel);
GpuStatus gpu_run(Gpu *gpu, const GpuTask *task);
GpuStatus gpu_eigen(Gpu *gpu, const double *factor, int rows, int columns, bool hollow, double *vector, double top[2]);
