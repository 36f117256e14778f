/* A whole run: from a sweep to a folder, to tables in memory, or to a sink of the caller's. The grid is computed once,
 * however many of those are asked for. */
#pragma once

#include "host/run/request.h"

typedef struct {
    const Sweep *sweep; /* the request's, or the one that a resumed run began with */
    Evaluator *evaluator;
    json_t *manifest; /* what run.json holds; NULL without a folder */
    Answer answer;    /* the tables in memory, if any */
} RunResult;

RunResult run_grid(Arena *arena, const RunRequest *asked);

/* Opens an evaluator, and says what it runs on. */
Evaluator *announce_evaluator(Arena *arena, const Plan *plan, BackendChoice choice);
/* What all processes of a cluster must agree in. */
const char *cluster_inputs(Arena *arena, const Sweep *sweep, const Evaluator *evaluator);
