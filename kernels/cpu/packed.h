/* A push adds one row of a matrix, times an amount, to the rows of state that its columns name. It takes more
 * instructions per cell than the products of products.h, and gains where most rows can be left out. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

/* Whether the network is sparse enough to have MATRIX_DEBTS. */
static inline bool can_push(const Job *job) {
    return job->system.matrices[MATRIX_DEBTS].start != NULL;
}

LANE_FN real *packed_column(real *rows, int32_t index, int count) {
    return (real *)((char *)rows + (ptrdiff_t)index * count * (ptrdiff_t)(sizeof(real) / PACKED_SCALE));
}

/* Tiles whose rows alternate in memory, so that each fills the other's waits. */
enum { MOST_INTERLEAVED = 2 };

/* A row's weights, and what they are multiplied by in each tile. */
typedef struct {
    const scalar *value;
    real amount[MOST_INTERLEAVED];
} Push;

/* Adds cells `first` to `end` of several rows that have the same columns, to `count` tiles whose rows alternate in
 * `out`. Storing takes longer than adding, and is done once for all the rows. */
LANE_FN void push_rows(const Push *pushes, int rows, const int32_t *index, ptrdiff_t first, ptrdiff_t end, int count,
                       real *out) {
    /* A copy, which no store to `out` can change, stays in registers. */
    Push held[PACKED_GROUP];
    FOR_EACH_OF (row, rows) {
        held[row].value = pushes[row].value;
        FOR_EACH_OF (tile, count)
            held[row].amount[tile] = pushes[row].amount[tile];
    }
    /* With two pointers the load and the store each address the row themselves, and share no extra instruction. */
    real *from = out, *to = opaque(out);
    for (ptrdiff_t cell = first; cell < end; cell += PACKED_GROUP)
        FOR_EACH_OF (k, PACKED_GROUP) {
            const int32_t column = index[cell + k];
            real sum[MOST_INTERLEAVED];
            FOR_EACH_OF (tile, count)
                sum[tile] = packed_column(from, column, count)[tile];
            FOR_EACH_OF (row, rows)
                FOR_EACH_OF (tile, count)
                    sum[tile] = multiply_add(splat(held[row].value[cell + k]), held[row].amount[tile], sum[tile]);
            FOR_EACH_OF (tile, count)
                packed_column(to, column, count)[tile] = sum[tile];
        }
}

LANE_FN void packed_push(const Matrix *matrix, int row, real amount, real *out) {
    const Push push = {matrix->value, {amount}};
    push_rows(&push, 1, matrix->index, matrix->start[row], matrix->start[row + 1], 1, out);
}
