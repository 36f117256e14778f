/* Elementary functions on whole vectors, good to a few units in the last place. They are inline series because the
 * cascade takes an exponential per asset per round, and a call would spill every register around it. */
#pragma once

#include "kernels/cpu/lanes.h"

#ifdef STRESSGRID_F32
enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127, EXP_LIMIT = 87 };
enum { EXP_TERMS = 6, LEADING_EXP_TERMS = 2, LOG_TERMS = 5, TURN_TERMS = 7 };
#define WHOLE_NUMBERS 0x1p23f
#else
enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023, EXP_LIMIT = 700 };
enum { EXP_TERMS = 11, LEADING_EXP_TERMS = 5, LOG_TERMS = 10, TURN_TERMS = 11 };
#define WHOLE_NUMBERS 0x1p52
#endif

/* Even and odd powers run as two chains, which halves the wait for each result. */
LANE_FN real polynomial(real x, const double *coefficients, int terms) {
    const real square = x * x;
    real chain[2];
    chain[(terms - 1) & 1] = splat((scalar)coefficients[terms - 1]);
    chain[terms & 1] = splat((scalar)coefficients[terms - 2]);
#pragma GCC unroll 16
    for (int power = terms - 3; power >= 0; power--)
        chain[power & 1] = multiply_add(chain[power & 1], square, splat((scalar)coefficients[power]));
    return multiply_add(chain[1], x, chain[0]);
}

/* One exponential is a long chain of dependent steps. Several in step keep the arithmetic units busy. */
enum { IN_STEP = 4 };
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_EACH_OF(k, count) _Pragma("GCC unroll 4") for (int k = 0; (k) < (count); (k)++)
// NOLINTEND(bugprone-macro-parentheses)

static const double exp_series[] = {1 / 2.0,       1 / 6.0,        1 / 24.0,       1 / 120.0,
                                    1 / 720.0,     1 / 5040.0,     1 / 40320.0,    1 / 362880.0,
                                    1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0};

/* Below this square of the argument, the terms after the leading ones are lost in rounding. */
#define SMALL_SQUARE 0x1p-14

/* `last` is the last leading coefficient, with whatever the later terms add to it. */
LANE_FN real leading_exp_terms(real x, real square, real last) {
#pragma GCC unroll 8
    for (int term = LEADING_EXP_TERMS - 2; term >= 0; term--)
        last = multiply_add(last, x, splat((scalar)exp_series[term]));
    return multiply_add(last, square, x);
}

/* For a small argument this gives the same bits as the leading terms alone, so other lanes have no say in a result. */
LANE_FN real exp_minus_one(real x) {
    /* Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias. */
    const real rounder = splat((scalar)1.5 * WHOLE_NUMBERS + EXPONENT_BIAS);
    x = smaller(larger(x, splat(-EXP_LIMIT)), splat(EXP_LIMIT));
    const real rounded = multiply_add(x, splat((scalar)M_LOG2E), rounder);
    const real rest = multiply_add(rounded - rounder, splat((scalar)-M_LN2), x), square = rest * rest;
    const real later = polynomial(rest, exp_series + LEADING_EXP_TERMS, EXP_TERMS - LEADING_EXP_TERMS);
    const real last = multiply_add(later, only(less(splat(SMALL_SQUARE), square), rest),
                                   splat((scalar)exp_series[LEADING_EXP_TERMS - 1]));
    const real power = (real)((real_bits)rounded << MANTISSA_BITS);
    return multiply_add(power, leading_exp_terms(rest, square, last), power - 1);
}

/* Replaces up to IN_STEP vectors. After the first rounds of a fire sale most arguments are small. */
LANE_FN void exp_minus_one_each(real *x, int count) {
    real largest = x[0] * x[0];
    FOR_EACH_OF (k, count - 1)
        largest = larger(largest, x[k + 1] * x[k + 1]);
    if (any_lane(less(splat(SMALL_SQUARE), largest)))
        FOR_EACH_OF (k, count)
            x[k] = exp_minus_one(x[k]);
    else
        FOR_EACH_OF (k, count)
            x[k] = leading_exp_terms(x[k], x[k] * x[k], splat((scalar)exp_series[LEADING_EXP_TERMS - 1]));
}

/* For positive, normal x. */
LANE_FN real logarithm(real x) {
    static const double series[] = {2,        2 / 3.0,  2 / 5.0,  2 / 7.0,  2 / 9.0,
                                    2 / 11.0, 2 / 13.0, 2 / 15.0, 2 / 17.0, 2 / 19.0};
    const real_bits least = (real_bits)splat((scalar)M_SQRT1_2);
    const real_bits shifted = (real_bits)x + ((real_bits)splat(1) - least);
    const real exponent =
        (real)((shifted >> MANTISSA_BITS) | (real_bits)splat(WHOLE_NUMBERS)) - splat(WHOLE_NUMBERS + EXPONENT_BIAS);
    const real mantissa = (real)((shifted & (((scalar_bits)1 << MANTISSA_BITS) - 1)) + least);
    const real tangent = (mantissa - 1) / (mantissa + 1);
    return multiply_add(exponent, splat((scalar)M_LN2), tangent * polynomial(tangent * tangent, series, LOG_TERMS));
}

LANE_FN real log_one_plus(real x) {
    const real sum = 1 + x;
    return logarithm(sum) + (x - (sum - 1)) / sum;
}

/* The cosine and sine of `share` of a full turn, for a share from 0 to 1, by way of half the angle. */
LANE_FN void turn(real share, real *cosine, real *sine) {
    static const double series[] = {1,
                                    -1 / 6.0,
                                    1 / 120.0,
                                    -1 / 5040.0,
                                    1 / 362880.0,
                                    -1 / 39916800.0,
                                    1 / 6227020800.0,
                                    -1 / 1307674368000.0,
                                    1 / 355687428096000.0,
                                    -1 / 121645100408832000.0,
                                    1 / 51090942171709440000.0};
    const real half = (share - (scalar)0.5) * (scalar)M_PI, rest = (scalar)M_PI_2 - larger(half, -half);
    const real half_sine = half * polynomial(half * half, series, TURN_TERMS);
    const real half_cosine = rest * polynomial(rest * rest, series, TURN_TERMS);
    *cosine = 2 * half_sine * half_sine - 1;
    *sine = -2 * half_sine * half_cosine;
}

LANE_FN real normal_cdf(real x) {
    FOR_LANES (lane)
        x[lane] = (scalar)(0.5 * erfc(-M_SQRT1_2 * (double)x[lane]));
    return x;
}
