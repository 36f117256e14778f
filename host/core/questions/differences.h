/* The table `differences`: each later policy's results less those of the first at the same point. */
#pragma once

#include "host/core/reducers/reducer.h"

/* NULL with fewer than two policies. */
Reducer *differences_reducer(Arena *arena, const Plan *plan);
