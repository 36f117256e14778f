/* Compares a sample of a GPU's points with the reference as they come by, under the rules of `verify`. */
#pragma once

#include "host/core/questions/comparison.h"
#include "host/core/reducers/reducer.h"

typedef struct {
    Reducer base;
    Comparison *comparison;
    const int64_t *points;
    int count;
} SpotCheck;

/* On the points from `first` on. NULL unless the evaluator runs on a GPU. */
SpotCheck *spot_check_open(Arena *arena, const Evaluator *evaluator, int64_t first);
/* Fails if any point so far disagrees. Takes NULL too. */
void spot_check_require(const SpotCheck *check);
/* At the end: warns if too few points could be compared. Takes NULL too. */
void spot_check_close(const SpotCheck *check);
