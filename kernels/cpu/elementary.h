/* Elementary functions on whole vectors, good to a few units in the last place. They are inline series because the
 * cascade takes an exponential per asset per round, and a call would spill every register around it. */
#pragma once

#include "kernels/cpu/lanes.h"

#ifdef STRESSGRID_F32
enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127, EXP_LIMIT = 87, TAIL_LIMIT = 12 };
enum { EXP_TERMS = 6, LOG_TERMS = 5, TURN_TERMS = 7 };
#define WHOLE_NUMBERS 0x1p23f
#else
enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023, EXP_LIMIT = 700, TAIL_LIMIT = 37 };
enum { EXP_TERMS = 11, LOG_TERMS = 10, TURN_TERMS = 11 };
#define WHOLE_NUMBERS 0x1p52
#endif

/* Even and odd powers run as two chains, which halves the wait for each result. */
LANE_FN real polynomial(real x, const double *coefficients, int terms) {
    const real square = x * x;
    real chain[2];
    chain[(terms - 1) & 1] = splat((scalar)coefficients[terms - 1]);
    chain[terms & 1] = splat((scalar)coefficients[terms - 2]);
#pragma GCC unroll 24
    for (int power = terms - 3; power >= 0; power--)
        chain[power & 1] = multiply_add(chain[power & 1], square, splat((scalar)coefficients[power]));
    return multiply_add(chain[1], x, chain[0]);
}

/* One exponential is a long chain of dependent steps. Several, unrolled side by side, keep the processor busy. */
enum { UNROLLED = 4 };
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument
#define FOR_EACH_OF(k, count) _Pragma("GCC unroll 4") for (int k = 0; (k) < (count); (k)++)

LANE_FN real exp_series(real x) {
    static const double series[] = {1 / 2.0,       1 / 6.0,        1 / 24.0,       1 / 120.0,
                                    1 / 720.0,     1 / 5040.0,     1 / 40320.0,    1 / 362880.0,
                                    1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0};
    return multiply_add(polynomial(x, series, EXP_TERMS), x * x, x);
}

/* exp(x) is `power`, a power of two, times the exponential of what this returns. */
LANE_FN real split_exponent(real x, real *power) {
    /* Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias. */
    const real rounder = splat((scalar)1.5 * WHOLE_NUMBERS + EXPONENT_BIAS);
    const real rounded = multiply_add(x, splat((scalar)M_LOG2E), rounder);
    *power = (real)((real_bits)rounded << MANTISSA_BITS);
    return multiply_add(rounded - rounder, splat((scalar)-M_LN2), x);
}

/* Replaces up to UNROLLED vectors. */
LANE_FN void exp_minus_one_each(real *x, int count) {
    real power[UNROLLED];
    FOR_EACH_OF (k, count)
        x[k] = split_exponent(smaller(larger(x[k], splat(-EXP_LIMIT)), splat(EXP_LIMIT)), power + k);
    FOR_EACH_OF (k, count)
        x[k] = exp_series(x[k]);
    FOR_EACH_OF (k, count)
        x[k] = multiply_add(power[k], x[k], power[k] - 1);
}

LANE_FN real exp_minus_one(real x) {
    exp_minus_one_each(&x, 1);
    return x;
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

/* The tail beyond |x| is exp(-x^2 / 2) u P(2 u - 1), with u = 5 / (5 + |x|). P is the polynomial that is exact at 24
 * Chebyshev nodes, and is then good to 5e-17. The tail keeps its relative accuracy until it is cut to zero. */
LANE_FN real normal_cdf(real x) {
    static const double series[] = {
        0.15383860995001258,     0.13307650057801138,     0.09906112319399613,     0.06270663133425718,
        0.03300407323403794,     0.013823727741391342,    0.004159013360663894,    0.000598675352069527,
        -0.00015957388568575725, -0.00010897979548908732, -1.1875117032688183e-05, 9.95247293501536e-06,
        3.3361687039280987e-06,  -7.958914361584099e-07,  -5.537723266745881e-07,  6.674120701671954e-08,
        8.669122038951507e-08,   -7.75066184487168e-09,   -1.3480322359544063e-08, 1.4136091307961813e-09,
        1.8537318074054237e-09,  -2.644205925563388e-10,  -1.568559272727184e-10,  2.8383843787161206e-11};
    const real size = smaller(larger(x, -x), splat(TAIL_LIMIT)), nearness = 5 / (5 + size);
    real power;
    const real bell = 1 + exp_series(split_exponent((scalar)-0.5 * size * size, &power));
    const real beyond = bell * nearness * polynomial(2 * nearness - 1, series, sizeof series / sizeof *series);
    const real tail = only(less(size, splat(TAIL_LIMIT)), power) * beyond;
    return choose(less(x, splat(0)), tail, 1 - tail);
}
