/* The centre: evaluates any points of a plan, on the CPU or on one or more cards. It keeps what it has prepared from
 * call to call. A point's results do not depend on which others come with it. One thread at a time may use it. */
#pragma once

#include "host/core/evaluator/worker.h"

/* What an evaluator runs on. */
typedef struct {
    BackendKind kind;
    Precision precision;
    const char *device;
    const char *reason; /* why `auto` chose it, where it had a choice; otherwise NULL */
    ThreadPool *pool;
} Platform;

/* Others read only its plan and its platform. */
typedef struct {
    Arena *arena;
    const Plan *plan;
    Platform platform;
    Worker **workers;
    int worker_count;
    ThreadPool *drivers; /* a thread for each card, where there are several */
    double seconds;
} Evaluator;

/* Under `auto`, where a card is likely to be quicker, it tries each before it takes the CPU. */
Evaluator *evaluator_open(Arena *arena, const Plan *plan, BackendChoice choice);
/* The largest batch that it takes, with room for `vectors` columns of weights and capital. */
int evaluator_capacity(const Evaluator *evaluator, int vectors);
/* For at most `points` at a time. */
Batch evaluator_batch(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors);

/* Fills the batch's results from what is given in it. */
void evaluate(Evaluator *evaluator, const Batch *batch);

/* The first card, on which results can be gathered and stay; NULL if there is none, or if the host must add to each
 * point's results. */
Backend *evaluator_card(const Evaluator *evaluator);
/* Leaves the results there. The card's own operations reach them, until the next batch. */
void evaluate_on_card(Evaluator *evaluator, const Batch *batch);
/* From any thread: makes the work on the cards fail at its next launch, now and from now on. */
void evaluator_abandon(Evaluator *evaluator);

typedef struct {
    double seconds; /* of preparing and evaluating */
    WorkDone work;
    long long uses[FAST_PATHS]; /* of each fast path */
    GpuUsage gpu;
    double peak[2]; /* of the cards together; see GpuInfo */
} Account;

Account evaluator_account(const Evaluator *evaluator);
