/* Counter-based random numbers: a pure function of (seed, draw, stream, block), so order and threads cannot matter.
 * They are the words that cuRAND gives after curand_init(seed, draw, 0) and a skip of 4 * (stream * 2^32 + block). */
#pragma once

#include "kernels/job.h"

#include <math.h>

typedef struct {
    uint32_t word[4];
} RandomBlock;

enum { PHILOX_ROUNDS = 10 };
#define PHILOX_FACTOR_0 0xD2511F53U
#define PHILOX_FACTOR_1 0xCD9E8D57U
#define PHILOX_STEP_0 0x9E3779B9U
#define PHILOX_STEP_1 0xBB67AE85U

/* A card draws parameters with cuRAND. The tile programs do without its header, which is slow to compile. */
#ifdef RANDOM_FROM_CURAND
#include <curand_kernel.h>

LANE_FN RandomBlock random_block(uint64_t seed, uint32_t draw, uint32_t stream, uint32_t block) {
    curandStatePhilox4_32_10_t state;
    curand_init(seed, draw, 4ULL * block, &state);
    /* In quarters, because the whole skip does not fit in 64 bits. */
    for (int quarter = 0; quarter < 4; quarter++)
        skipahead((unsigned long long)stream << 32, &state);
    const uint4 words = curand4(&state);
    const RandomBlock result = {{words.x, words.y, words.z, words.w}};
    return result;
}
#else
/* Philox4x32-10, of Salmon, Moraes, Dror and Shaw (2011). A test holds it to cuRAND's. */
LANE_FN RandomBlock random_block(uint64_t seed, uint32_t draw, uint32_t stream, uint32_t block) {
    RandomBlock state = {{block, stream, draw, 0}};
    for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
        const uint64_t first = (uint64_t)PHILOX_FACTOR_0 * state.word[0],
                       second = (uint64_t)PHILOX_FACTOR_1 * state.word[2];
        const RandomBlock next = {
            {(uint32_t)(second >> 32) ^ state.word[1] ^ ((uint32_t)seed + round * PHILOX_STEP_0), (uint32_t)second,
             (uint32_t)(first >> 32) ^ state.word[3] ^ ((uint32_t)(seed >> 32) + round * PHILOX_STEP_1),
             (uint32_t)first}};
        state = next;
    }
    return state;
}
#endif

/* Streams with a fixed use. A drawn parameter's stream is a hash of its name with the top bit set. */
enum {
    STREAM_BANK_NOISE,
    STREAM_HOLDING_NOISE,
    STREAM_NETWORK,
    STREAM_SYNTHETIC,
    STREAM_SAMPLE,
    STREAM_SCRAMBLE,
    STREAM_SEARCH
};

typedef struct {
    uint64_t seed;
    uint32_t draw, stream, block;
} Random;

/* Strictly between 0 and 1, from 52 bits. */
LANE_FN double random_uniform(Random *random) {
    const RandomBlock bits = random_block(random->seed, random->draw, random->stream, random->block++);
    return ((double)(((uint64_t)bits.word[0] << 20) | (bits.word[1] >> 12)) + 0.5) * 0x1p-52;
}
