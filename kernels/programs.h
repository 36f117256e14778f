/* The tile programs: kernels/models/NAME.h for each. CMake reads this list and builds every entry for each
 * instruction set, for CUDA, and in both precisions. */
#pragma once

// clang-format off
#define EACH_PROGRAM(X) \
    X(proportional) \
    X(optimal) \
    X(neva) \
    X(equilibrium) \
    X(accounting) \
    X(bail_in)
// clang-format on
