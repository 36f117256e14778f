#include "host/core/evaluator/sharing.h"

#include "host/core/base/distinct.h"

struct Sharing {
    Arena *parent, *arena;
    const Plan *plan;
    Backend *backend;
    int device_buffer;
    uint64_t relevant; /* the parameters in which points must agree */
    uint64_t slots;    /* those of them that the batch gives, which make up the key */
    Batch table;
    Distinct rows;
    int32_t *positions; /* 0, 1, 2 and so on, as far as the table has been filled */
    bool sound;
};

void send_inputs(Backend *backend, const Batch *batch, int device_buffer, int first, int count) {
    const Layout *layout = batch->layout;
    if (!backend->card || !count)
        return;
    if (batch->width > layout->end)
        card_send(backend, batch, device_buffer, (GpuPart){layout->end, batch->width - layout->end, first, count});
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (batch->given_at[slot] && batch->given_at[slot] < layout->end)
            card_send(backend, batch, device_buffer, (GpuPart){batch->given_at[slot], 1, first, count});
}

Sharing *sharing_open(Arena *arena, const Plan *plan, Backend *backend, int device_buffer) {
    Sharing *sharing =
        MAKE(arena, Sharing, .parent = arena, .plan = plan, .backend = backend, .device_buffer = device_buffer);
    sharing->relevant = has_bit(backend->disabled, FAST_SHARED_UPSTREAM) ? UINT64_MAX : plan->upstream_of;
    return sharing;
}

/* A plain grid needs no more rows than it has combinations on the upstream model's axes. */
static int likely_rows(const Sharing *sharing, int capacity) {
    const Plan *plan = sharing->plan;
    int64_t rows = 1;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        rows *= axis->slot == PARAM_POINT || has_bit(sharing->relevant, axis->slot) ? axis->count : 1;
    return (int)LESSER(rows, capacity);
}

/* Starts afresh where the batch gives other columns than the last did. */
static void fit_table(Sharing *sharing, const Batch *batch, int capacity) {
    uint64_t slots = 0;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        slots |= (uint64_t)(batch->given_at[slot] && has_bit(sharing->relevant, slot)) << slot;
    bool alike = sharing->sound && slots == sharing->slots;
    for (int kind = 0; kind < VECTOR_KINDS; kind++)
        alike &= batch->vectors[kind].count == sharing->table.vectors[kind].count;
    if (alike)
        return;
    sharing->sound = false;
    arena_close(sharing->arena);
    sharing->arena = NULL;
    Arena *arena = sharing->arena = arena_child(sharing->parent);
    sharing->slots = slots;
    sharing->table = batch_new(arena, &sharing->plan->upstream, capacity, batch_vector_columns(batch));
    for (; slots; slots &= slots - 1)
        batch_give(&sharing->table, __builtin_ctzll(slots));
    for (VectorKind kind = 0; kind < VECTOR_KINDS; kind++)
        if (batch->vectors[kind].count)
            batch_give_vector(&sharing->table, kind, batch->vectors[kind].count);
    sharing->rows = distinct_new(arena, __builtin_popcountll(sharing->slots) + batch_vector_columns(batch), capacity);
    sharing->positions = NEW(arena, int32_t, capacity);
}

/* The columns that make up the key, in the batch or in the table. */
static double **key_columns(Arena *arena, const Sharing *sharing, const Batch *batch) {
    double **columns = NEW(arena, double *, sharing->rows.width), **next = columns;
    for (uint64_t slots = sharing->slots; slots; slots &= slots - 1)
        *next++ = batch_column(batch, batch->given_at[__builtin_ctzll(slots)]);
    for (int kind = 0; kind < VECTOR_KINDS; kind++)
        for (int k = 0; k < batch->vectors[kind].count; k++)
            *next++ = batch_column(batch, batch->vectors[kind].at + k);
    return columns;
}

/* Returns false if the table fills up. */
static bool link_all(Sharing *sharing, const Batch *batch, const int32_t *positions, int count) {
    SCRATCH(scratch, sharing->arena);
    const int width = sharing->rows.width;
    double **from = key_columns(scratch, sharing, batch), **to = key_columns(scratch, sharing, &sharing->table);
    double *key = NEW(scratch, double, width), *links = batch_column(batch, batch->layout->link_at);
    int k = 0;
    for (; k < count && sharing->rows.count < sharing->table.capacity; k++) {
        for (int c = 0; c < width; c++)
            key[c] = from[c][positions[k]];
        const int known = sharing->rows.count, row = distinct_index(&sharing->rows, key);
        links[positions[k]] = row;
        for (int c = 0; row == known && c < width; c++)
            to[c][row] = key[c];
        sharing->positions[row] = row;
    }
    return k == count;
}

Missing sharing_link(Sharing *sharing, const Batch *batch, const int32_t *positions, int count, int capacity) {
    /* One row more than is ever needed, so that a full table still knows its own. */
    fit_table(sharing, batch, likely_rows(sharing, capacity) + 1);
    sharing->sound = false;
    int known = sharing->rows.count;
    if (!link_all(sharing, batch, positions, count)) {
        if (sharing->table.capacity <= capacity)
            fit_table(sharing, batch, capacity + 1);
        else
            distinct_clear(&sharing->rows);
        known = 0;
        link_all(sharing, batch, positions, count);
    }
    Backend *backend = sharing->backend;
    send_inputs(backend, &sharing->table, sharing->device_buffer, known, sharing->rows.count - known);
    if (backend->card)
        card_send(backend, batch, DEVICE_BATCH,
                  (GpuPart){batch->layout->link_at, 1, positions[0], positions[count - 1] - positions[0] + 1});
    return (Missing){&sharing->table, sharing->positions + known, sharing->rows.count - known};
}

void sharing_confirm(Sharing *sharing) {
    sharing->sound = true;
}
