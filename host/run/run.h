/* A whole run: from a sweep to a folder of tables and figures. */
#pragma once

#include "host/core/evaluator/feed.h"
#include "host/files/sweep/sweep.h"
#include "host/run/options.h"

typedef struct {
    const Sweep *sweep;
    Systems systems;
    RunOptions options;
    const char *folder;
    double began;              /* by now(), before the inputs were read */
    const char *solve, *until; /* for a frontier; otherwise NULL */
    Cluster *cluster;          /* may be NULL */
} RunRequest;

/* Returns what run.json holds. */
json_t *run_to_folder(Scope *scope, const RunRequest *asked);
/* Opens an evaluator, and says what it runs on. */
Evaluator *announce_evaluator(Scope *scope, const Plan *plan, BackendChoice choice);
/* What all processes of a cluster must agree in. */
const char *cluster_inputs(Scope *scope, const Sweep *sweep, const Evaluator *evaluator);
