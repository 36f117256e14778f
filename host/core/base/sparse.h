/* Building and using sparse matrices, and sums over plain arrays. */
#pragma once

#include "host/core/base/arena.h"
#include "kernels/books.h"

typedef struct {
    int row, column;
    double value;
} Entry;

/* Starts zeroed. */
typedef struct {
    Entry *items;
    int count;
} Entries;

void entries_add(Arena *arena, Entries *entries, int row, int column, double value);
/* Repeated entries add up in the order given, and zeros are dropped. */
Sparse sparse_from(Arena *arena, const Entries *entries, int rows, int columns);
/* `origin`, unless NULL, receives the cell of `matrix` that each new cell came from. */
Sparse sparse_transpose(Arena *arena, const Sparse *matrix, int *origin);

double *sparse_row_sums(Arena *arena, const Sparse *matrix);
double *sparse_column_sums(Arena *arena, const Sparse *matrix);
void sparse_multiply(const Sparse *matrix, const double *in, double *out);

/* Sorts in place. */
void sort_numbers(double *values, size_t count);
/* Of sorted values, interpolating as R and NumPy do by default. */
double quantile(const double *sorted, size_t count, double share);
