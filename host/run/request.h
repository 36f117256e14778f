/* What a run or a question is to compute, and where its results go. */
#pragma once

#include "host/core/evaluator/loop.h"
#include "host/files/sweep/sweep.h"
#include "host/run/options.h"

typedef struct {
    const Sweep *sweep;
    Systems systems;
    RunOptions options;
    double began;              /* by now(), before the inputs were read */
    const char *solve, *until; /* for a frontier; otherwise NULL */
    Cluster *cluster;          /* may be NULL */
    /* Each of these is optional. */
    const char *folder;
    bool in_memory;
    Sink *sink;
} RunRequest;
