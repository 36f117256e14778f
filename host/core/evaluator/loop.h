/* The one loop: takes points from a source a batch at a time, evaluates them, and hands the results to sinks. */
#pragma once

#include "host/core/evaluator/evaluator.h"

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

/* Room for a batch, and how many points to take at once, which follows what they cost. */
typedef struct {
    Batch batch;
    int size;
} BatchBuffer;

/* For at most `points` at a time, with `vectors` columns of weights and capital. */
BatchBuffer batch_buffer(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors);

typedef struct {
    Evaluator *evaluator;
    PointSource source;
    Sink *sinks[4]; /* any may be NULL */
    /* Optional, for a caller that loops again and again. Without one, a card computes the next batch while the sinks
     * work on the last, so they must leave the evaluator alone, and live in an arena and not on the stack. */
    BatchBuffer *buffer;
    Cluster *cluster; /* optional, for a grid */
    bool on_card;     /* results stay on the evaluator's card */
    bool quiet;       /* no progress is reported */
} Loop;

/* Returns the wall time that filling and evaluating have taken. */
double run_loop(Arena *arena, const Loop *loop);
