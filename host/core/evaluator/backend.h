/* What the evaluator asks of a back end. */
#pragma once

#include "host/core/base/thread_pool.h"
#include "host/core/plan/points.h"
#include "host/cuda/module.h"

#include <stdatomic.h>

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
    bool any_size; /* `auto` takes a card even where the CPU would be quicker */
} BackendChoice;

#define DEFAULT_BACKEND_CHOICE ((BackendChoice){.isa = -1})

/* One system of a plan, ready for a back end in one precision. */
typedef struct {
    Books books; /* the reference back end reads these three */
    Scenario *scenarios;
    const double *const *by_bank;
    double unplaced;
    DeviceView view;
    size_t bytes;
} Prepared;

/* The tables that a back end works on: the caller's batch, and the upstream model's results in each precision. */
enum { DEVICE_BATCH, DEVICE_UPSTREAM };

typedef struct {
    const Plan *plan;
    const Prepared *prepared;
    const char *program;
    Job job;
    const Batch *batch;
    int device_buffer;
    bool single;
} KernelCall;

/* The CUDA module and its devices. */
typedef struct {
    const GpuModule *module;
    GpuInfo *devices;
    int count;
    const char *why_none; /* where count is 0 */
    bool any_card;        /* there seems to be one, whether or not it can be used */
    /* The driver's: a thread's current context, which says its current device. */
    int (*get_context)(void **context), (*set_context)(void *context);
} GpuList;

GpuList find_gpus(Arena *arena);

typedef struct Backend Backend;

struct Backend {
    Arena *arena;
    BackendKind kind;
    const char *name;   /* of the processor or the card */
    int batch_points;   /* how many it likes at once */
    size_t batch_bytes; /* and how much memory they may take; 0 for the usual */
    const DenseEigenSolver *eigen;
    ThreadPool *pool;              /* that it computes on; NULL for a card */
    uint32_t disabled;             /* a bit for each fast path that is turned off */
    atomic_llong uses[FAST_PATHS]; /* how often it took each */
    /* For a card; otherwise NULL. */
    const GpuInfo *card;
    GpuUsage *usage;

    bool (*wants_dense)(const Backend *backend, bool single, int slot, const Sparse *matrix);
    void (*add_own_matrices)(const Preparation *preparation); /* may be NULL */
    /* What it returns lasts as long as the arena and the packed. */
    DeviceView (*place)(Backend *backend, Arena *arena, const PackedBuffer *packed);
    /* Optional: draws the job's parameters and weights ahead of `run`, so that its points can be ordered by them. */
    void (*draw)(Backend *backend, Job *job);
    /* With no points, it only fails if it could not run the call. */
    void (*run)(Backend *backend, KernelCall *call);
};

Backend *cpu_backend(Arena *arena, BackendChoice choice, ThreadPool *pool);
Backend *reference_backend(Arena *arena, ThreadPool *pool);
Backend *cuda_backend(Arena *arena, const GpuList *gpus, int number, GpuPath path);
/* Another stream on the same card. */
Backend *cuda_twin(Arena *arena, const Backend *backend);
/* A card has memory of its own, which these reach. See GpuModule. */
void card_send(Backend *backend, const Batch *batch, int device_buffer, GpuPart part);
void card_receive(Backend *backend, const Batch *batch, GpuPart part);
void card_fill(Backend *backend, const Batch *batch, int column, const Axis *axis, const double *by_step);
/* Copies the outputs of another card's share, which starts at `from`, to their place in the batch. */
void card_collect(Backend *backend, const Batch *batch, const Backend *other, int from, int count);
void card_blank(Backend *backend, const Batch *batch, GpuPart part);
int card_list(Backend *backend, const Batch *batch, int column, int32_t *positions);
/* Returns the card's copy, which lasts as long as the arena; or NULL if there is no room. */
void *card_adopt_tally(Backend *backend, Arena *arena, const double *state, size_t size);
void card_tally(Backend *backend, const Batch *batch, const Tally *tally, void *d_state);
void card_fetch_tally(Backend *backend, double *state, size_t size, const void *d_state);

DeviceView leave_in_place(Backend *backend, Arena *arena, const PackedBuffer *packed);
const char *processor_name(Arena *arena);

/* Builds the system that these values ask for. */
Prepared prepare_system(Arena *arena, const Plan *plan, const double *values, Backend *backend, bool single);

#define DISABLE_VARIABLE "STRESSGRID_DISABLE"

/* In the order of their constants, then NULL. */
extern const char *const fast_path_names[];
/* A bit for each that the variable names. Refuses an unknown name. */
uint32_t disabled_fast_paths(Arena *arena);
