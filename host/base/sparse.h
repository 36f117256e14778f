/* Matrices stored by their non-zeros, row by row, with columns in rising order. */
#pragma once

#include "host/base/scope.h"

typedef struct {
    int rows, columns;
    int *start, *index;
    double *value;
} Sparse;

typedef struct {
    int row, column;
    double value;
} Entry;

/* Starts zeroed. */
typedef struct {
    Entry *items;
    int count;
} Entries;

#define EACH_CELL(matrix, row, cell)                                                                                   \
    int cell = (matrix)->start[row];                                                                                   \
    (cell) < (matrix)->start[(row) + 1];                                                                               \
    (cell)++

void entries_add(Scope *scope, Entries *entries, int row, int column, double value);
/* Repeated entries add up in the order given, and zeros are dropped. */
Sparse sparse_from(Scope *scope, const Entries *entries, int rows, int columns);
/* `origin`, unless NULL, receives the cell of `matrix` that each new cell came from. */
Sparse sparse_transpose(Scope *scope, const Sparse *matrix, int *origin);

static inline int sparse_cells(const Sparse *matrix) {
    return matrix->start[matrix->rows];
}

/* The cell, or -1. */
int sparse_find(const Sparse *matrix, int row, int column);
double sparse_at(const Sparse *matrix, int row, int column);
double *sparse_row_sums(Scope *scope, const Sparse *matrix);
double *sparse_column_sums(Scope *scope, const Sparse *matrix);
void sparse_multiply(const Sparse *matrix, const double *in, double *out);

double sum_of(const double *values, int count);
/* Sorts in place. */
void sort_numbers(double *values, size_t count);
/* Of sorted values, interpolating as R and NumPy do by default. */
double quantile(const double *sorted, size_t count, double share);
