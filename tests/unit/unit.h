/* cmocka, with the headers that it needs first. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#include <cmocka.h>
#ifdef __cplusplus
}
#endif

/* Ours is the library's. */
#undef fail

/* A NaN fails. */
#define assert_near(got, want, tolerance) assert_true(fabs((double)(got) - (double)(want)) <= (tolerance))
