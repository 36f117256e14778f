#include "host/run/feed.h"

#include "host/base/thread.h"

#include <stdio.h>

enum { FIRST_BATCH = 1024, MOST_GATHERED = 1 << 20, HELD_NOTES = 8, NOTE_SIZE = 512 };
/* Batches grow until they take this long, so that progress shows and Ctrl-C is heard whatever a point costs. */
static const double BATCH_SECONDS = 0.2;

struct Feed {
    const Plan *plan;
    Engine *engine;
    Cluster *cluster;
    int64_t next;
    int size, capacity;
    double seconds;
    Batch batches[2];
    int filling;

    bool ahead;
    Thread thread;
    Outcome outcome;
    /* The other thread's messages wait here, so that listeners are called on the caller's thread only. */
    struct {
        bool warning;
        char text[NOTE_SIZE];
    } notes[HELD_NOTES];
    int note_count;
};

static void fill(Scope *scope, void *argument) {
    Feed *feed = argument;
    Batch *batch = &feed->batches[feed->filling];
    const Request request = {.first = feed->next,
                             .count = (int)LESSER(feed->size, feed->plan->grid.points - feed->next)};
    const double began = now();
    (void)scope;
    if (feed->cluster)
        feed->cluster->evaluate(feed->cluster, feed->engine, &request, feed->plan->batch_columns, batch);
    else
        engine_evaluate(feed->engine, &request, batch);
    const double seconds = now() - began;
    feed->seconds += seconds;
    feed->next += request.count;
    /* With many variants, a batch's time may go into building systems, and then a larger one costs no more. */
    if (seconds < BATCH_SECONDS || feed->plan->variants > feed->size / 64)
        feed->size = LESSER(4 * feed->size, feed->capacity);
}

static void hold_note(void *user, bool warning, const char *text) {
    Feed *feed = user;
    if (feed->note_count == HELD_NOTES)
        return;
    feed->notes[feed->note_count].warning = warning;
    snprintf(feed->notes[feed->note_count++].text, NOTE_SIZE, "%s", text);
}

static void *fill_ahead(void *argument) {
    Feed *feed = argument;
    attempt(&(Listener){.note = hold_note, .user = feed}, fill, feed, &feed->outcome, NULL);
    return NULL;
}

Feed *feed_open(Scope *scope, const Plan *plan, Engine *engine, Cluster *cluster, int64_t first, bool ahead) {
    Feed *feed = NEW(scope, Feed, 1);
    const int64_t capacity = (int64_t)engine_capacity(engine) * (cluster ? cluster->size : 1);
    *feed = (Feed){.plan = plan, .engine = engine, .cluster = cluster, .next = first, .ahead = ahead && !cluster};
    feed->capacity = (int)LESSER(LESSER(capacity, MOST_GATHERED), plan->grid.points);
    feed->size = ahead ? feed->capacity : LESSER(FIRST_BATCH, feed->capacity);
    for (int k = 0; k <= feed->ahead; k++)
        feed->batches[k] = batch_new(scope, plan->batch_columns, feed->capacity);
    scope_defer(scope, thread_join, &feed->thread);
    return feed;
}

static void collect(Feed *feed) {
    thread_join(&feed->thread);
    for (int k = 0; k < feed->note_count; k++)
        (feed->notes[k].warning ? warn : inform)("%s", feed->notes[k].text);
    feed->note_count = 0;
    if (feed->outcome.status != STATUS_OK)
        fail_again(&feed->outcome);
}

const Batch *feed_next(Feed *feed) {
    if (feed->thread.started)
        collect(feed);
    else if (feed->next < feed->plan->grid.points)
        fill(NULL, feed);
    else
        return NULL;
    const Batch *batch = &feed->batches[feed->filling];
    if (feed->ahead && feed->next < feed->plan->grid.points) {
        feed->filling = !feed->filling;
        thread_start(&feed->thread, fill_ahead, feed);
    }
    return batch;
}

double feed_seconds(const Feed *feed) {
    return feed->seconds;
}
