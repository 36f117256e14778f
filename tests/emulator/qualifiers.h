// Takes CUDA's qualifiers out of the shipped kernels, for a compiler that knows none of them.
#pragma once

#include <math.h>
#include <vector_types.h>

#undef __global__
#undef __shared__
#undef __grid_constant__
#undef __launch_bounds__
#undef __align__
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __global__
#define __shared__
#define __grid_constant__
#define __launch_bounds__(...)
#define QUALIFIERS static inline
