/* One back end at work for an evaluator: the systems that it has prepared, and the upstream results that it holds. */
#pragma once

#include "host/core/evaluator/backend.h"

typedef struct Worker Worker;

typedef struct {
    int64_t upstream_points; /* how many points of an upstream model were computed */
    int64_t redone_points;   /* how many were computed again in double precision */
    double unplaced;         /* the most that any rebuilt network left out */
} WorkDone;

/* Prepares the first system, so that a fault in it shows now. */
Worker *worker_open(Arena *arena, const Plan *plan, Backend *backend, Precision precision);
Backend *worker_backend(const Worker *worker);
WorkDone worker_work(const Worker *worker);
/* The most points that a batch with this many columns of weights and capital may have. */
int worker_capacity(const Worker *worker, int vectors);
/* The results of a back end with memory of its own stay there. Invalid points are not yet blank. */
void worker_evaluate(Worker *worker, const Batch *batch);
