/* Points that agree in all that an upstream model reads share one run of it. Its results are kept in a table, on the
 * back end, from batch to batch, until that is full. */
#pragma once

#include "host/core/evaluator/backend.h"

typedef struct Sharing Sharing;

/* The rows of the table that are new, with their inputs in place. */
typedef struct {
    const Batch *table;
    const int32_t *positions;
    int count;
} Missing;

Sharing *sharing_open(Arena *arena, const Plan *plan, Backend *backend, int device_buffer);
/* Fills the batch's column of links at these positions. The table holds `capacity` rows, at least `count`. */
Missing sharing_link(Sharing *sharing, const Batch *batch, const int32_t *positions, int count, int capacity);
/* Says that the new rows have their results. Without this, the next call starts afresh. */
void sharing_confirm(Sharing *sharing);

/* Copies what is given of some points to a back end that has memory of its own. */
void send_inputs(Backend *backend, const Batch *batch, int device_buffer, int first, int count);
