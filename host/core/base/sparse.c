#include "host/core/base/sparse.h"

#include "host/core/base/errors.h"

void entries_add(Arena *arena, Entries *entries, int row, int column, double value) {
    if (value == 0)
        return;
    if (entries->count == MOST_CELLS)
        refuse("a matrix has more than the limit of %d non-zero cells", MOST_CELLS);
    APPEND(arena, entries->items, entries->count, ((Entry){row, column, value}));
}

static Sparse empty_matrix(Arena *arena, int rows, int columns, int cells) {
    return (Sparse){rows, columns, NEW(arena, int, rows + 2), NEW(arena, int, cells), NEW(arena, double, cells)};
}

/* With row r's size in start[r + 2], leaves in start[r + 1] where its first cell goes. Filling the rows then moves
 * each to the row's end, which is the next row's start. */
static void open_rows(Sparse *matrix) {
    for (int row = 0; row < matrix->rows; row++)
        matrix->start[row + 2] += matrix->start[row + 1];
}

static int place(Sparse *matrix, int row, int column, double value) {
    const int cell = matrix->start[row + 1]++;
    matrix->index[cell] = column;
    matrix->value[cell] = value;
    return cell;
}

Sparse sparse_transpose(Arena *arena, const Sparse *matrix, int *origin) {
    Sparse flipped = empty_matrix(arena, matrix->columns, matrix->rows, sparse_cells(matrix));
    for (int cell = 0; cell < sparse_cells(matrix); cell++)
        flipped.start[matrix->index[cell] + 2]++;
    open_rows(&flipped);
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell)) {
            const int placed = place(&flipped, matrix->index[cell], row, matrix->value[cell]);
            if (origin)
                origin[placed] = cell;
        }
    return flipped;
}

static void merge_repeats(Sparse *matrix) {
    int kept = 0, cell = 0;
    for (int row = 0; row < matrix->rows; row++) {
        while (cell < matrix->start[row + 1]) {
            const int column = matrix->index[cell];
            double sum = 0;
            for (; cell < matrix->start[row + 1] && matrix->index[cell] == column; cell++)
                sum += matrix->value[cell];
            matrix->index[kept] = column;
            matrix->value[kept] = sum;
            kept += sum != 0;
        }
        matrix->start[row + 1] = kept;
    }
}

Sparse sparse_from(Arena *arena, const Entries *entries, int rows, int columns) {
    Arena *scratch = arena_child(arena);
    // NOLINTNEXTLINE(readability-suspicious-call-argument): sorted by column first, then transposed
    Sparse by_column = empty_matrix(scratch, columns, rows, entries->count);
    for (int k = 0; k < entries->count; k++)
        by_column.start[entries->items[k].column + 2]++;
    open_rows(&by_column);
    for (int k = 0; k < entries->count; k++)
        place(&by_column, entries->items[k].column, entries->items[k].row, entries->items[k].value);
    Sparse matrix = sparse_transpose(arena, &by_column, NULL);
    arena_close(scratch);
    merge_repeats(&matrix);
    return matrix;
}

double *sparse_row_sums(Arena *arena, const Sparse *matrix) {
    double *sums = NEW(arena, double, matrix->rows);
    for (int row = 0; row < matrix->rows; row++)
        sums[row] = sum_of(matrix->value + matrix->start[row], matrix->start[row + 1] - matrix->start[row]);
    return sums;
}

double *sparse_column_sums(Arena *arena, const Sparse *matrix) {
    double *sums = NEW(arena, double, matrix->columns);
    for (int cell = 0; cell < sparse_cells(matrix); cell++)
        sums[matrix->index[cell]] += matrix->value[cell];
    return sums;
}

void sparse_multiply(const Sparse *matrix, const double *in, double *out) {
    for (int row = 0; row < matrix->rows; row++) {
        double sum = 0;
        for (EACH_CELL(matrix, row, cell))
            sum += matrix->value[cell] * in[matrix->index[cell]];
        out[row] = sum;
    }
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_numbers(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_numbers);
}

double quantile(const double *sorted, size_t count, double share) {
    if (!count)
        return NAN;
    const double at = share * (double)(count - 1);
    const size_t below = (size_t)at;
    return below + 1 < count ? sorted[below] + (at - (double)below) * (sorted[below + 1] - sorted[below])
                             : sorted[below];
}
