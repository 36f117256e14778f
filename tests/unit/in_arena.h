/* For tests of the library's inside, which need an arena and may fail. */
#pragma once

#include "host/core/base/errors.h"
#include "tests/unit/unit.h"

static inline void inside_attempt(void **state) {
    static Outcome outcome;
    assert_int_equal(attempt(NULL, *(Work **)*state, NULL, &outcome, NULL), STATUS_OK);
}
#define ARENA_TEST(work)                                                                                               \
    {                                                                                                                  \
#work, inside_attempt, NULL, NULL, &(Work *) {                                                                 \
            work                                                                                                       \
        }                                                                                                              \
    }
