#include "host/core/evaluator/feed.h"

#include "host/core/base/background.h"
#include "host/core/plan/points.h"

enum { FIRST_BATCH = 1024, LEAST_BATCH = 256, LEAST_CARD_BATCH = 32768 /* fewer would leave most of a card idle */ };
static const double BATCH_SECONDS = 0.2;

Pace pace_start(const Evaluator *evaluator, int capacity) {
    const int least = evaluator_platform(evaluator)->kind == BACKEND_CUDA ? LEAST_CARD_BATCH : LEAST_BATCH;
    return (Pace){LESSER(GREATER(FIRST_BATCH, least), capacity), least, capacity};
}

void pace_adjust(Pace *pace, double seconds) {
    const double wanted = pace->size * fmax(0.5, fmin(8, BATCH_SECONDS / seconds));
    pace->size = (int)fmin(fmax(wanted, pace->least), pace->capacity);
}

struct Feed {
    Evaluator *evaluator;
    Cluster *cluster;
    int64_t next, end;
    Pace pace;
    double variants, seconds;
    Batch batches[2];
    int filling;
    bool on_card, ahead;
    Background next_fill;
};

static void fill(Scope *scope, void *argument) {
    Feed *feed = argument;
    Batch *batch = &feed->batches[feed->filling];
    const double began = now();
    (void)scope;
    fill_range(evaluator_plan(feed->evaluator), batch, feed->next,
               (int)LESSER(feed->pace.size, feed->end - feed->next));
    if (feed->cluster)
        feed->cluster->evaluate(feed->cluster, feed->evaluator, batch);
    else
        (feed->on_card ? evaluate_on_card : evaluate)(feed->evaluator, batch);
    const double seconds = now() - began;
    feed->seconds += seconds;
    feed->next += batch->count;
    /* With many variants, a batch's time may go into building systems, and then a larger one costs no more. */
    pace_adjust(&feed->pace, 64 * feed->variants > feed->pace.size ? fmin(seconds, BATCH_SECONDS / 4) : seconds);
}

static void abandon(void *resource) {
    Feed *feed = resource;
    if (feed->next_fill.thread.started)
        evaluator_abandon(feed->evaluator);
    thread_join(&feed->next_fill.thread);
}

Feed *feed_open(Scope *scope, Evaluator *evaluator, Cluster *cluster, int64_t first, bool on_card) {
    const Plan *plan = evaluator_plan(evaluator);
    const int64_t capacity = LESSER((int64_t)evaluator_capacity(evaluator, 0) * (cluster ? cluster->size : 1), 1 << 20);
    Feed *feed = NEW(scope, Feed, 1);
    *feed = (Feed){evaluator,
                   cluster,
                   first,
                   plan->grid.points,
                   pace_start(evaluator, (int)LESSER(capacity, plan->grid.points)),
                   1,
                   .on_card = on_card};
    feed->ahead = evaluator_platform(evaluator)->kind == BACKEND_CUDA && !on_card && !cluster;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        feed->variants *= has_slot(plan->rebuilding, axis->slot) ? axis->count : 1;
    for (int k = 0; k <= feed->ahead; k++)
        feed->batches[k] = batch_new(scope, &plan->layout, feed->pace.capacity, 0);
    scope_defer(scope, abandon, feed);
    return feed;
}

const Batch *feed_next(Feed *feed) {
    if (feed->next_fill.thread.started) {
        background_wait(&feed->next_fill);
    } else if (feed->next < feed->end) {
        fill(NULL, feed);
    } else {
        return NULL;
    }
    const Batch *batch = &feed->batches[feed->filling];
    if (feed->ahead && feed->next < feed->end) {
        feed->filling = !feed->filling;
        background_start(&feed->next_fill, fill, feed);
    }
    return batch;
}

double feed_seconds(const Feed *feed) {
    return feed->seconds;
}
