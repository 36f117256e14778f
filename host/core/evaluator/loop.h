/* The one loop: takes points from a source a batch at a time, evaluates them, and hands the results to sinks.
 *
 * A card gets two streams, each with an evaluator and a thread of its own, which take turns along the points. While one
 * computes, the other is delivered, filled and prepared. The source and the sinks are only called on the caller's
 * thread, and must leave the loop's evaluator alone. The source may be asked for points before earlier ones have been
 * delivered. */
#pragma once

#include "host/core/evaluator/batch_size.h"

/* Other processes that share the work. */
typedef struct Cluster Cluster;
struct Cluster {
    int size;
    /* Has the others set up the same plan. `inputs` is a text that must be the same for all. */
    void (*enlist)(Cluster *cluster, const char *inputs);
    /* Has every process evaluate a part of a batch of consecutive points, and gathers the parts. */
    void (*evaluate)(Cluster *cluster, Evaluator *evaluator, const Batch *batch);
};

/* Points are numbered, up to `end`. */
typedef struct {
    int64_t end;
    /* Starts the batch on `count` of them, and gives their values. NULL for the points of the plan's grid. */
    void (*fill)(void *context, const Plan *plan, Batch *batch, int64_t first, int count);
    void *context;
} PointSource;

/* Some points of the grid, by their places in it. */
PointSource listed_points(const int64_t *points, int64_t count);

typedef struct Sink Sink;
struct Sink {
    /* Optional: gets its points in order. The batch's `first` is their number in the source, and it lasts until this
     * returns. */
    void (*take)(Sink *sink, const Plan *plan, const Batch *batch);
    void (*stop)(Sink *sink); /* optional: the user has asked to stop, and it may fail with its own advice */
    int64_t from;             /* the first point that it wants */
};

typedef struct {
    Evaluator *evaluator;
    PointSource source;
    Sink *sinks[4];      /* any may be NULL */
    BatchBuffer *buffer; /* optional, for a caller that loops again and again */
    Cluster *cluster;    /* optional, for a grid */
    ResultPlace place;
    bool quiet;      /* no progress is reported */
    bool one_stream; /* so that the host's time and the card's add up */
} Loop;

/* Returns the wall time during which points were being filled or evaluated. */
double run_loop(Arena *arena, const Loop *loop);
