/* Matrix products for SLOTS tiles at once: each matrix entry is loaded once and broadcast over them all, and the
 * tiles' sums are independent chains that keep the multiply-add units full.
 *
 * All variants add a row's terms in column order, so they give the same bits. */
#pragma once

#include "kernels/cpu/tile.h"

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SLOTS(slot) _Pragma("GCC unroll 16") for (int slot = 0; (slot) < SLOTS; (slot)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Tile s has its rows at state + s * pitch. */
typedef struct {
    real *state;
    size_t pitch;
    real *lone; /* the state of the only busy tile; NULL if there are several */
} Team;

static __attribute__((noinline)) void sparse_rows(const Team *team, const Matrix *matrix, Product product, int first,
                                                  int last) {
    const scalar *value = matrix->value;
    const int32_t *start = matrix->start, *index = matrix->index;
    const size_t pitch = team->pitch;
    const real *in[SLOTS];
    real *out = team->state + product.out;
    FOR_SLOTS (slot) {
        in[slot] = team->state + slot * pitch + product.in;
        /* Keeps each in a register, where the compiler would work it out again for every entry. */
        __asm__("" : "+r"(in[slot]));
    }
    for (int row = first; row < last; row++) {
        real sum[SLOTS];
        FOR_SLOTS (slot)
            sum[slot] = splat(0);
        for (ptrdiff_t cell = start[row], end = start[row + 1]; cell < end; cell++) {
            const real weight = splat(value[cell]);
            const size_t column = (uint32_t)index[cell];
            FOR_SLOTS (slot)
                sum[slot] = multiply_add(weight, in[slot][column], sum[slot]);
        }
        FOR_SLOTS (slot)
            out[slot * pitch + row] = sum[slot];
    }
}

/* For the last tile at work, as in a call with one point. */
static __attribute__((noinline)) void lone_rows(real *state, const Matrix *matrix, Product product, int first,
                                                int last) {
    const scalar *value = matrix->value;
    for (int row = first; row < last; row++) {
        real sum = splat(0);
        for (ptrdiff_t cell = matrix->start[row], end = matrix->start[row + 1]; cell < end; cell++)
            sum = multiply_add(splat(value[cell]), state[product.in + matrix->index[cell]], sum);
        state[product.out + row] = sum;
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
    if (team->lone) {
        lone_rows(team->lone, matrix, product, first, last);
        return;
    }
    for (; matrix->dense && first + PANEL_ROWS <= last; first += PANEL_ROWS)
        for (int slot = 0; slot < SLOTS; slot += PANEL_SLOTS) {
            real *state = team->state + slot * team->pitch;
            dense_panel((const scalar *)matrix->dense + first * columns, columns, state + product.in,
                        state + product.out + first, team->pitch);
        }
    sparse_rows(team, matrix, product, first, last);
}
