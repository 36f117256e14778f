/* How far a condition is from holding over a grid, given each bank's new equity. A search looks only at the points that
 * have been found to bind, and the whole grid is gone over now and then for more. */
#pragma once

#include "host/core/evaluator/evaluator.h"
#include "host/core/questions/condition.h"
#include "host/core/questions/search.h"

typedef struct {
    Arena *arena;
    Evaluator *evaluator;
    Condition condition;
    int banks, guide_at;
    Batch batch;
    int64_t *points; /* for the batch */
    int64_t *binding;
    int binding_count;
    int64_t invalid;     /* points, which say nothing either way */
    int64_t unconverged; /* of all that were tried; they count as misses */
} Shortfall;

/* `checker` may later take the evaluator's place. */
Shortfall shortfall_open(Arena *arena, Evaluator *evaluator, const Evaluator *checker, Condition condition);
/* A Search's `score`, on the binding points. The value is 0 where the condition holds at all of them. */
void shortfall_score(void *context, const double *capital, int count, Score *scores);
/* On the whole grid, or on about `most` of its points and the binding ones. The worst that fail become binding. */
bool holds_everywhere(Shortfall *shortfall, const double *capital, int64_t most);
