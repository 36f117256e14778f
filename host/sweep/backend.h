/* What the engine asks of a back end. */
#pragma once

#include "host/analysis/eigen.h"
#include "host/gpu/module.h"
#include "host/sweep/plan.h"

typedef enum { BACKEND_AUTO, BACKEND_CUDA, BACKEND_CPU, BACKEND_REFERENCE } BackendKind;
extern const char *const backend_names[], *const precision_names[], *const gpu_path_names[];

typedef struct {
    BackendKind kind;
    bool single;
    int threads; /* 0 for all */
    int isa;     /* an Isa, or -1 for the best */
    int device;  /* -1 for any */
    int rank;    /* spreads the processes of one machine over its devices */
    GpuPath gpu_path;
} BackendChoice;

#define DEFAULT_BACKEND_CHOICE ((BackendChoice){.isa = -1, .device = -1})

/* One system of a sweep, ready for a back end. */
typedef struct {
    System system;
    Scenario *scenarios;
    double *indices;
    double unplaced; /* the share of interbank lending that a rebuilt network leaves out */
    Resident resident;
    size_t bytes;
} Prepared;

typedef struct {
    const Plan *plan;
    const Prepared *prepared;
    const char *program;
    Job job;
    int columns;
    /* Results stay with the back end, for the next task whose job has an upstream. `job.out` is not used. */
    bool keep;
} Task;

typedef struct Backend Backend;
struct Backend {
    Scope *scope;
    BackendKind kind;
    const char *device, *reason;
    bool single;
    int threads;
    int batch_points; /* how many it likes at once */
    const DenseEigenSolver *eigen;
    const GpuTimes *gpu_times;
    bool (*wants_dense)(const Backend *backend, int slot, const Sparse *matrix);
    /* What it returns lasts as long as the scope and the image. */
    void (*add_own_matrices)(const Preparation *preparation, const Model *model); /* may be NULL */
    Resident (*stage)(Backend *backend, Scope *scope, const Image *image);
    void (*run)(Backend *backend, Task *task);
};

Backend *backend_open(Scope *scope, BackendChoice choice);

/* For backend_open. The last returns NULL, with the reason, where no GPU can be used. */
Backend *cpu_backend(Scope *scope, BackendChoice choice);
Backend *reference_backend(Scope *scope, BackendChoice choice);
Backend *cuda_backend(Scope *scope, BackendChoice choice, const char **why_not);
int thread_count(BackendChoice choice);
Resident stage_in_place(Backend *backend, Scope *scope, const Image *image);
const char *processor_name(Scope *scope);

/* Builds the system that these values of the variant parameters ask for. */
Prepared prepare_system(Scope *scope, const Plan *plan, const Source *sources, Backend *backend);
