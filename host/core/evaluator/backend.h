/* What the evaluator asks of a back end. */
#pragma once

#include "host/core/base/crew.h"
#include "host/core/plan/plan.h"
#include "host/cuda/module.h"

typedef enum { BACKEND_AUTO, BACKEND_CUDA, BACKEND_CPU, BACKEND_REFERENCE } BackendKind;
typedef enum { PRECISION_F64, PRECISION_F32, PRECISION_MIXED } Precision;
extern const char *const backend_names[], *const precision_names[], *const gpu_path_names[];

#define ALL_DEVICES UINT64_MAX

typedef struct {
    BackendKind kind;
    Precision precision;
    int threads;      /* 0 for all */
    int isa;          /* an Isa, or -1 for the best */
    uint64_t devices; /* a bit for each card to use; 0 for the first that works */
    int rank;         /* spreads the processes of one machine over its cards */
    GpuPath gpu_path;
} BackendChoice;

#define DEFAULT_BACKEND_CHOICE ((BackendChoice){.isa = -1})

/* One system of a plan, ready for a back end in one precision. */
typedef struct {
    System system;
    Scenario *scenarios;
    double *indices;
    const double *const *by_bank;
    double unplaced;
    Resident resident;
    size_t bytes;
} Prepared;

/* The tables that a back end works on: the caller's batch, and the upstream model's results in each precision. */
enum { MIRROR_BATCH, MIRROR_UPSTREAM };

typedef struct {
    const Plan *plan;
    const Prepared *prepared;
    const char *program;
    Job job;
    const Batch *batch;
    int mirror;
    bool single;
} Task;

typedef struct Backend Backend;

/* A back end with memory of its own. See GpuModule. */
typedef struct {
    void (*send)(Backend *backend, const Batch *batch, int mirror, GpuPart part);
    void (*receive)(Backend *backend, const Batch *batch, GpuPart part);
    void (*blank)(Backend *backend, const Batch *batch, GpuPart part);
    int (*list)(Backend *backend, const Batch *batch, int column, int32_t *positions);
    bool (*adopt_tally)(Backend *backend, const double *state, size_t size); /* false if there is no room */
    void (*tally)(Backend *backend, const Batch *batch, const Tally *tally);
    void (*fetch_tally)(Backend *backend, double *state, size_t size);
} Device;

struct Backend {
    Scope *scope;
    BackendKind kind;
    const char *name; /* of the processor or the card */
    int batch_points; /* how many it likes at once */
    const DenseEigenSolver *eigen;
    /* For a card; otherwise NULL. */
    const Device *device;
    const GpuInfo *card;
    GpuUsage *usage;

    bool (*wants_dense)(const Backend *backend, bool single, int slot, const Sparse *matrix);
    void (*add_own_matrices)(const Preparation *preparation); /* may be NULL */
    /* What it returns lasts as long as the scope and the image. */
    Resident (*place)(Backend *backend, Scope *scope, const Image *image);
    /* With no points, it only fails if it could not run the task. */
    void (*run)(Backend *backend, Task *task);
};

Backend *cpu_backend(Scope *scope, BackendChoice choice, Crew *crew);
Backend *reference_backend(Scope *scope, Crew *crew);
Backend *cuda_backend(Scope *scope, const GpuModule *module, const GpuInfo *card, int number, GpuPath path);
Resident leave_in_place(Backend *backend, Scope *scope, const Image *image);
const char *processor_name(Scope *scope);

/* Builds the system that these values ask for. */
Prepared prepare_system(Scope *scope, const Plan *plan, const double *values, Backend *backend, bool single);
