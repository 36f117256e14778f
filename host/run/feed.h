/* A grid's results, batch after batch. */
#pragma once

#include "host/sweep/engine.h"

/* Other processes that share the work. */
typedef struct Cluster Cluster;
struct Cluster {
    int size;
    /* Has the others set up the same plan. */
    void (*enlist)(Cluster *cluster, Scope *scope, const Plan *plan, const Backend *backend);
    /* Has every process evaluate a part of the range, and gathers the parts. */
    void (*evaluate)(Cluster *cluster, Engine *engine, const Request *request, int columns, Batch *batch);
};

typedef struct Feed Feed;

/* `cluster` may be NULL. With `ahead`, the next batch is computed on another thread while the caller works on this
 * one: that pays when a GPU does the computing. The engine is then the feed's until it has returned NULL. */
Feed *feed_open(Scope *scope, const Plan *plan, Engine *engine, Cluster *cluster, int64_t first, bool ahead);
/* NULL after the last. A batch lasts until the next call. */
const Batch *feed_next(Feed *feed);
/* The wall time that evaluating has taken. */
double feed_seconds(const Feed *feed);
