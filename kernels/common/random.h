/* Counter-based random numbers: a pure function of (seed, draw, stream, block), so order and threads cannot matter.
 * They are the words that cuRAND gives after curand_init(seed, draw, 0) and a skip of 4 * (stream * 2^32 + block). */
#pragma once

#include "kernels/job.h"

#include <math.h>

typedef struct {
    uint32_t word[4];
} RandomBlock;

#ifdef STRESSGRID_DEVICE
#include <curand_philox4x32_x.h>

LANE_FN RandomBlock random_block(uint64_t seed, uint32_t draw, uint32_t stream, uint32_t block) {
    const uint4 counter = {block, stream, draw, 0};
    const uint2 key = {(uint32_t)seed, (uint32_t)(seed >> 32)};
    const uint4 words = curand_Philox4x32_10(counter, key);
    const RandomBlock result = {{words.x, words.y, words.z, words.w}};
    return result;
}
#else
#include <Random123/philox.h>

LANE_FN RandomBlock random_block(uint64_t seed, uint32_t draw, uint32_t stream, uint32_t block) {
    const philox4x32_ctr_t counter = {{block, stream, draw, 0}};
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t words = philox4x32(counter, key);
    const RandomBlock result = {{words.v[0], words.v[1], words.v[2], words.v[3]}};
    return result;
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
