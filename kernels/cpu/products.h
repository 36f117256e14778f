/* Matrix products for SLOTS tiles at once: each matrix entry is loaded once and broadcast over them all, and the
 * tiles' sums are independent chains that keep the multiply-add units full.
 *
 * All variants add a row's terms in column order, so they give the same bits. */
#pragma once

#include "kernels/cpu/tile.h"

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SLOTS(slot) _Pragma("GCC unroll 16") for (int slot = 0; (slot) < SLOTS; (slot)++)
// NOLINTEND(bugprone-macro-parentheses)

/* A program may take a sum further before it is stored at `out`, with work for units that the product leaves idle. */
#ifndef PROGRAM_ENTRY
#define PROGRAM_ENTRY(product, matrix, out, sum) (sum)
#endif

LANE_FN void store_entry(Product product, const Matrix *matrix, real *out, real sum) {
    (void)product, (void)matrix;
    *out = PROGRAM_ENTRY(product, matrix, out, sum);
}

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
            store_entry(product, matrix, out + slot * pitch + row, sum[slot]);
    }
}

LANE_FN real add_term(const Matrix *matrix, const real *in, ptrdiff_t cell, real sum) {
    return multiply_add(splat(((const scalar *)matrix->value)[cell]), in[matrix->index[cell]], sum);
}

/* Sums `count` rows, in step as far as all reach. */
LANE_FN void rows_in_step(real *state, const Matrix *matrix, Product product, ptrdiff_t first, int count) {
    const int32_t *start = matrix->start + first;
    const real *in = state + product.in;
    const ptrdiff_t upper = start[1] - start[0], lower = start[count] - start[count - 1];
    const ptrdiff_t common = upper < lower ? upper : lower;
    real sum[] = {splat(0), splat(0)};
    for (ptrdiff_t along = 0; along < common; along++)
        FOR_EACH_OF (k, count)
            sum[k] = add_term(matrix, in, start[k] + along, sum[k]);
    FOR_EACH_OF (k, count) {
        for (ptrdiff_t cell = start[k] + common; cell < start[k + 1]; cell++)
            sum[k] = add_term(matrix, in, cell, sum[k]);
        store_entry(product, matrix, state + product.out + first + k, sum[k]);
    }
}

/* For the last tile at work, as near a tipping point or in a call with one point. Two rows fill each other's waits. */
static __attribute__((noinline)) void lone_rows(real *state, Matrix matrix, Product product, int first, int last) {
    for (; first + 1 < last; first += 2)
        rows_in_step(state, &matrix, product, first, 2);
    if (first < last)
        rows_in_step(state, &matrix, product, first, 1);
}

enum { PANEL_ROWS = 6, PANEL_SLOTS = VECTOR_BYTES == 64 ? 4 : 2 };
_Static_assert(SLOTS % PANEL_SLOTS == 0, "the slots make whole panels");

/* A block of sums that fills the registers, as in a BLAS kernel. */
static inline void dense_panel(real *state, size_t pitch, const Matrix *matrix, Product product, int first) {
    const size_t columns = (size_t)matrix->columns;
    const scalar *rows = (const scalar *)matrix->dense + first * columns;
    const real *in = state + product.in;
    real *out = state + product.out + first;
    real sum[PANEL_ROWS * PANEL_SLOTS] = {0};
    for (size_t column = 0; column < columns; column++) {
#pragma GCC unroll 24
        for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
            sum[k] = multiply_add(splat(rows[k / PANEL_SLOTS * columns + column]), in[k % PANEL_SLOTS * pitch + column],
                                  sum[k]);
    }
#pragma GCC unroll 24
    for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
        store_entry(product, matrix, out + k % PANEL_SLOTS * pitch + k / PANEL_SLOTS, sum[k]);
}

static inline void multiply_rows(const Team *team, const Matrix *matrix, Product product, int first, int last) {
    if (team->lone) {
        lone_rows(team->lone, *matrix, product, first, last);
        return;
    }
    for (; matrix->dense && first + PANEL_ROWS <= last; first += PANEL_ROWS)
        for (int slot = 0; slot < SLOTS; slot += PANEL_SLOTS)
            dense_panel(team->state + slot * team->pitch, team->pitch, matrix, product, first);
    sparse_rows(team, matrix, product, first, last);
}
