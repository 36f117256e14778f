/* A system packed into one block in the run's precision, so that placing it anywhere is one copy. */
#pragma once

#include "host/core/base/sparse.h"
#include "kernels/job.h"

typedef struct {
    Scope *scope;
    bool single;
    char *bytes;
    size_t size;
    Resident shape; /* without its pointers */
    /* Offsets into `bytes`; 0 for what is absent. */
    size_t array_at[ARRAY_SLOTS], by_bank_at[PARAM_SLOTS], ones_at;
    struct {
        size_t start, index, value, dense;
    } matrix_at[MATRIX_SLOTS];
} Image;

void image_bytes(Image *image, int array, const void *bytes, size_t size);
void image_numbers(Image *image, int array, const double *values, int count);
/* 0 in place of the inverse of 0. */
void image_inverses(Image *image, int array, const double *values, int count);
/* The banks' factors on a parameter; NULL for all 1. */
void image_by_bank(Image *image, int slot, const double *factors);
void image_matrix(Image *image, int slot, const Sparse *matrix, bool also_dense);
/* The system as kernels see it once `bytes` has been copied to `base`. */
Resident image_resident(const Image *image, const char *base);
