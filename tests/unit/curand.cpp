// The CPU's random words against the stream of cuRAND's own device header.
#define QUALIFIERS static inline
#include <cuda_runtime_api.h>
#include <curand_kernel.h>

#include "kernels/common/random.h"
#include "tests/unit/unit.h"

static void same_words(void **) {
    for (const uint64_t seed : {0ULL, 1ULL, 0x1FFFFF12345678ULL})
        for (const uint32_t draw : {0U, 7U, 1999999U})
            for (const uint32_t stream : {0U, 1U, 0x3ABCDEF0U, 0xFABCDEF0U}) {
                curandStatePhilox4_32_10_t state;
                curand_init(seed, draw, 0, &state);
                for (int quarter = 0; quarter < 4; quarter++)
                    skipahead(static_cast<uint64_t>(stream) << 32, &state);
                for (uint32_t word = 0; word < 400; word++)
                    assert_int_equal(curand(&state), random_block(seed, draw, stream, word / 4).word[word % 4]);
            }
}

int main() {
    const CMUnitTest tests[] = {cmocka_unit_test(same_words)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
