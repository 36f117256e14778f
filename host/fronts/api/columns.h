/* A caller's columns as the points of a batch. */
#pragma once

#include "host/core/plan/plan.h"
#include "stressgrid.h"

/* Where one column goes. */
typedef struct {
    const stressgrid_column *column;
    int slot;         /* or -1 for a part of a vector */
    int weight, bank; /* which part; -1 if it is not of that vector */
    Names options;    /* that its values stand for; none for plain numbers */
    int levels;       /* of a factor */
} GivenColumn;

typedef struct {
    GivenColumn *items;
    int count;
    int weights, banks; /* the length of each vector; 0 if no part of it is given */
} GivenColumns;

GivenColumns given_columns(Arena *arena, const Plan *plan, const stressgrid_column *columns);
/* Starts the batch on `count` of the caller's points, from `first`. Refuses an unknown word. */
void fill_from_given(Arena *arena, const Plan *plan, const GivenColumns *givens, Batch *batch, int64_t first,
                     int count);
