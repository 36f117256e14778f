/* How many points to take at once, which follows what they cost. */
#pragma once

#include "host/core/evaluator/evaluator.h"

/* Room for points. A window is what it holds at one time: one batch, or on a card under mixed precision several, whose
 * points that need double precision are done together. */
typedef struct {
    Batch batch;
    int vectors; /* the columns of weights and capital that it has room for */
    int size;    /* of the next batch */
    int batches; /* in the next window */
} BatchBuffer;

/* For at most `points` at a time. */
BatchBuffer batch_buffer(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors);
/* Around a batch of the caller's, which may be larger than one evaluator takes. */
BatchBuffer buffer_of(const Evaluator *evaluator, Batch batch, int vectors);

int next_window_size(const BatchBuffer *buffer);
/* With `left` points of a window still to do. */
int next_batch_size(const BatchBuffer *buffer, int left);
/* These two learn from a batch that took `seconds`, and from a window in which `redone` points needed double. */
void note_batch(BatchBuffer *buffer, const Evaluator *evaluator, int count, double seconds);
void note_window(BatchBuffer *buffer, const Evaluator *evaluator, int count, int redone);
