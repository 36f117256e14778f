/* A system packed into one block in the run's precision, so that placing it anywhere is one copy. */
#pragma once

#include "host/core/base/sparse.h"

typedef struct {
    Arena *arena;
    bool single;
    char *bytes;
    size_t size;
    DeviceView shape; /* without its pointers */
    /* Offsets into `bytes`; 0 for what is absent. */
    size_t array_at[ARRAY_SLOTS], by_bank_at[PARAM_SLOTS], ones_at;
    struct {
        size_t start, index, value, dense;
    } matrix_at[MATRIX_SLOTS];
} PackedBuffer;

void pack_bytes(PackedBuffer *packed, int array, const void *bytes, size_t size);
void pack_numbers(PackedBuffer *packed, int array, const double *values, int count);
/* 0 in place of the inverse of 0. */
void pack_inverses(PackedBuffer *packed, int array, const double *values, int count);
/* The banks' or the markets' factors on a parameter; NULL for all 1. */
void pack_factors(PackedBuffer *packed, int slot, const double *factors, int count);
void pack_matrix(PackedBuffer *packed, int slot, const Sparse *matrix, bool also_dense);
/* The system as kernels see it once `bytes` has been copied to `base`. */
DeviceView packed_view(const PackedBuffer *packed, const char *base);
