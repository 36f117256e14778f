/* A search over the ways to share out a fixed total. Harm has cliffs and flats, so there is no gradient to follow; and
 * the evaluator wants thousands of points at once, where the optimisers of C libraries ask for one at a time. */
#pragma once

#include "host/core/base/errors.h"
#include "kernels/common/random.h"

/* Larger is better. The guide breaks ties, and so leads across flats. */
typedef struct {
    double value, guide;
} Score;

static inline bool is_better(Score a, Score b) {
    return a.value > b.value || (a.value == b.value && a.guide > b.guide);
}

typedef struct {
    Arena *arena;
    int size;
    const double *most; /* of each part; the least is 0 */
    /* `shares` is `count` rows of `size`. */
    void (*score)(void *context, const double *shares, int count, Score *scores);
    void *context;
    Random random;
    int64_t tried;
    /* What its progress says. */
    const char *stage, *best; /* the second may be NULL */
    double share_done;
} Search;

void search_report(const Search *search);
void search_score(Search *search, const double *shares, int count, Score *scores);
/* Fills the parts to the top in this order, until `total` is spent. */
void search_fill(const Search *search, const int *order, double total, double *shares);
/* Random shares of `total`: some parts filled to the top, or a few with random amounts. */
void search_sample(Search *search, double total, double *shares);
/* Moves amounts between parts for as long as that helps, or until the value is `enough`. More `patience` is more
 * thorough. Returns the score. */
Score search_climb(Search *search, double *shares, double enough, int patience);
