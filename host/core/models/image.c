#include "host/core/models/image.h"

#include <string.h>

enum { ALIGNMENT = 256 };

static size_t reserve(Image *image, size_t size) {
    const size_t at = (image->size / ALIGNMENT + 1) * ALIGNMENT;
    image->bytes = scope_resize(image->scope, image->bytes, at + size, 1);
    memset(image->bytes + image->size, 0, at + size - image->size);
    image->size = at + size;
    return at;
}

static size_t put_bytes(Image *image, const void *bytes, size_t size) {
    const size_t at = reserve(image, size);
    if (size)
        memcpy(image->bytes + at, bytes, size);
    return at;
}

static size_t reserve_numbers(Image *image, size_t count) {
    return reserve(image, count * (image->single ? sizeof(float) : sizeof(double)));
}

static void set_number(Image *image, size_t at, size_t entry, double value) {
    if (image->single)
        ((float *)(image->bytes + at))[entry] = (float)value;
    else
        ((double *)(image->bytes + at))[entry] = value;
}

static size_t put_numbers(Image *image, const double *values, size_t count) {
    const size_t at = reserve_numbers(image, count);
    for (size_t k = 0; k < count; k++)
        set_number(image, at, k, values[k]);
    return at;
}

void image_bytes(Image *image, int array, const void *bytes, size_t size) {
    image->array_at[array] = put_bytes(image, bytes, size);
}

void image_numbers(Image *image, int array, const double *values, int count) {
    image->array_at[array] = put_numbers(image, values, (size_t)count);
}

void image_inverses(Image *image, int array, const double *values, int count) {
    image->array_at[array] = reserve_numbers(image, (size_t)count);
    for (int k = 0; k < count; k++)
        set_number(image, image->array_at[array], (size_t)k, values[k] > 1e-30 ? 1 / values[k] : 0);
}

void image_by_bank(Image *image, int slot, const double *factors) {
    image->shape.differing |= (uint64_t)(factors != NULL) << slot;
    const size_t banks = (size_t)image->shape.banks;
    if (!image->ones_at) {
        image->ones_at = reserve_numbers(image, banks);
        for (size_t i = 0; i < banks; i++)
            set_number(image, image->ones_at, i, 1);
    }
    image->by_bank_at[slot] = factors ? put_numbers(image, factors, banks) : image->ones_at;
}

void image_matrix(Image *image, int slot, const Sparse *matrix, bool also_dense) {
    const size_t cells = (size_t)sparse_cells(matrix), columns = (size_t)matrix->columns;
    image->shape.matrices[slot] = (Matrix){.rows = matrix->rows, .columns = matrix->columns, .cells = (int32_t)cells};
    image->matrix_at[slot].start = put_bytes(image, matrix->start, ((size_t)matrix->rows + 1) * sizeof(int32_t));
    image->matrix_at[slot].index = put_bytes(image, matrix->index, cells * sizeof(int32_t));
    image->matrix_at[slot].value = put_numbers(image, matrix->value, cells);
    if (!also_dense)
        return;
    const size_t at = image->matrix_at[slot].dense = reserve_numbers(image, (size_t)matrix->rows * columns);
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell))
            set_number(image, at, (size_t)row * columns + (size_t)matrix->index[cell], matrix->value[cell]);
}

static const void *placed(const char *base, size_t at) {
    return at ? base + at : NULL;
}

Resident image_resident(const Image *image, const char *base) {
    Resident resident = image->shape;
    for (int array = 0; array < ARRAY_SLOTS; array++)
        resident.arrays[array] = placed(base, image->array_at[array]);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        resident.by_bank[slot] = placed(base, image->by_bank_at[slot]);
    for (int slot = 0; slot < MATRIX_SLOTS; slot++) {
        Matrix *matrix = &resident.matrices[slot];
        matrix->start = placed(base, image->matrix_at[slot].start);
        matrix->index = placed(base, image->matrix_at[slot].index);
        matrix->value = placed(base, image->matrix_at[slot].value);
        matrix->dense = placed(base, image->matrix_at[slot].dense);
    }
    return resident;
}
