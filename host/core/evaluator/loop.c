#include "host/core/evaluator/loop.h"

#include "host/core/base/background.h"
#include "host/core/plan/points.h"

enum { MOST_CLUSTER_BATCH = 1 << 20 };

static void fill_from_list(void *points, const Plan *plan, Batch *batch, int64_t first, int count) {
    fill_listed(plan, batch, (const int64_t *)points + first, count);
}

PointSource listed_points(const int64_t *points, int64_t count) {
    return (PointSource){count, fill_from_list, (void *)points};
}

static int least_batch(const Evaluator *evaluator) {
    return evaluator->platform.kind == BACKEND_CUDA ? LEAST_CARD_BATCH : LEAST_BATCH;
}

static BatchBuffer buffer_of(const Evaluator *evaluator, Batch batch) {
    return (BatchBuffer){batch, LESSER(GREATER(FIRST_BATCH, least_batch(evaluator)), batch.capacity)};
}

BatchBuffer batch_buffer(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors) {
    return buffer_of(evaluator, evaluator_batch(arena, evaluator, points, vectors));
}

typedef struct {
    const Loop *loop;
    const Plan *plan;
    BatchBuffer *buffer;
    Batch *filling; /* the buffer's batch, or a second one */
    int64_t next;
    double seconds;
    Background next_fill;
} Iterator;

/* With many variants, a batch's time may go into building systems, and then a larger one costs no more. */
static void adjust_size(const Iterator *iterator, double seconds) {
    const Plan *plan = iterator->plan;
    BatchBuffer *buffer = iterator->buffer;
    double variants = 1;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        variants *= has_bit(plan->rebuilding | (plan->splitting & SLOT_BIT(PARAM_DRAW)), axis->slot) ? axis->count : 1;
    seconds = 64 * variants > buffer->size ? fmin(seconds, BATCH_SECONDS / 4) : seconds;
    const double wanted = buffer->size * fmax(0.5, fmin(8, BATCH_SECONDS / seconds));
    buffer->size = (int)fmin(fmax(wanted, least_batch(iterator->loop->evaluator)), buffer->batch.capacity);
}

/* The next point after `point` at which a sink begins; or else the end. */
static int64_t next_boundary(const Loop *loop, int64_t point) {
    int64_t boundary = loop->source.end;
    for (int k = 0; k < LENGTH(loop->sinks); k++)
        if (loop->sinks[k] && loop->sinks[k]->from > point)
            boundary = LESSER(boundary, loop->sinks[k]->from);
    return boundary;
}

static void compute_batch(UNUSED Arena *arena, void *argument) {
    Iterator *iterator = argument;
    const Loop *loop = iterator->loop;
    Batch *batch = iterator->filling;
    const int count = (int)LESSER(iterator->buffer->size, next_boundary(loop, iterator->next) - iterator->next);
    const double began = now();
    if (loop->source.fill)
        loop->source.fill(loop->source.context, iterator->plan, batch, iterator->next, count);
    else
        (loop->on_card ? fill_range_for_card : fill_range)(iterator->plan, batch, iterator->next, count);
    batch->first = iterator->next;
    if (loop->cluster)
        loop->cluster->evaluate(loop->cluster, loop->evaluator, batch);
    else
        (loop->on_card ? evaluate_on_card : evaluate)(loop->evaluator, batch);
    const double seconds = now() - began;
    iterator->seconds += seconds;
    iterator->next += count;
    if (count == iterator->buffer->size)
        adjust_size(iterator, seconds);
}

static void abandon(void *resource) {
    Iterator *iterator = resource;
    if (iterator->next_fill.thread.handle)
        evaluator_abandon(iterator->loop->evaluator);
    os_join_thread(&iterator->next_fill.thread);
}

static void deliver(const Loop *loop, const Plan *plan, const Batch *batch) {
    for (int k = 0; k < LENGTH(loop->sinks); k++)
        if (loop->sinks[k] && loop->sinks[k]->take && loop->sinks[k]->from <= batch->first)
            loop->sinks[k]->take(loop->sinks[k], plan, batch);
    if (loop->quiet || report_progress(batch->first + batch->count, loop->source.end))
        return;
    for (int k = 0; k < LENGTH(loop->sinks); k++)
        if (loop->sinks[k] && loop->sinks[k]->stop)
            loop->sinks[k]->stop(loop->sinks[k]);
    fail("stopped");
}

/* A failure unwinds past the caller's frame before its arena closes, so the iterator has its own copy of the loop. */
static Iterator *iterator_open(Arena *arena, const Loop *given) {
    Iterator *iterator = NEW(arena, Iterator, 1);
    Loop *loop = memcpy(NEW(arena, Loop, 1), given, sizeof *given);
    const Plan *plan = loop->evaluator->plan;
    const int64_t capacity =
        (int64_t)evaluator_capacity(loop->evaluator, 0) * (loop->cluster ? loop->cluster->size : 1);
    iterator->loop = loop;
    iterator->plan = plan;
    iterator->buffer = loop->buffer ? loop->buffer : NEW(arena, BatchBuffer, 1);
    iterator->next = next_boundary(loop, -1);
    if (!loop->buffer)
        *iterator->buffer = buffer_of(
            loop->evaluator,
            batch_new(arena, &plan->layout,
                      (int)LESSER(LESSER(capacity, loop->cluster ? MOST_CLUSTER_BATCH : capacity), loop->source.end),
                      0));
    iterator->filling = &iterator->buffer->batch;
    return iterator;
}

double run_loop(Arena *arena, const Loop *loop) {
    SCRATCH(scratch, arena);
    Iterator *iterator = iterator_open(scratch, loop);
    const bool ahead =
        loop->evaluator->platform.kind == BACKEND_CUDA && !loop->buffer && !loop->on_card && !loop->cluster;
    Batch *spare = ahead ? NEW(scratch, Batch, 1) : NULL;
    if (ahead)
        *spare = batch_new(scratch, &iterator->plan->layout, iterator->filling->capacity, 0);
    arena_defer(scratch, abandon, iterator);
    while (iterator->next_fill.thread.handle || iterator->next < loop->source.end) {
        if (iterator->next_fill.thread.handle)
            background_wait(&iterator->next_fill);
        else
            compute_batch(NULL, iterator);
        Batch *batch = iterator->filling;
        if (ahead && iterator->next < loop->source.end) {
            iterator->filling = spare;
            spare = batch;
            background_start(&iterator->next_fill, compute_batch, iterator);
        }
        deliver(loop, iterator->plan, batch);
    }
    return iterator->seconds;
}
