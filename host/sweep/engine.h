/* Evaluates any points of a plan on a back end. A point's results do not depend on which others come with it. */
#pragma once

#include "host/sweep/backend.h"

typedef struct {
    int64_t first;
    int count;
    const int64_t *indices; /* NULL for `count` points from `first` */
    const double *solved;   /* with listed points: each one's value of the parameter `solved_slot`; or NULL */
    int solved_slot;
} Request;

typedef struct Engine Engine;

typedef struct {
    double seconds;
    int64_t upstream_points; /* how many points of a first stage were computed */
    double unplaced;         /* the most that any rebuilt network left out */
} EngineTally;

Engine *engine_open(Scope *scope, const Plan *plan, Backend *backend);
/* Builds the first system now, so that a fault in it shows before anything is written. */
void engine_prepare(Engine *engine);
/* The most points that a request may have. */
int engine_capacity(const Engine *engine);
Batch engine_batch(Scope *scope, const Engine *engine);
void engine_evaluate(Engine *engine, const Request *request, Batch *batch);
EngineTally engine_tally(const Engine *engine);
