/* The boundary between the library and the CUDA module. The module is a separate shared object because merely
 * loading cuBLAS and cuSOLVER costs a third of a second, and most machines have neither. */
#pragma once

#include "kernels/job.h"

typedef enum { GPU_PATH_AUTO, GPU_PATH_FUSED, GPU_PATH_CUBLAS } GpuPath;

enum { GPU_MESSAGE_SIZE = 512 };

typedef struct {
    char name[256];
    int major, minor, multiprocessors;
    size_t memory;
    char unusable[GPU_MESSAGE_SIZE]; /* the reason, or empty */
} GpuInfo;

/* Seconds by the device's own clock, summed over streams that overlap. */
typedef struct {
    double kernels, transfers;
    int64_t fused_points, cublas_points;
} GpuTimes;

/* The job's system is on the device; its other pointers are the host's. See Task for `keep`. */
typedef struct {
    const char *program;
    const Job *job;
    int columns;
    bool single, keep;
} GpuTask;

typedef enum { GPU_DONE, GPU_FAILED, GPU_OUT_OF_MEMORY } GpuStatus;

typedef struct Gpu Gpu;

/* On failure each writes why into `message`, or into the one given to `open`. */
typedef struct {
    const char *version;
    GpuStatus (*count)(int *count, char *message);
    GpuStatus (*describe)(int device, GpuInfo *info, char *message);
    GpuStatus (*open)(int device, GpuTimes *times, char *message, Gpu **gpu);
    GpuStatus (*close)(Gpu *gpu);
    GpuStatus (*stage)(Gpu *gpu, const void *bytes, size_t size, void **d_bytes);
    GpuStatus (*release)(Gpu *gpu, void *d_bytes);
    /* Uses cuBLAS where the system has the program's matrices dense. */
    GpuStatus (*run)(Gpu *gpu, const GpuTask *task);
    /* See DenseEigenSolver. */
    GpuStatus (*eigen)(Gpu *gpu, const double *factor, int rows, int columns, bool hollow, double *vector,
                       double top[2]);
} GpuModule;

#define GPU_MODULE_FILE "libstressgrid-cuda.so"
#define GPU_MODULE_SYMBOL "stressgrid_cuda_module"
