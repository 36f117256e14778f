/* All the reducers of a run, with their state in one array. The sums over the grid may be taken on
 * the card. The reducers themselves work on the host, and fetch the rows that they read. */
#pragma once

#include "host/core/evaluator/evaluator.h"
#include "host/core/reducers/reducer.h"

typedef struct {
    Arena *arena;
    Evaluator *evaluator;
    Sums sums;
    Reducer **reducers;
    int count;
    Reducer *shares; /* one of them, or NULL */
    size_t size;     /* of the state */
    ResultPlace place;
} Reduction;

/* With the reducers that apply to the plan. */
Reduction *reduction_open(Arena *arena, Evaluator *evaluator, StateFormat format);
/* Adds another, unless it is NULL. */
void reduction_include(Reduction *reduction, Reducer *reducer);
/* `state` is `size` zeros. A saved one may then be copied over it. */
void reduction_start(Reduction *reduction, double *state);
/* Moves the sums to the evaluator's card if that is possible. Returns where batches must then have their results, given
 * whether another reader needs every row. */
ResultPlace reduction_move_to_card(Reduction *reduction, bool rows_wanted);
void reduction_add(Reduction *reduction, const Batch *batch);
/* Brings all of the state up to date, to be saved. */
void reduction_settle(Reduction *reduction);
/* Completes the reducers' tables. */
Findings reduction_finish(Reduction *reduction);
