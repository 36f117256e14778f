/* A pass of one tile over a network that outgrows the cache. It reads only the banks that a new loss has reached.
 * Neighbours seldom lend to each other, so some are reviewed and then pushed together, in loops that do not stop for a
 * wrongly guessed branch, and wait for many cache lines at once. */
#pragma once

#include "kernels/cpu/claims.h"

#include <endian.h>

/* As many as a word has bits. */
enum { BANKS_TOGETHER = 64 };

/* This is the agenda. */
typedef struct {
    uint64_t *open;   /* a bit for each bank whose markdown can still rise, and has lenders to go to */
    uint8_t *reached; /* 1 for each that a loss has reached since its last review; a push need not read a byte first */
} News;

LANE_FN size_t words_of(Claims claims) {
    return ((size_t)claims.tiles->banks + BANKS_TOGETHER - 1) / BANKS_TOGETHER;
}

LANE_FN News news_of(Claims claims) {
    uint64_t *open = (uint64_t *)claims.agenda;
    return (News){open, (uint8_t *)(open + words_of(claims))};
}

LANE_FN void begin_news(Claims claims, bool safe_range) {
    const Tile t = *claims.tiles;
    const int32_t *start = matrix_of(&t, MATRIX_DEBTS)->start;
    const News news = news_of(claims);
    memset(claims.agenda, 0, words_of(claims) * (sizeof *news.open + BANKS_TOGETHER));
    FOR_BANKS (&t, i)
        if (start[i] < start[i + 1]) {
            news.open[i / BANKS_TOGETHER] |= (uint64_t)1 << i % BANKS_TOGETHER;
            news.reached[i] = any_lane(less(first_review(&t, i, safe_range), claims.losses[i]));
        }
}

/* Clears a word's worth of bytes, and returns them as bits. The product gathers eight into its top byte. */
LANE_FN uint64_t take_bits(uint8_t *bytes) {
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (int at = 0; at < BANKS_TOGETHER; at += 8) {
        uint64_t eight;
        memcpy(&eight, bytes + at, sizeof eight);
        bits |= le64toh(eight) * 0x0102040810204080 >> 56 << at;
    }
    memset(bytes, 0, BANKS_TOGETHER);
    return bits;
}

LANE_FN void push_with_news(Claims claims, News news, const Matrix *debts, ptrdiff_t i, real rise) {
    FOR_CELLS (debts, i, cell) {
        const ptrdiff_t lender = debts->index[cell];
        claims.losses[lender] = multiply_add(cell_value(debts, cell), rise, claims.losses[lender]);
        news.reached[lender] = 1;
    }
}

LANE_FN void push_some(Claims claims, const Matrix *debts, ptrdiff_t first, Pass *pass, bool usual) {
    const News news = news_of(claims);
    real rises[BANKS_TOGETHER];
    uint64_t closed = 0, risen = 0;
    for (uint64_t due = take_bits(news.reached + first) & news.open[first / BANKS_TOGETHER]; due; due &= due - 1) {
        const int k = __builtin_ctzll(due);
        mask open;
        review(claims, first + k, pass, rises + k, &open, usual);
        closed |= (uint64_t)!any_lane(open) << k;
        risen |= (uint64_t)any_lane(is_positive(rises[k])) << k;
    }
    news.open[first / BANKS_TOGETHER] &= ~closed;
    for (; risen; risen &= risen - 1)
        push_with_news(claims, news, debts, first + __builtin_ctzll(risen), rises[__builtin_ctzll(risen)]);
}

LANE_FN void push_together(Claims claims, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(claims.tiles, MATRIX_DEBTS);
    for (ptrdiff_t first = 0; first < debts.rows && debts.start[first] < debts.cells; first += BANKS_TOGETHER)
        push_some(claims, &debts, first, pass, usual);
}
