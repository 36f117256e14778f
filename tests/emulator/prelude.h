// Included before each shipped .cu file, so that g++ compiles it for the emulated device.
#pragma once

#include "tests/emulator/qualifiers.h"

#include <cmath>

// Constant as far as one thread can tell.
extern const uint3 threadIdx, blockIdx; // NOLINT(readability-redundant-declaration): cuRAND declares one again

void __syncthreads();
// Every thread of the warp hands in a value, and gets all 32.
const int *warp_exchange(unsigned members, int value);

inline unsigned __ballot_sync(unsigned members, int vote) {
    const int *votes = warp_exchange(members, vote);
    unsigned bits = 0;
    for (int lane = 0; lane < 32; lane++)
        bits |= static_cast<unsigned>(votes[lane] != 0) << lane;
    return bits;
}

inline int __any_sync(unsigned members, int vote) {
    return __ballot_sync(members, vote) != 0;
}

inline int __shfl_down_sync(unsigned members, int value, int offset) {
    const int *values = warp_exchange(members, value);
    const int lane = static_cast<int>(threadIdx.x % 32);
    return values[lane + offset < 32 ? lane + offset : lane];
}

inline int __popc(unsigned bits) {
    return __builtin_popcount(bits);
}

// Threads take turns, so nothing can come between the read and the write.
inline int atomicAdd(int *place, int amount) {
    *place += amount;
    return *place - amount;
}

inline void sincospi(double x, double *sine, double *cosine) {
    sincos(M_PI * x, sine, cosine);
}

inline void sincospif(float x, float *sine, float *cosine) {
    sincosf(static_cast<float>(M_PI) * x, sine, cosine);
}
