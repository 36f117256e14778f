#include "host/core/plan/batch.h"

enum { LINE_NUMBERS = 8 };

/* Columns that are never given are never touched, and so take no memory. */
Batch batch_new(Arena *arena, const Layout *layout, int capacity, int vectors) {
    /* An odd number of cache lines, so that the columns fall on different cache sets. */
    const int64_t stride = (int64_t)((capacity / LINE_NUMBERS + 1) | 1) * LINE_NUMBERS;
    const size_t columns = (size_t)layout->end + PARAM_SLOTS + (size_t)vectors;
    return (Batch){.capacity = capacity,
                   .values = arena_alloc_aligned(arena, (size_t)stride * columns * sizeof(double)),
                   .stride = stride,
                   .layout = layout,
                   .width = layout->end};
}

void batch_start(Batch *batch, int64_t first, int count) {
    *batch = (Batch){first, count, batch->capacity, batch->values, batch->stride, batch->layout, batch->layout->end};
}

double *batch_give(Batch *batch, int slot) {
    batch->on_grid = false;
    if (!batch->given_at[slot])
        batch->given_at[slot] = batch->layout->fixed_at[slot] ? batch->layout->fixed_at[slot] : batch->width++;
    return batch_column(batch, batch->given_at[slot]);
}

int batch_give_vector(Batch *batch, VectorKind kind, int count) {
    batch->on_grid = false;
    batch->vectors[kind].at = batch->width;
    batch->width += batch->vectors[kind].count = count;
    return batch->vectors[kind].at;
}

int batch_vector_columns(const Batch *batch) {
    int columns = 0;
    for (int kind = 0; kind < VECTOR_KINDS; kind++)
        columns += batch->vectors[kind].count;
    return columns;
}

Batch batch_part(const Batch *batch, int from, int count) {
    Batch part = *batch;
    part.first += from;
    part.count = count;
    part.capacity -= from;
    part.values += from;
    return part;
}
