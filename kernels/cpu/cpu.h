/* The CPU builds of the tile programs. */
#pragma once

#include "kernels/job.h"

#include <stdatomic.h>

/* Threads take a job's points from here. */
typedef struct {
    atomic_int taken;
    int threads;
    atomic_llong *uses; /* the threads add how often they took each fast path */
} CpuQueue;

typedef struct {
    size_t (*workspace_bytes)(const Job *job);
    /* Each thread calls this with its own workspace, aligned to 64 bytes. */
    void (*run)(const Job *job, CpuQueue *queue, void *workspace);
} CpuProgram;

enum { CPU_MOST_LANES = 16 };

/* A packed matrix has each row padded with zeros to a multiple of PACKED_GROUP cells, and each index multiplied by
 * PACKED_SCALE, which lets one instruction address a row of the state. */
enum { PACKED_GROUP = 4, PACKED_SCALE = 8 };

/* Up to PACKED_GROUP rows with like columns may form a supernode, and are then visited one after another. They are
 * filled in with zeros to have the same columns, and the first group has all that lie within the supernode. */
typedef struct {
    int32_t row, supernode_end; /* the first place in the schedule after its supernode */
} ScheduledRow;

typedef enum { ISA_PORTABLE, ISA_AVX2, ISA_AVX512, ISA_COUNT } Isa;

extern const char *const isa_names[ISA_COUNT + 1];

Isa widest_isa(void);
bool isa_available(Isa isa);
const CpuProgram *cpu_program(const char *name, Isa isa, bool single_precision);
