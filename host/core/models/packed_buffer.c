#include "host/core/models/packed_buffer.h"

enum { ALIGNMENT = 256 };

static size_t reserve(PackedBuffer *packed, size_t size) {
    const size_t at = (packed->size / ALIGNMENT + 1) * ALIGNMENT;
    packed->bytes = arena_resize(packed->arena, packed->bytes, at + size, 1);
    memset(packed->bytes + packed->size, 0, at + size - packed->size);
    packed->size = at + size;
    return at;
}

static size_t put_bytes(PackedBuffer *packed, const void *bytes, size_t size) {
    const size_t at = reserve(packed, size);
    if (size)
        memcpy(packed->bytes + at, bytes, size);
    return at;
}

static size_t reserve_numbers(PackedBuffer *packed, size_t count) {
    return reserve(packed, count * (packed->single ? sizeof(float) : sizeof(double)));
}

static void set_number(PackedBuffer *packed, size_t at, size_t entry, double value) {
    if (packed->single)
        ((float *)(packed->bytes + at))[entry] = (float)value;
    else
        ((double *)(packed->bytes + at))[entry] = value;
}

static size_t put_numbers(PackedBuffer *packed, const double *values, size_t count) {
    const size_t at = reserve_numbers(packed, count);
    for (size_t k = 0; k < count; k++)
        set_number(packed, at, k, values[k]);
    return at;
}

void pack_bytes(PackedBuffer *packed, int array, const void *bytes, size_t size) {
    packed->array_at[array] = put_bytes(packed, bytes, size);
}

void pack_numbers(PackedBuffer *packed, int array, const double *values, int count) {
    packed->array_at[array] = put_numbers(packed, values, (size_t)count);
}

void pack_inverses(PackedBuffer *packed, int array, const double *values, int count) {
    packed->array_at[array] = reserve_numbers(packed, (size_t)count);
    for (int k = 0; k < count; k++)
        set_number(packed, packed->array_at[array], (size_t)k, values[k] > 1e-30 ? 1 / values[k] : 0);
}

void pack_factors(PackedBuffer *packed, int slot, const double *factors, int count) {
    const size_t ones = (size_t)GREATER(packed->shape.banks, packed->shape.markets);
    packed->shape.differing |= (uint64_t)(factors != NULL) << slot;
    if (!packed->ones_at) {
        packed->ones_at = reserve_numbers(packed, ones);
        for (size_t i = 0; i < ones; i++)
            set_number(packed, packed->ones_at, i, 1);
    }
    packed->by_bank_at[slot] = factors ? put_numbers(packed, factors, (size_t)count) : packed->ones_at;
}

void pack_matrix(PackedBuffer *packed, int slot, const Sparse *matrix, bool also_dense) {
    const size_t cells = (size_t)sparse_cells(matrix), columns = (size_t)matrix->columns;
    packed->shape.matrices[slot] = (Matrix){.rows = matrix->rows, .columns = matrix->columns, .cells = (int32_t)cells};
    packed->matrix_at[slot].start = put_bytes(packed, matrix->start, ((size_t)matrix->rows + 1) * sizeof(int32_t));
    packed->matrix_at[slot].index = put_bytes(packed, matrix->index, cells * sizeof(int32_t));
    packed->matrix_at[slot].value = put_numbers(packed, matrix->value, cells);
    if (!also_dense)
        return;
    const size_t at = packed->matrix_at[slot].dense = reserve_numbers(packed, (size_t)matrix->rows * columns);
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell))
            set_number(packed, at, (size_t)row * columns + (size_t)matrix->index[cell], matrix->value[cell]);
}

static const void *placed(const char *base, size_t at) {
    return at ? base + at : NULL;
}

DeviceView packed_view(const PackedBuffer *packed, const char *base) {
    DeviceView view = packed->shape;
    for (int array = 0; array < ARRAY_SLOTS; array++)
        view.arrays[array] = placed(base, packed->array_at[array]);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        view.by_bank[slot] = placed(base, packed->by_bank_at[slot]);
    for (int slot = 0; slot < MATRIX_SLOTS; slot++) {
        Matrix *matrix = &view.matrices[slot];
        matrix->start = placed(base, packed->matrix_at[slot].start);
        matrix->index = placed(base, packed->matrix_at[slot].index);
        matrix->value = placed(base, packed->matrix_at[slot].value);
        matrix->dense = placed(base, packed->matrix_at[slot].dense);
    }
    return view;
}
