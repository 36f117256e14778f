/* Computes a sample of a GPU's points again on the CPU, as they come by. */
#pragma once

#include "host/analysis/compare.h"

typedef struct {
    Comparison *comparison;
    const int64_t *points;
    int count, next;
} SpotCheck;

/* NULL unless the back end is a GPU. */
SpotCheck *spot_check_open(Scope *scope, const Plan *plan, const Backend *backend);
/* Returns false on a real disagreement. */
bool spot_check_passes(SpotCheck *check, const Batch *batch);
noreturn void spot_check_fail(const SpotCheck *check);
