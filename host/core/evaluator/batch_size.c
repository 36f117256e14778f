#include "host/core/evaluator/batch_size.h"

static int least_batch(const Evaluator *evaluator) {
    return evaluator_card(evaluator) ? LEAST_CARD_BATCH : LEAST_BATCH;
}

BatchBuffer buffer_of(const Evaluator *evaluator, Batch batch, int vectors) {
    return (BatchBuffer){batch, vectors, LESSER(GREATER(FIRST_BATCH, least_batch(evaluator)), batch.capacity), 1};
}

BatchBuffer batch_buffer(Arena *arena, const Evaluator *evaluator, int64_t points, int vectors) {
    return buffer_of(evaluator, evaluator_batch(arena, evaluator, points, vectors), vectors);
}

int next_window_size(const BatchBuffer *buffer) {
    return LESSER(buffer->size * buffer->batches, buffer->batch.capacity);
}

/* Equal batches, so that none is a small remainder. */
int next_batch_size(const BatchBuffer *buffer, int left) {
    const int batches = GREATER(left / buffer->size, 1);
    return (left + batches - 1) / batches;
}

/* With many variants, a batch's time may go into building systems, and then a larger one costs no more. */
void note_batch(BatchBuffer *buffer, const Evaluator *evaluator, int count, double seconds) {
    const Plan *plan = evaluator->plan;
    double variants = 1;
    if (2 * count < buffer->size)
        return;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        variants *= has_bit(plan->rebuilding | (plan->splitting & SLOT_BIT(PARAM_DRAW)), axis->slot) ? axis->count : 1;
    seconds = 64 * variants > count ? fmin(seconds, BATCH_SECONDS / 4) : seconds;
    const double wanted = count * fmax(0.5, fmin(8, BATCH_SECONDS / seconds));
    buffer->size = (int)fmin(fmax(wanted, least_batch(evaluator)), buffer->batch.capacity);
}

void note_window(BatchBuffer *buffer, const Evaluator *evaluator, int count, int redone) {
    const double in_each = fmax(redone, 1) / count * buffer->size;
    buffer->batches = (int)fmax(1, fmin(ceil(evaluator_wanted_redone(evaluator) / in_each), MOST_POOLED_BATCHES));
}
