/* One row of a packed matrix against one tile. It takes more instructions per cell than the products of products.h,
 * and gains where most rows can be left out. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

/* Whether the network is sparse enough to have MATRIX_PACKED_DEBTS. */
static inline bool can_push(const Job *job) {
    return job->system.matrices[MATRIX_PACKED_DEBTS].start != NULL;
}

LANE_FN real *packed_column(real *rows, int32_t index) {
    return (real *)((char *)rows + (ptrdiff_t)index * (ptrdiff_t)(sizeof(real) / PACKED_SCALE));
}

/* Adds `amount` times the row to `out`. */
LANE_FN void packed_push(const Matrix *matrix, int row, real amount, real *out) {
    const scalar *value = matrix->value;
    const int32_t *index = matrix->index;
    /* With two pointers the load and the store each address the row themselves, and share no extra instruction. */
    real *from = out, *to = opaque(out);
    for (ptrdiff_t cell = matrix->start[row], end = matrix->start[row + 1]; cell < end; cell += PACKED_GROUP)
        FOR_EACH_OF (k, PACKED_GROUP)
            *packed_column(to, index[cell + k]) =
                multiply_add(splat(value[cell + k]), amount, *packed_column(from, index[cell + k]));
}
