/* The random numbers of kernels/common/random.h, for all of a tile's lanes at once. Compilers make poor vectors of
 * Philox's wide products, so its rounds are spelt out here, with each word in the low half of 64 bits. */
#pragma once

#include "kernels/common/random.h"
#include "kernels/cpu/elementary.h"

typedef uint64_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef double doubles __attribute__((vector_size(VECTOR_BYTES)));
enum { WORD_LANES = VECTOR_BYTES / sizeof(uint64_t) };

/* Ignores the high halves. */
LANE_FN words wide_product(words x, uint32_t factor) {
#if VECTOR_BYTES == 64
    return (words)_mm512_mul_epu32((__m512i)x, (__m512i)((words){0} + factor));
#elif VECTOR_BYTES == 32
    return (words)_mm256_mul_epu32((__m256i)x, (__m256i)((words){0} + factor));
#else
    return (x & UINT32_MAX) * factor;
#endif
}

/* Turns two counters into their blocks. The high halves are left with rubbish. */
LANE_FN void philox_pair(uint64_t seed, words block[2][4]) {
    uint32_t key[] = {(uint32_t)seed, (uint32_t)(seed >> 32)};
#pragma GCC unroll 10
    for (int round = 0; round < PHILOX_ROUNDS; round++) {
        FOR_EACH_OF (k, 2) {
            const words first = wide_product(block[k][0], PHILOX_FACTOR_0),
                        second = wide_product(block[k][2], PHILOX_FACTOR_1);
            block[k][0] = (second >> 32) ^ (block[k][1] ^ key[0]);
            block[k][1] = second;
            block[k][2] = (first >> 32) ^ (block[k][3] ^ key[1]);
            block[k][3] = first;
        }
        key[0] += PHILOX_STEP_0;
        key[1] += PHILOX_STEP_1;
    }
}

/* Puts a vector of words, as numbers in (0, 1], into the lanes from `first`. */
LANE_FN void put_uniforms(real *uniform, int first, words bits) {
    const doubles whole = (doubles)((bits & UINT32_MAX) | (words)((doubles){0} + 0x1p52)) - 0x1p52;
    typedef scalar part __attribute__((vector_size(WORD_LANES * sizeof(scalar))));
    const part numbers = (__builtin_convertvector(whole, part) + (scalar)0.5) * (scalar)0x1p-32;
    memcpy((scalar *)uniform + first, &numbers, sizeof numbers);
}

/* Four numbers per lane from each of UNROLLED blocks of its draw. */
LANE_FN void lane_uniforms(uint64_t seed, const uint64_t *draws, uint32_t stream, uint32_t first_block,
                           real uniform[4][UNROLLED]) {
    for (int first = 0; first < LANES; first += WORD_LANES)
        for (uint32_t step = 0; step < UNROLLED; step += 2) {
            words block[2][4] = {0};
            FOR_EACH_OF (k, 2) {
                block[k][0] += first_block + step + (uint32_t)k;
                block[k][1] += stream;
                memcpy(&block[k][2], draws + first, sizeof(words));
            }
            philox_pair(seed, block);
            FOR_EACH_OF (k, 2)
                FOR_EACH_OF (word, 4)
                    put_uniforms(&uniform[word][step + (uint32_t)k], first, block[k][word]);
        }
}
