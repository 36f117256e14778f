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
typedef struct Evaluator Evaluator;
struct Evaluator {
    Arena *arena;
    const Plan *plan;
    Platform platform;
    Worker **workers;
    int worker_count;
    ThreadPool *drivers; /* a thread for each card, where there are several */
    double seconds;
    Evaluator *twin;
    Arena *twin_arena; /* until one has been tried */
};

/* Under `auto`, where a card is likely to be quicker, it tries each before it takes the CPU. */
Evaluator *evaluator_open(Arena *arena, const Plan *plan, BackendChoice choice);
/* A second evaluator on the same cards, for a second thread. It is opened on first use, which may be while the first is
 * at work. NULL on the CPU, for a very large system, and where the cards have no room. */
Evaluator *evaluator_twin(Evaluator *evaluator);
/* The largest batch that it takes, with room for `vectors` columns of weights and capital. */
int evaluator_capacity(const Evaluator *evaluator, int vectors);
/* For at most `points` at a time. */
Batch evaluator_batch(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors);

/* Fills the batch's results from what is given in it. */
void evaluate(Evaluator *evaluator, const Batch *batch);

/* Where a batch's results go. The card is the first, and its own operations reach them until the next batch. Only a
 * grid without draws can do without the host. */
typedef enum { RESULTS_ON_HOST, RESULTS_ON_CARD, RESULTS_ON_BOTH } ResultPlace;

/* NULL on the CPU. */
Backend *evaluator_card(const Evaluator *evaluator);
/* As `evaluate`, a stretch at a time and in order. The results are whole after the last, which also does again all the
 * points that need double precision, and returns their number. */
int evaluate_stretch(Evaluator *evaluator, const Batch *batch, int from, int count, ResultPlace place);
/* How many such points would keep its cards busy; 0 where it gains nothing by waiting for them. */
int evaluator_wanted_redone(const Evaluator *evaluator);
/* From any thread: while this is set, the work on the cards fails at its next launch. */
void evaluator_abandon(Evaluator *evaluator, bool abandoned);

typedef struct {
    double seconds; /* of preparing and evaluating */
    WorkDone work;
    long long uses[FAST_PATHS]; /* of each fast path */
    GpuUsage gpu;
    double peak[2]; /* of the cards together; see GpuInfo */
} Account;

/* With its twin's work, but not its twin's seconds, which overlap its own. */
Account evaluator_account(const Evaluator *evaluator);
