/* The fire-sale equilibrium on the CPU, which takes the square roots within the product, while its divider has nothing
 * else to do. */
#pragma once

#define PROGRAM_PRODUCTS 2
#define PROGRAM_ENTRY fall_or_loss

#include "kernels/equilibrium/search.h"

LANE_FN real fall_or_loss(const Job *job, Product product, const Matrix *matrix, const real *out, real sum) {
    const ptrdiff_t to_impact = (ptrdiff_t)(M_IMPACT - M_FALL) * matrix->rows;
    return product.matrix == MATRIX_HOLDERS && may_take(job, FAST_FUSED_ROOTS) ? out[to_impact] * square_root(sum)
                                                                               : sum;
}

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    if (step == STEP_SALES && !takes(t, FAST_FUSED_ROOTS))
        take_roots(t, first, last);
}
