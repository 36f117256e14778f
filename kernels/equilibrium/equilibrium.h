/* The fire-sale equilibrium as two plain products an iteration, which suits a GPU and cuBLAS. */
#pragma once

#define PROGRAM_PRODUCTS 2

#include "kernels/equilibrium/search.h"

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    if (step == STEP_SALES)
        take_roots(t, first, last);
}
