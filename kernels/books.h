/* A banking system as plain numbers, as the reference models read it. An absent number is NaN. */
#pragma once

#include "kernels/job.h"

/* A matrix stored by its non-zeros, row by row, with columns in rising order. */
typedef struct {
    int rows, columns;
    int *start, *index;
    double *value;
} Sparse;

#define EACH_CELL(matrix, row, cell)                                                                                   \
    int cell = (matrix)->start[row];                                                                                   \
    (cell) < (matrix)->start[(row) + 1];                                                                               \
    (cell)++

typedef enum { SHOCK_PRICE, SHOCK_CREDIT, SHOCK_CHARGE } ShockKind;
enum { EVERY_BANK = -1, NO_ASSET = -1 };

typedef struct {
    ShockKind kind;
    int bank, asset;
    double weight;
    int line; /* in scenarios.csv, or 0 */
} ShockRow;

typedef struct {
    const char *name;
    const char *place; /* where it is defined, without the rows' lines */
    ShockRow *rows;
    int count;
    int sole_asset; /* under {each: asset}; otherwise NO_ASSET */
} Scenario;

/* The columns that a model declares, each in the slot that it names: see host/core/models/inputs.h. */
typedef struct {
    const double *arrays[ARRAY_SLOTS];
    Sparse matrices[MATRIX_SLOTS];
} Inputs;

/* A market is a marketable asset, and securities are the holdings of those. */
typedef struct {
    int bank_count, market_count;
    const int *asset_market; /* -1 for an asset that is no market */
    Sparse holdings, securities, loans;
    const double *equity, *lent, *owed;
    Inputs inputs;
} Books;

static inline int sparse_cells(const Sparse *matrix) {
    return matrix->start[matrix->rows];
}

/* The cell, or -1. */
static inline int sparse_find(const Sparse *matrix, int row, int column) {
    int low = matrix->start[row], high = matrix->start[row + 1];
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (matrix->index[middle] == column)
            return middle;
        if (matrix->index[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

static inline double sparse_at(const Sparse *matrix, int row, int column) {
    const int cell = sparse_find(matrix, row, column);
    return cell < 0 ? 0 : matrix->value[cell];
}

static inline double sum_of(const double *values, int count) {
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += values[k];
    return sum;
}
