/* A reverse stress test: the least value of one axis at which a condition holds, for every point of the others. */
#pragma once

#include "host/analysis/sink.h"
#include "host/sweep/engine.h"

typedef enum { AT_LEAST, AT_MOST, ABOVE, BELOW } Relation;

typedef struct {
    int axis, column;
    Relation relation;
    double threshold;
} Frontier;

/* `condition` is as in "defaults>=1". */
Frontier frontier_parse(Scope *scope, const Plan *plan, const char *axis, const char *condition);
/* The grid itself is the scan. When that ends, the sink refines each first crossing through the engine. */
Sink *frontier_sink(SinkSetup setup, Frontier frontier, Engine *engine);
