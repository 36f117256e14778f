/* Finds the CUDA module and its devices. */
#pragma once

#include "host/core/base/arena.h"
#include "host/cuda/module.h"

typedef struct {
    const GpuModule *module;
    GpuInfo *devices;
    int count;
    const char *why_none; /* where count is 0 */
} GpuList;

GpuList find_gpus(Arena *arena);
