/* The vector functions against libm, for the instruction set and precision that this is compiled with. */
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/elementary.h"
#include "tests/unit/unit.h"

#include <float.h>

#define ROUNDING (sizeof(scalar) == sizeof(float) ? FLT_EPSILON : DBL_EPSILON)

static void exponential(void **state) {
    (void)state;
    for (int k = -3000; k < 400; k++)
        for (int sign = -1; sign <= 1; sign += 2) {
            const scalar x = (scalar)(sign * pow(10, k / 300.0));
            const double want = expm1(x);
            assert_near(exp_minus_one(splat(x))[LANES - 1], want, (4 + fmax(x, 0)) * ROUNDING * fabs(want));
        }
    assert_true(exp_minus_one(splat(0))[0] == 0 && exp_minus_one(splat((scalar)-1e30))[0] == -1);
}

/* Its relative error is small there too, whatever the other lanes hold. */
static void exponential_of_small_arguments(void **state) {
    (void)state;
    for (int k = -3000; k < 0; k++) {
        real alone = splat((scalar)-pow(10, k / 300.0)), beside = alone;
        const double want = expm1(alone[0]);
        beside[1] = -1;
        exp_minus_one_each(&alone, 1);
        exp_minus_one_each(&beside, 1);
        assert_true(alone[0] == beside[0]);
        assert_near(alone[0], want, -4 * ROUNDING * want);
    }
}

static void logarithms(void **state) {
    (void)state;
    for (int k = -9000; k < 9000; k++) {
        const scalar x = (scalar)pow(10, k / 301.0);
        assert_near(logarithm(splat(x))[0], log(x), 4 * ROUNDING * fabs(log(x)));
        assert_near(log_one_plus(splat(x))[0], log1p(x), 4 * ROUNDING * log1p(x));
    }
}

static void turns(void **state) {
    (void)state;
    for (int k = 0; k <= 4096; k++) {
        real cosine, sine;
        turn(splat((scalar)k / 4096), &cosine, &sine);
        assert_near(cosine[0], cos(2 * M_PI * k / 4096), 12 * ROUNDING);
        assert_near(sine[0], sin(2 * M_PI * k / 4096), 12 * ROUNDING);
    }
}

/* A rounding of x moves the tail by x^2 roundings. */
static void normal_distribution(void **state) {
    (void)state;
    for (int k = 1 - 997 * TAIL_LIMIT; k < 997 * TAIL_LIMIT; k++) {
        const scalar x = (scalar)k / 997;
        const double want = erfc(-M_SQRT1_2 * x) / 2;
        assert_near(normal_cdf(splat(x))[0], want, (4 + 2 * fmin(x, 0) * x) * ROUNDING * want);
    }
    assert_true(normal_cdf(splat((scalar)-1e32))[0] == 0 && normal_cdf(splat((scalar)INFINITY))[0] == 1);
}

static void masks(void **state) {
    real counting = {0};
    (void)state;
    FOR_LANES (lane)
        counting[lane] = (scalar)lane;
    FOR_LANES (only) {
        const mask one = unless(at_most(counting, splat((scalar)only)), less(counting, splat((scalar)only)));
        assert_true(any_lane(one) && !any_lane(both(one, less(counting, splat(0)))));
        FOR_LANES (lane)
            assert_true(choose(one, splat(-1), counting)[lane] == (lane == only ? -1 : lane));
    }
    assert_false(any_lane(at_most(splat((scalar)NAN), counting)));
}

int main(void) {
    if (!isa_available(VECTOR_BYTES == 64 ? ISA_AVX512 : (VECTOR_BYTES == 32 ? ISA_AVX2 : ISA_PORTABLE)))
        return 77;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exponential),         cmocka_unit_test(exponential_of_small_arguments),
        cmocka_unit_test(logarithms),          cmocka_unit_test(turns),
        cmocka_unit_test(normal_distribution), cmocka_unit_test(masks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
