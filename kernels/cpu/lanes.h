/* `real`: one vector register of grid points, for the instruction set and precision that this file is compiled with. */
#pragma once

#include "kernels/job.h"

#include <math.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define VECTOR_BYTES 64
#define WIDTH_NAMED(name) _mm512_##name
#elif defined(__AVX2__)
#include <immintrin.h>
#define VECTOR_BYTES 32
#define WIDTH_NAMED(name) _mm256_##name
#elif defined(__aarch64__)
#include <arm_neon.h>
#define VECTOR_BYTES 16
#define NEON_NAMED(name, type) name##type
#else
#define VECTOR_BYTES 16
#endif

#ifdef STRESSGRID_F32
typedef float scalar;
typedef uint32_t scalar_bits;
#define INTRINSIC(name) WIDTH_NAMED(name##_ps)
#define COMPARE_TO_MASK _mm512_cmp_ps_mask
#define NEON(name) NEON_NAMED(name, _f32)
#else
typedef double scalar;
typedef uint64_t scalar_bits;
#define INTRINSIC(name) WIDTH_NAMED(name##_pd)
#define COMPARE_TO_MASK _mm512_cmp_pd_mask
#define NEON(name) NEON_NAMED(name, _f64)
#endif

enum { LANES = VECTOR_BYTES / sizeof(scalar), SCALAR_BITS = 8 * sizeof(scalar) };
typedef scalar real __attribute__((vector_size(VECTOR_BYTES)));
typedef scalar_bits real_bits __attribute__((vector_size(VECTOR_BYTES)));

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument
#define FOR_LANES(lane) for (int lane = 0; (lane) < LANES; (lane)++)

LANE_FN real splat(scalar x) {
    return x - (real){0};
}

#if VECTOR_BYTES == 64
typedef unsigned mask;

LANE_FN mask less(real a, real b) {
    return COMPARE_TO_MASK(a, b, _CMP_LT_OQ);
}

LANE_FN mask at_most(real a, real b) {
    return COMPARE_TO_MASK(a, b, _CMP_LE_OQ);
}

LANE_FN real choose(mask where, real yes, real no) {
    return INTRINSIC(mask_blend)(where, no, yes);
}

LANE_FN real only(mask where, real x) {
    return choose(where, x, splat(0));
}

LANE_FN bool any_lane(mask where) {
    return where != 0;
}
#else
typedef real_bits mask;

LANE_FN mask less(real a, real b) {
    return (mask)(a < b);
}

LANE_FN mask at_most(real a, real b) {
    return (mask)(a <= b);
}

LANE_FN real choose(mask where, real yes, real no) {
#if VECTOR_BYTES == 32
    return INTRINSIC(blendv)(no, yes, (real)where);
#else
    return (real)(((mask)yes & where) | ((mask)no & ~where));
#endif
}

LANE_FN real only(mask where, real x) {
    return (real)((mask)x & where);
}

LANE_FN bool any_lane(mask where) {
#if VECTOR_BYTES == 32
    return INTRINSIC(movemask)((real)where) != 0;
#elif defined(NEON_NAMED)
    return vmaxvq_u32((uint32x4_t)where) != 0;
#else
    scalar_bits some = 0;
    FOR_LANES (lane)
        some |= where[lane];
    return some != 0;
#endif
}
#endif

LANE_FN mask both(mask a, mask b) {
    return a & b;
}

LANE_FN mask either(mask a, mask b) {
    return a | b;
}

LANE_FN mask unless(mask a, mask b) {
    return a & ~b;
}

LANE_FN scalar_bits bits_of_any_lane(real_bits bits) {
    scalar_bits some = 0;
    FOR_LANES (lane)
        some |= bits[lane];
    return some;
}

#ifdef WIDTH_NAMED
LANE_FN real smaller(real a, real b) {
    return INTRINSIC(min)(a, b);
}

LANE_FN real larger(real a, real b) {
    return INTRINSIC(max)(a, b);
}

LANE_FN real multiply_add(real a, real b, real c) {
    return INTRINSIC(fmadd)(a, b, c);
}

LANE_FN real square_root(real x) {
    return INTRINSIC(sqrt)(x);
}
#else
/* NEON's own minimum and maximum treat a NaN otherwise than x86's, which give the second argument. */
LANE_FN real smaller(real a, real b) {
    return choose(less(a, b), a, b);
}

LANE_FN real larger(real a, real b) {
    return choose(less(b, a), a, b);
}

LANE_FN real multiply_add(real a, real b, real c) {
#ifdef NEON_NAMED
    return NEON(vfmaq)(c, a, b);
#else
    return a * b + c;
#endif
}

LANE_FN real square_root(real x) {
#ifdef NEON_NAMED
    return NEON(vsqrtq)(x);
#else
    FOR_LANES (lane)
        x[lane] = (scalar)sqrt((double)x[lane]);
    return x;
#endif
}
#endif
