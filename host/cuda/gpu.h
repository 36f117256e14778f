/* Inside the CUDA module. Device pointers are named d_. */
#pragma once

#include "host/cuda/module.h"
#include "kernels/cuda/launch.h"

#include <cublas_v2.h>
#include <cuda_runtime_api.h>
#include <cusolverDn.h>

// clang-format off
#define EACH_BLAS_CALL(X) X(cublasCreate) X(cublasDestroy) X(cublasSetStream) X(cublasGetStatusString) \
    X(cublasSgemm) X(cublasDgemm) X(cublasDsyrk) X(cublasDscal)
#define EACH_SOLVER_CALL(X) X(cusolverDnCreate) X(cusolverDnDestroy) X(cusolverDnSetStream) \
    X(cusolverDnDsyevd_bufferSize) X(cusolverDnDsyevd)
// clang-format on

/* Filled by load_blas and load_solver. */
typedef struct {
#define MEMBER(name) __typeof__(name) *name; // NOLINT(bugprone-macro-parentheses)
    EACH_BLAS_CALL(MEMBER)
    EACH_SOLVER_CALL(MEMBER)
#undef MEMBER
} Libraries;

/* Memory that only grows. */
typedef struct {
    void *bytes;
    size_t size;
    bool pinned; /* host memory, which the device can also reach */
} Buffer;

/* The first DEVICE_BUFFERS hold the copies of the host's tables. */
enum { BUFFER_COUNTERS = DEVICE_BUFFERS, BUFFER_POSITIONS, BUFFER_STATE, BUFFER_LISTS, BUFFERS };

struct Gpu {
    int device, multiprocessors;
    size_t shared_bytes; /* the most that a block may ask for */
    char *message;
    GpuUsage *usage;
    cudaStream_t stream;
    cudaEvent_t began, ended;
    Libraries libraries;
    cublasHandle_t blas;
    Buffer buffers[BUFFERS];
    int32_t counters[COUNTERS];
};

/* How a call is run. */
typedef struct {
    const GpuCall *call;
    GpuProgram program;
    bool with_blas, in_shared;
    const void *fused;
    int rows, blocks_at_once; /* the second on one multiprocessor */
    size_t number_size, shared_bytes;
    double work; /* of one step of one point */
    int points;  /* in a chunk, or in the ring */
} Schedule;

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const GpuStatus tried = (call);                                                                                \
        if (tried != GPU_DONE)                                                                                         \
            return tried;                                                                                              \
    } while (0)
#define CUDA(message, function, ...) cuda_status(message, #function, function(__VA_ARGS__))
#define BLAS(gpu, function, ...) blas_status(gpu, #function, (gpu)->libraries.function(__VA_ARGS__))

GpuStatus cuda_status(char *message, const char *call, cudaError_t error);
GpuStatus blas_status(Gpu *gpu, const char *call, cublasStatus_t status);
GpuStatus gpu_failure(char *message, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For clean-up, which must go on after a failure. */
static inline GpuStatus first_failure(GpuStatus earlier, GpuStatus later) {
    return earlier != GPU_DONE ? earlier : later;
}

GpuStatus buffer_reserve(Gpu *gpu, Buffer *buffer, size_t size, bool pinned);
GpuStatus buffer_free(Gpu *gpu, Buffer *buffer);
/* On the device, or, where that is too full, in pinned memory. */
GpuStatus buffer_reserve_anywhere(Gpu *gpu, Buffer *buffer, size_t size);
GpuStatus load_blas(Gpu *gpu);
GpuStatus load_solver(Gpu *gpu);
/* Loads it and creates the handle on first use. A card too full to start cuBLAS gives GPU_OUT_OF_MEMORY. */
GpuStatus use_blas(Gpu *gpu);
GpuStatus launch_kernel(Gpu *gpu, Launch *launch, const void *kernel, int blocks, size_t shared_bytes);
/* Waits for the stream. */
GpuStatus copy_back(Gpu *gpu, void *bytes, const void *d_bytes, size_t size);
GpuStatus copy_in(Gpu *gpu, void *d_bytes, const void *bytes, size_t size);
GpuStatus clear_counters(Gpu *gpu);
/* Adds those of lanes and parked points to the usage, so each must be cleared before the next. */
GpuStatus fetch_counters(Gpu *gpu);
/* Runs the kernels `count` and `list`, and fetches the counters. */
GpuStatus make_list(Gpu *gpu, Launch launch);
/* Fails once the work has been abandoned. */
GpuStatus require_wanted(Gpu *gpu);
/* Around each of the module's operations. The second waits for the stream, and adds the time between to `seconds`. */
GpuStatus start_clock(Gpu *gpu);
GpuStatus stop_clock(Gpu *gpu, double *seconds);

static inline int blocks_for(int count, int each) {
    return (count + each - 1) / each;
}

GpuKernels gpu_kernels(void);
TallyKernels gpu_tally_kernels(void);
GpuStatus make_schedule(Gpu *gpu, const GpuCall *call, Schedule *schedule);
/* With at most a block for each of `tiles`. Sets the launch's blocks and budget. */
GpuStatus launch_fused(Gpu *gpu, const Schedule *schedule, Launch *launch, int tiles);
/* The dense matrix behind a product: for the holders, the holdings, which cuBLAS then transposes. */
const Matrix *dense_operand(const Job *job, Product product);
/* Gives a launch the state and the lists of `width` columns. */
void lay_out_state(const Gpu *gpu, Launch *launch, int width);
GpuStatus run_in_shared(Gpu *gpu, const Schedule *schedule, Launch launch);
/* Until no point of the chunk is live. */
GpuStatus iterate_chunk(Gpu *gpu, const Schedule *schedule, Launch *launch);

/* Makes room for a table, and gives a launch the copy of it. */
GpuStatus open_device_buffer(Gpu *gpu, GpuTable table, Launch *launch);
GpuStatus send_positions(Gpu *gpu, const int32_t *positions, int count, Launch *launch);
GpuStatus gpu_send(Gpu *gpu, GpuTable table, GpuPart part);
GpuStatus gpu_receive(Gpu *gpu, GpuTable table, GpuPart part);
GpuStatus gpu_fill(Gpu *gpu, GpuTable table, GpuPart part, GpuAxis axis);
GpuStatus gpu_collect(Gpu *gpu, GpuTable table, GpuPart part, const Gpu *other);
GpuStatus gpu_blank(Gpu *gpu, GpuTable table, GpuPart part);
GpuStatus gpu_list(Gpu *gpu, GpuTable table, GpuPart part, int32_t *positions, int *count);
GpuStatus gpu_adopt_tally(Gpu *gpu, const double *state, size_t size, void **d_state);
GpuStatus gpu_tally(Gpu *gpu, GpuTable table, const Tally *tally, void *d_state);
GpuStatus gpu_fetch_tally(Gpu *gpu, double *state, size_t size, const void *d_state);
GpuStatus gpu_run(Gpu *gpu, const GpuCall *call);
GpuStatus gpu_eigen(Gpu *gpu, const double *factor, int rows, int columns, bool hollow, double *vector, double top[2]);
