/* Numbers rows of doubles in the order in which they first come, and knows them again. */
#pragma once

#include "host/core/base/arena.h"

typedef struct {
    int width, count;
    double *keys;
    int *buckets; /* index + 1, or 0 */
    size_t mask;
    int latest;
} Distinct;

Distinct distinct_new(Arena *arena, int width, int capacity);
void distinct_clear(Distinct *distinct);
/* A new key gets the next number. The caller sees to it that there is room. */
int distinct_index(Distinct *distinct, const double *key);
