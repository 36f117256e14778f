/* Evaluated points as tables in memory. */
#pragma once

#include "host/core/plan/plan.h"

/* Empty: `results`, with room for `points` rows, and then each details table, whose first column is `point`. */
Frames result_tables(Arena *arena, const Plan *plan, int points);
/* Adds the batch's rows. Its points are numbered from batch->first. */
void put_results(const Frames *tables, const Plan *plan, const Batch *batch);
