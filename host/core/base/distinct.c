#include "host/core/base/distinct.h"

Distinct distinct_new(Arena *arena, int width, int capacity) {
    size_t buckets = 4;
    while (buckets < 2 * (size_t)capacity)
        buckets *= 2;
    return (Distinct){width, 0, NEW(arena, double, (size_t)width *capacity), NEW(arena, int, buckets), buckets - 1, 0};
}

void distinct_clear(Distinct *distinct) {
    memset(distinct->buckets, 0, (distinct->mask + 1) * sizeof *distinct->buckets);
    distinct->count = 0;
}

static bool is_key(const Distinct *distinct, int index, const double *key) {
    const double *known = distinct->keys + (size_t)index * distinct->width;
    bool same = true;
    for (int k = 0; k < distinct->width; k++)
        same &= known[k] == key[k];
    return same;
}

static size_t hash_of(const double *key, int width) {
    uint64_t hash = 0, bits;
    for (int k = 0; k < width; k++) {
        memcpy(&bits, &key[k], sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return (size_t)(hash * 0x9E3779B97F4A7C15U >> 32);
}

int distinct_index(Distinct *distinct, const double *key) {
    if (distinct->count && is_key(distinct, distinct->latest, key))
        return distinct->latest;
    size_t at = hash_of(key, distinct->width) & distinct->mask;
    while (distinct->buckets[at] && !is_key(distinct, distinct->buckets[at] - 1, key))
        at = (at + 1) & distinct->mask;
    if (!distinct->buckets[at]) {
        memcpy(distinct->keys + (size_t)distinct->count * distinct->width, key, (size_t)distinct->width * sizeof *key);
        distinct->buckets[at] = ++distinct->count;
    }
    return distinct->latest = distinct->buckets[at] - 1;
}
