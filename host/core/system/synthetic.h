/* A made-up system with the summary figures that the papers give for Europe's large banks (see docs/input.md). */
#pragma once

#include "host/core/system/system.h"
#include "kernels/common/random.h"

typedef struct {
    int banks, markets;
    uint64_t seed;
    int version;
} SyntheticSize;

#define DEFAULT_SYNTHETIC_SIZE ((SyntheticSize){51, 93, 1, 1})
enum { MOST_SYNTHETIC_MARKETS = 900000, SYNTHETIC_VERSIONS = 3 };
#define SYNTHETIC_LABEL_FROM_2 "synthetic (%d banks, %d markets, seed %llu, version %d)"
#define SYNTHETIC_LABEL "synthetic (%d banks, %d markets, seed %llu)"

/* The same to the bit on every machine: it uses only arithmetic that IEEE 754 fixes, and no function of libm that
 * rounds as it pleases. Changing what it returns for a given size and version changes users' results. */
System *synthetic_system(Arena *arena, SyntheticSize size);
/* Its last step under version 3, on a system that is otherwise finished. */
void add_funding(Builder *builder, Random *random);
