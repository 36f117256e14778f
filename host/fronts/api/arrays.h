/* A system from a caller's arrays, held to the same rules as one from files. */
#pragma once

#include "host/core/system/system.h"

#include "stressgrid.h"
#include <math.h>

typedef struct {
    size_t banks, assets;
    const stressgrid_column *bank_columns, *asset_columns;
    const double *holdings, *loans;
} Arrays;

System *system_from_arrays(Arena *arena, const Arrays *arrays);
