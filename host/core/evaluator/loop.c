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

typedef struct {
    const Loop *loop;
    Evaluator *evaluator;
    Batch window;    /* its count is 0 once it has been delivered */
    int done, count; /* of its points: those evaluated, and those of the batch under way */
    int redone;
    double began, ended; /* that batch */
    Background task;
} Stream;

typedef struct {
    Loop loop;
    Arena *arena;
    BatchBuffer *buffer;
    Stream streams[2];
    int stream_count;
    int64_t filled, delivered;
    double seconds, counted_until;
} Iterator;

/* The next point after `point` at which a sink begins; or else the end. */
static int64_t next_boundary(const Loop *loop, int64_t point) {
    int64_t boundary = loop->source.end;
    for (int k = 0; k < LENGTH(loop->sinks); k++)
        if (loop->sinks[k] && loop->sinks[k]->from > point)
            boundary = LESSER(boundary, loop->sinks[k]->from);
    return boundary;
}

static void fill_window(Iterator *iterator, Stream *stream) {
    const Loop *loop = &iterator->loop;
    const Plan *plan = loop->evaluator->plan;
    const int64_t first = iterator->filled;
    const int count = (int)LESSER(next_window_size(iterator->buffer), next_boundary(loop, first) - first);
    if (loop->source.fill)
        loop->source.fill(loop->source.context, plan, &stream->window, first, count);
    else
        (loop->place == RESULTS_ON_CARD ? fill_range_for_card : fill_range)(plan, &stream->window, first, count);
    stream->window.first = first;
    stream->window.card = loop->place == RESULTS_ON_HOST ? NULL : evaluator_card(stream->evaluator);
    stream->done = 0;
    iterator->filled += count;
}

static void compute_batch(UNUSED Arena *arena, void *argument) {
    Stream *stream = argument;
    const Loop *loop = stream->loop;
    if (loop->cluster)
        loop->cluster->evaluate(loop->cluster, stream->evaluator, &stream->window);
    else
        stream->redone = evaluate_stretch(stream->evaluator, &stream->window, stream->done, stream->count, loop->place);
    stream->ended = now();
}

static void add_stream(Iterator *iterator) {
    Evaluator *twin = evaluator_twin(iterator->loop.evaluator);
    const BatchBuffer *buffer = iterator->buffer;
    if (twin)
        iterator->streams[iterator->stream_count++] =
            (Stream){&iterator->loop, twin,
                     batch_new(iterator->arena, buffer->batch.layout, buffer->batch.capacity, buffer->vectors)};
}

/* A job of one window needs neither a second stream nor a thread. */
static void start_batch(Iterator *iterator, Stream *stream, bool first) {
    const Loop *loop = &iterator->loop;
    stream->began = now();
    if (!stream->window.count && iterator->filled < loop->source.end)
        fill_window(iterator, stream);
    if (stream->done >= stream->window.count)
        return;
    stream->count = next_batch_size(iterator->buffer, stream->window.count - stream->done);
    const bool branches = first && iterator->filled < loop->source.end && evaluator_card(loop->evaluator) &&
                          !loop->cluster && !loop->one_stream;
    if (!(branches || iterator->stream_count > 1) || !background_start(&stream->task, compute_batch, stream))
        compute_batch(NULL, stream);
    if (branches)
        add_stream(iterator);
}

/* Batches are collected in the order in which they began, so time that they share is counted once. */
static void collect_batch(Iterator *iterator, Stream *stream) {
    if (!stream->count)
        return;
    background_wait(&stream->task);
    iterator->seconds += fmax(0, stream->ended - fmax(stream->began, iterator->counted_until));
    iterator->counted_until = fmax(iterator->counted_until, stream->ended);
    note_batch(iterator->buffer, stream->evaluator, stream->count, stream->ended - stream->began);
    stream->done += stream->count;
    stream->count = 0;
    if (stream->done == stream->window.count && !iterator->loop.cluster)
        note_window(iterator->buffer, stream->evaluator, stream->done, stream->redone);
}

/* Gives up the batches under way. The evaluators can be used again. */
static void halt(void *resource) {
    Iterator *iterator = resource;
    for (Stream *stream = iterator->streams; stream < iterator->streams + iterator->stream_count; stream++) {
        if (!stream->task.thread.handle)
            continue;
        evaluator_abandon(stream->evaluator, true);
        os_join_thread(&stream->task.thread);
        evaluator_abandon(stream->evaluator, false);
    }
}

static void report_or_stop(Iterator *iterator, int64_t done) {
    const Loop *loop = &iterator->loop;
    if (loop->quiet || report_progress(done, loop->source.end))
        return;
    halt(iterator);
    for (int k = 0; k < LENGTH(loop->sinks); k++)
        if (loop->sinks[k] && loop->sinks[k]->stop)
            loop->sinks[k]->stop(loop->sinks[k]);
    fail("stopped");
}

/* If it is the window's turn, and it is whole. */
static void deliver(Iterator *iterator, Stream *stream) {
    const Loop *loop = &iterator->loop;
    Batch *window = &stream->window;
    if (!window->count || window->first != iterator->delivered)
        return;
    if (stream->done == window->count) {
        for (int k = 0; k < LENGTH(loop->sinks); k++)
            if (loop->sinks[k] && loop->sinks[k]->take && loop->sinks[k]->from <= window->first)
                loop->sinks[k]->take(loop->sinks[k], loop->evaluator->plan, window);
        iterator->delivered += window->count;
        window->count = 0;
    }
    report_or_stop(iterator, window->first + stream->done);
}

static BatchBuffer own_buffer(Arena *arena, const Loop *loop) {
    const Evaluator *evaluator = loop->evaluator;
    if (!loop->cluster)
        return batch_buffer(arena, evaluator, loop->source.end, 0);
    const int64_t capacity =
        LESSER((int64_t)evaluator_capacity(evaluator, 0) * loop->cluster->size, MOST_CLUSTER_BATCH);
    return buffer_of(evaluator, batch_new(arena, &evaluator->plan->layout, (int)LESSER(capacity, loop->source.end), 0),
                     0);
}

/* A failure unwinds past the caller's frame before the threads end, so the iterator has its own copy of the loop. */
static Iterator *iterator_open(Arena *arena, const Loop *loop) {
    Iterator *iterator = MAKE(arena, Iterator, *loop, arena_child(arena), loop->buffer, .stream_count = 1);
    if (!loop->buffer) {
        iterator->buffer = NEW(arena, BatchBuffer, 1);
        *iterator->buffer = own_buffer(arena, loop);
    }
    iterator->streams[0] = (Stream){&iterator->loop, loop->evaluator, iterator->buffer->batch};
    iterator->filled = iterator->delivered = next_boundary(loop, -1);
    arena_defer(arena, halt, iterator);
    return iterator;
}

double run_loop(Arena *arena, const Loop *loop) {
    SCRATCH(scratch, arena);
    Iterator *iterator = iterator_open(scratch, loop);
    for (int64_t turn = 0; iterator->delivered < loop->source.end; turn++) {
        Stream *stream = &iterator->streams[turn % iterator->stream_count];
        collect_batch(iterator, stream);
        deliver(iterator, stream);
        start_batch(iterator, stream, turn == 0);
    }
    return iterator->seconds;
}
