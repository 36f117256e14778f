/* Matrix products for SLOTS tiles at once: each matrix entry is loaded once and broadcast over them all, and the
 * tiles' sums are independent chains that keep the multiply-add units full.
 *
 * All variants add a row's terms in column order, so they give the same bits. */
#pragma once

#include "kernels/cpu/tile.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument
#define FOR_SLOTS(slot) _Pragma("GCC unroll 16") for (int slot = 0; (slot) < SLOTS; (slot)++)

/* A program may take a sum further before it is stored at `out`, with work for units that the product leaves idle. */
#ifndef PROGRAM_ENTRY
#define PROGRAM_ENTRY(job, product, matrix, out, sum) (sum)
#endif

LANE_FN void store_entry(UNUSED const Job *job, UNUSED Product product, UNUSED const Matrix *matrix, real *out,
                         real sum) {
    *out = PROGRAM_ENTRY(job, product, matrix, out, sum);
}

static __attribute__((noinline)) void sparse_rows(const Tile *tiles, const Matrix *matrix, Product product, int first,
                                                  int last) {
    const scalar *value = matrix->value;
    const int32_t *start = matrix->start, *index = matrix->index;
    const size_t pitch = (size_t)(tiles[1].state - tiles->state);
    const real *in[SLOTS];
    real *out = tiles->state + product.out;
    FOR_SLOTS (slot) {
        in[slot] = tiles->state + slot * pitch + product.in;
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
            store_entry(tiles->job, product, matrix, out + slot * pitch + row, sum[slot]);
    }
}

/* For a tile that runs alone, in the same order. */
static __attribute__((noinline)) void single_tile_rows(const Tile *t, const Matrix *matrix, Product product, int first,
                                                       int last) {
    count_use(t, FAST_SINGLE_TILE);
    for (int row = first; row < last; row++)
        store_entry(t->job, product, matrix, &CELL(t, product.out + row), row_dot(t, product.matrix, row, product.in));
}

enum { PANEL_ROWS = 6, PANEL_SLOTS = VECTOR_BYTES == 64 ? 4 : 2 };
_Static_assert(SLOTS % PANEL_SLOTS == 0, "the slots make whole panels");

/* A block of sums that fills the registers, as in a BLAS kernel. */
static inline void dense_panel(const Tile *tiles, const Matrix *matrix, Product product, int first) {
    const size_t pitch = (size_t)(tiles[1].state - tiles->state);
    const size_t columns = (size_t)matrix->columns;
    const scalar *rows = (const scalar *)matrix->dense + first * columns;
    const real *in = tiles->state + product.in;
    real *out = tiles->state + product.out + first;
    real sum[PANEL_ROWS * PANEL_SLOTS] = {0};
    count_use(tiles, FAST_DENSE_PRODUCT);
    for (size_t column = 0; column < columns; column++) {
#pragma GCC unroll 24
        for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
            sum[k] = multiply_add(splat(rows[k / PANEL_SLOTS * columns + column]), in[k % PANEL_SLOTS * pitch + column],
                                  sum[k]);
    }
#pragma GCC unroll 24
    for (int k = 0; k < PANEL_ROWS * PANEL_SLOTS; k++)
        store_entry(tiles->job, product, matrix, out + k % PANEL_SLOTS * pitch + k / PANEL_SLOTS, sum[k]);
}

/* The tiles lie evenly spaced in memory, or are all the same one. */
static inline void multiply_rows(const Tile *tiles, const Matrix *matrix, Product product, int first, int last) {
    if (tiles[1].state == tiles->state) {
        single_tile_rows(tiles, matrix, product, first, last);
        return;
    }
    for (; matrix->dense && first + PANEL_ROWS <= last; first += PANEL_ROWS)
        for (int slot = 0; slot < SLOTS; slot += PANEL_SLOTS)
            dense_panel(tiles + slot, matrix, product, first);
    sparse_rows(tiles, matrix, product, first, last);
}
