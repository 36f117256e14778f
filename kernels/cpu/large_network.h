/* A pass of one tile over a network that outgrows the cache. It reads only the banks that a new loss has reached, which
 * two bytes each on the agenda tell. Neighbours seldom lend to each other, so some are listed, then reviewed, then
 * pushed, in loops that do not stop for a wrongly guessed branch, and wait for many cache lines at once. */
#pragma once

#include "kernels/cpu/claims.h"

enum { BANKS_TOGETHER = 128 };

typedef struct {
    uint8_t *reached; /* by a loss since its last review */
    uint8_t *open;    /* its markdown can still rise, and has lenders to go to */
} News;

LANE_FN News news_of(Claims claims) {
    uint8_t *bytes = (uint8_t *)claims.agenda;
    return (News){bytes, bytes + claims.tiles->banks};
}

LANE_FN void begin_news(Claims claims, bool safe_range) {
    const Tile t = *claims.tiles;
    const int32_t *start = matrix_of(&t, MATRIX_DEBTS)->start;
    const News news = news_of(claims);
    FOR_BANKS (&t, i) {
        news.open[i] = start[i] < start[i + 1];
        news.reached[i] = news.open[i] && any_lane(less(first_review(&t, i, safe_range), claims.losses[i]));
    }
}

LANE_FN ptrdiff_t list_reached(News news, ptrdiff_t first, ptrdiff_t last, int *banks) {
    ptrdiff_t count = 0;
#pragma GCC unroll 4
    for (ptrdiff_t i = first; i < last; i++) {
        banks[count] = (int)i;
        count += news.reached[i] & news.open[i];
    }
    memset(news.reached + first, 0, (size_t)(last - first));
    return count;
}

LANE_FN void push_with_news(Claims claims, News news, const Matrix *debts, int i, real rise) {
    FOR_CELLS (debts, i, cell) {
        const ptrdiff_t lender = debts->index[cell];
        claims.losses[lender] = multiply_add(cell_value(debts, cell), rise, claims.losses[lender]);
        news.reached[lender] = 1;
    }
}

LANE_FN void push_some(Claims claims, const Matrix *debts, int first, int last, Pass *pass, bool usual) {
    const News news = news_of(claims);
    real rises[BANKS_TOGETHER];
    mask open[BANKS_TOGETHER];
    int banks[BANKS_TOGETHER], risen[BANKS_TOGETHER];
    const ptrdiff_t due = list_reached(news, first, last, banks);
    ptrdiff_t count = 0;
    for (ptrdiff_t at = 0; at < due; at++)
        review(claims, banks[at], pass, rises + at, open + at, usual);
    for (ptrdiff_t at = 0; at < due; at++) {
        news.open[banks[at]] = any_lane(open[at]);
        risen[count] = (int)at;
        count += any_lane(is_positive(rises[at]));
    }
    for (ptrdiff_t at = 0; at < count; at++)
        push_with_news(claims, news, debts, banks[risen[at]], rises[risen[at]]);
}

LANE_FN void push_together(Claims claims, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(claims.tiles, MATRIX_DEBTS);
    for (int first = 0; first < debts.rows && debts.start[first] < debts.cells; first += BANKS_TOGETHER) {
        const int last = first + BANKS_TOGETHER < debts.rows ? first + BANKS_TOGETHER : debts.rows;
        push_some(claims, &debts, first, last, pass, usual);
    }
}
