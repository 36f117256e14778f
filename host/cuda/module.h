/* The boundary between the library and the CUDA module. The module is a separate shared object because it is
 * large, and most machines have no card. */
#pragma once

#include "kernels/tally/tally.h"

typedef enum { GPU_PATH_AUTO, GPU_PATH_FUSED, GPU_PATH_CUBLAS } GpuPath;

enum { GPU_MESSAGE_SIZE = 512 };

typedef struct {
    char name[256];
    int major, minor, multiprocessors;
    size_t memory;
    double peak[2]; /* multiply-adds a second, in double and in single precision, from its clock and its units */
    char unusable[GPU_MESSAGE_SIZE]; /* the reason, or empty */
} GpuInfo;

/* What a card has done. Seconds are by its own clock. */
typedef struct {
    double kernels, transfers;
    int64_t fused_points, cublas_points;
    int64_t live_lanes, all_lanes; /* summed over every iteration of every tile */
    int64_t parked_points;         /* how often a state left shared memory before its point had finished */
    int64_t bytes_sent, bytes_back;
    int64_t shared_bytes; /* the most that a block of a fused kernel has had */
    int without_blas; /* the GpuStatus with which cuBLAS would not start, so that its work went to the fused kernel */
    int abandoned;    /* another thread may set this, atomically, to end a call at its next launch */
} GpuUsage;

/* A table in host memory, and which of the device's buffers holds its copy. */
typedef struct {
    int device_buffer;
    double *values;
    int64_t stride;
    int width;
} GpuTable;

enum { DEVICE_BUFFERS = 3 };

/* Part of a table: `count` points, from `first` or at `positions`, of `columns` columns from `column`. */
typedef struct {
    int column, columns, first, count;
    const int32_t *positions;
} GpuPart;

/* An axis of a grid, from the point `first` on. */
typedef struct {
    const double *values;
    int steps;
    int64_t stride, first;
} GpuAxis;

/* The job's system is on the device, and its tables stand for their copies there. Its positions rise,
 * unless it is scattered. */
typedef struct {
    const char *program;
    const Job *job;
    GpuTable table;
    int upstream_buffer;
    bool single;
    GpuPath path;
} GpuCall;

typedef enum { GPU_DONE, GPU_FAILED, GPU_OUT_OF_MEMORY, GPU_NO_LIBRARY, GPU_ABSENT } GpuStatus;

/* A stream on a device, with buffers of its own. One thread at a time may use it. */
typedef struct Gpu Gpu;

/* Each has finished when it returns. On failure it writes why into `message`, or into the one given to `open`. */
typedef struct {
    const char *version;
    GpuStatus (*count)(int *count, char *message);
    /* Whether cuBLAS and cuSOLVER can be loaded. */
    GpuStatus (*find_libraries)(char *message);
    GpuStatus (*describe)(int device, GpuInfo *info, char *message);
    GpuStatus (*open)(int device, GpuUsage *usage, char *message, Gpu **gpu);
    GpuStatus (*close)(Gpu *gpu);
    GpuStatus (*place)(Gpu *gpu, const void *bytes, size_t size, void **d_bytes);
    GpuStatus (*release)(Gpu *gpu, void *d_bytes);
    /* A device buffer loses its content when its table grows. `send` takes no positions. */
    GpuStatus (*send)(Gpu *gpu, GpuTable table, GpuPart part);
    GpuStatus (*receive)(Gpu *gpu, GpuTable table, GpuPart part);
    /* Makes the part's one column on the device, from the table's first point on. */
    GpuStatus (*fill)(Gpu *gpu, GpuTable table, GpuPart part, GpuAxis axis);
    /* Copies another device's first points to the part. */
    GpuStatus (*collect)(Gpu *gpu, GpuTable table, GpuPart part, const Gpu *other);
    /* Makes the part NaN at invalid points. Those at its positions, if it has any, become invalid first. */
    GpuStatus (*blank)(Gpu *gpu, GpuTable table, GpuPart part);
    /* The positions at which the part's one column is positive. */
    GpuStatus (*list)(Gpu *gpu, GpuTable table, GpuPart part, int32_t *positions, int *count);
    /* Uses cuBLAS where the system has the program's matrices dense. With no points, it only tries whether it could. */
    GpuStatus (*run)(Gpu *gpu, const GpuCall *call);
    /* The device takes over a tally's state of `size` numbers, adds tables to it, and hands back the first `size`. Any
     * Gpu of that device may use the state, until it is released. */
    GpuStatus (*adopt_tally)(Gpu *gpu, const double *state, size_t size, void **d_state);
    GpuStatus (*tally)(Gpu *gpu, GpuTable table, const Tally *tally, void *d_state);
    GpuStatus (*fetch_tally)(Gpu *gpu, double *state, size_t size, const void *d_state);
    /* See DenseEigenSolver. */
    GpuStatus (*eigen)(Gpu *gpu, const double *factor, int rows, int columns, bool hollow, double *vector,
                       double top[2]);
} GpuModule;

#define GPU_FORK_ADVICE                                                                                                \
    "CUDA does not work in a process that was forked after its first use: start workers with `spawn`, as in Python's " \
    "multiprocessing.get_context('spawn')"
#define GPU_MODULE_FILE "libstressgrid-cuda.so"
#define GPU_MODULE_SYMBOL "stressgrid_cuda_module"
