/* One back end at work for an evaluator: the systems that it has prepared, and the upstream results that it holds. */
#pragma once

#include "host/core/evaluator/sharing.h"

typedef struct {
    int64_t upstream_points; /* how many points of an upstream model were computed */
    int64_t redone_points;   /* how many were computed again in double precision */
    double unplaced;         /* the most that any rebuilt network left out */
} WorkDone;

enum { CACHED_BYTES = 96 << 20, MOST_CACHED = 512 };

typedef struct {
    double key[PARAM_SLOTS];
    bool single;
    Arena *arena;
    Prepared prepared;
} Cached;

typedef struct {
    Arena *arena, *scratch;
    const Plan *plan;
    Backend *backend;
    Precision precision;
    Cached *cached[MOST_CACHED];
    int cached_count;
    size_t cached_bytes;
    Sharing *sharing[2]; /* in double and in single precision */
    WorkDone work;
    int32_t *counting; /* the numbers below `counted` */
    int counted;
    bool all_in_double; /* mixed precision was asked for, but the amounts are beyond single */
} Worker;

/* Prepares the first system, so that a fault in it shows now. */
Worker *worker_open(Arena *arena, const Plan *plan, Backend *backend, Precision precision);
/* The most points that a batch with this many columns of weights and capital may have. */
int worker_capacity(const Worker *worker, int vectors);
/* A batch takes these three steps, and the second once for each stretch of its points. Under mixed precision, those
 * that need double wait for the third, which returns their number. The results of a card stay there, and invalid points
 * are not yet blank. */
void worker_begin(Worker *worker, const Batch *batch);
void worker_evaluate(Worker *worker, const Batch *batch, int from, int count);
int worker_finish(Worker *worker, const Batch *batch);
