/* One row of a packed matrix against one tile. It takes more instructions per cell than the products of products.h,
 * and gains where most rows can be left out. */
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

/* Adds the row, times each of `count` amounts, to as many tiles whose rows alternate in `out`. */
LANE_FN void packed_push_abreast(const Matrix *matrix, int row, const real *amounts, int count, real *out) {
    const scalar *value = matrix->value;
    const int32_t *index = matrix->index;
    const real amount[] = {amounts[0], amounts[count - 1]};
    /* With two pointers the load and the store each address the row themselves, and share no extra instruction. */
    real *from = out, *to = opaque(out);
    for (ptrdiff_t cell = matrix->start[row], end = matrix->start[row + 1]; cell < end; cell += PACKED_GROUP)
        FOR_EACH_OF (k, PACKED_GROUP) {
            const int32_t column = index[cell + k];
            const real weight = splat(value[cell + k]);
            FOR_EACH_OF (tile, count)
                packed_column(to, column, count)[tile] =
                    multiply_add(weight, amount[tile], packed_column(from, column, count)[tile]);
        }
}

LANE_FN void packed_push(const Matrix *matrix, int row, real amount, real *out) {
    packed_push_abreast(matrix, row, &amount, 1, out);
}
