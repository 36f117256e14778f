// The sparse products of the fused kernel.
#pragma once

#include "kernels/cuda/tile.cuh"

// As many of a row's points as one instruction loads from shared memory.
enum { PACKED = 16 / sizeof(scalar), THREADS_PER_ROW = LANES / PACKED, ROWS_AT_ONCE = BLOCK_THREADS / THREADS_PER_ROW };

struct __align__(16) Pack {
    scalar lane[PACKED];
};

// For the product alone, each thread takes a pack of points in place of one, so that a matrix entry and a load of the
// state feed several multiply-adds. `state` is the whole tile's, in shared memory.
LANE_FN void multiply_shared(real *state, const Matrix *matrix, Product product, int first, int last) {
    const int32_t *__restrict__ index = matrix->index;
    const scalar *__restrict__ value = (const scalar *)matrix->value;
    Pack *packs = (Pack *)state + threadIdx.x % THREADS_PER_ROW;
    const Pack *in = packs + product.in * THREADS_PER_ROW;
    for (int row = first + (int)threadIdx.x / THREADS_PER_ROW; row < last; row += ROWS_AT_ONCE) {
        Pack sum = {};
        const int end = matrix->start[row + 1];
#pragma unroll 4
        for (int cell = matrix->start[row]; cell < end; cell++) {
            const Pack column = in[index[cell] * THREADS_PER_ROW];
            const scalar weight = value[cell];
#pragma unroll
            for (int k = 0; k < PACKED; k++)
                sum.lane[k] = multiply_add(weight, column.lane[k], sum.lane[k]);
        }
        packs[(product.out + row) * THREADS_PER_ROW] = sum;
    }
}
