/* Matrix products for SLOTS tiles at once: each matrix entry is loaded once and broadcast over them all, and the
 * tiles' sums are independent chains that keep the multiply-add units full.
 *
 * Every variant adds a row's terms in column order, and leaves out only terms that are exactly zero, so all give the
 * same bits, and which one a tile's neighbours lead to does not matter. */
#pragma once

#include "kernels/cpu/tile.h"

#define FOR_SLOTS(slot) _Pragma("GCC unroll 16") for (int slot = 0; (slot) < SLOTS; (slot)++)

/* Tile s has its rows at state + s * pitch. */
typedef struct {
    real *state;
    size_t pitch;
} Team;

static inline void sparse_rows(const Team *team, const Matrix *matrix, Product product, int first, int last) {
    const scalar *value = matrix->value;
    const int32_t *start = matrix->start, *index = matrix->index;
    const size_t pitch = team->pitch;
    const real *in = team->state + product.in;
    real *out = team->state + product.out;
    for (int row = first; row < last; row++) {
        real sum[SLOTS];
        FOR_SLOTS (slot)
            sum[slot] = splat(0);
        for (ptrdiff_t cell = start[row], end = start[row + 1]; cell < end; cell++) {
            const real weight = splat(value[cell]), *column = in + index[cell];
            FOR_SLOTS (slot)
                sum[slot] = multiply_add(weight, column[slot * pitch], sum[slot]);
        }
        FOR_SLOTS (slot)
            out[slot * pitch + row] = sum[slot];
    }
}

enum { PANEL_ROWS = 6, PANEL_SLOTS = VECTOR_BYTES == 64 ? 4 : 2 };

/* A block of sums that fills the registers, as in a BLAS kernel. */
static inline void dense_panel(const scalar *rows, size_t columns, const real *in, real *out, size_t pitch) {
    real sum[PANEL_ROWS * PANEL_SLOTS] = {0};
    for (size_t column = 0; column < columns; column++) {
#pragma GCC unroll 24
        for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
            sum[k] = multiply_add(splat(rows[k / PANEL_SLOTS * columns + column]), in[k % PANEL_SLOTS * pitch + column],
                                  sum[k]);
    }
#pragma GCC unroll 24
    for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
        out[k % PANEL_SLOTS * pitch + k / PANEL_SLOTS] = sum[k];
}

static inline void multiply_rows(const Team *team, const Matrix *matrix, Product product, int first, int last) {
    const size_t columns = (size_t)matrix->columns;
    for (; matrix->dense && first + PANEL_ROWS <= last; first += PANEL_ROWS)
        for (int slot = 0; slot < SLOTS; slot += PANEL_SLOTS) {
            real *state = team->state + slot * team->pitch;
            dense_panel((const scalar *)matrix->dense + first * columns, columns, state + product.in,
                        state + product.out + first, team->pitch);
        }
    sparse_rows(team, matrix, product, first, last);
}

/* Most banks do not sell. Where few do, it is quicker to add their holdings to the markets, a tile at a time, than to
 * sum over each market's holders. Returns false, having done nothing, where it is not. */
static inline bool scatter_few_sellers(const Team *team, const Matrix *holdings, Product product) {
    const scalar *value = holdings->value;
    const int32_t *start = holdings->start, *index = holdings->index;
    int64_t cells = 0;
    for (int bank = 0; bank < holdings->rows; bank++) {
        int sellers = 0;
        FOR_SLOTS (slot)
            sellers += any(less(splat(0), team->state[slot * team->pitch + product.in + bank]));
        cells += (int64_t)sellers * (start[bank + 1] - start[bank]);
    }
    if (cells * 4 > (int64_t)holdings->cells * SLOTS)
        return false;
    for (int slot = 0; slot < SLOTS; slot++) {
        const real *in = team->state + slot * team->pitch + product.in;
        real *out = team->state + slot * team->pitch + product.out;
        memset(out, 0, (size_t)holdings->columns * sizeof(real));
        for (int bank = 0; bank < holdings->rows; bank++) {
            const real share = in[bank];
            if (any(less(splat(0), share)))
                for (ptrdiff_t cell = start[bank], end = start[bank + 1]; cell < end; cell++)
                    out[index[cell]] = multiply_add(splat(value[cell]), share, out[index[cell]]);
        }
    }
    return true;
}
