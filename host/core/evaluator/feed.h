/* A grid's results, batch after batch. */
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

/* How many points to take at once, so that progress shows and Ctrl-C is heard whatever a point costs. */
typedef struct {
    int size, least, capacity;
} Pace;

Pace pace_start(const Evaluator *evaluator, int capacity);
/* After a batch of that size took so long. */
void pace_adjust(Pace *pace, double seconds);

typedef struct Feed Feed;

/* From point `first` on. `cluster` may be NULL. With `on_card`, results stay on the evaluator's card. Otherwise a card
 * computes the next batch while the caller works on this one, so the evaluator is the feed's until that is done. */
Feed *feed_open(Scope *scope, Evaluator *evaluator, Cluster *cluster, int64_t first, bool on_card);
/* NULL after the last. A batch lasts until the next call. */
const Batch *feed_next(Feed *feed);
/* The wall time that evaluating has taken. */
double feed_seconds(const Feed *feed);
