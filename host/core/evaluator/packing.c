#include "host/core/evaluator/packing.h"

#include "host/core/evaluator/circles.h"

#include <math.h>

/* Pushing reads the matrix once per tile, where a product shares it among eight, so it is for short rows only. */
enum { LONGEST_MEAN_ROW = 64, PADDED_COLUMNS = 64 };

static bool has_short_rows(const Sparse *matrix) {
    return sparse_cells(matrix) <= (int64_t)LONGEST_MEAN_ROW * matrix->rows;
}

static Sparse packed(Scope *scope, const Sparse *matrix) {
    const size_t room = (size_t)sparse_cells(matrix) + (size_t)matrix->rows * (PACKED_GROUP - 1);
    const Sparse result = {matrix->rows, matrix->columns, NEW(scope, int, matrix->rows + 1), NEW(scope, int, room),
                           NEW(scope, double, room)};
    int at = 0;
    for (int row = 0; row < matrix->rows; row++) {
        for (EACH_CELL(matrix, row, cell), at++) {
            result.index[at] = matrix->index[cell] * PACKED_SCALE;
            result.value[at] = matrix->value[cell];
        }
        /* The padding goes to different columns, so that no addition waits for the one before, but to few enough to
         * stay in the cache. */
        for (; at % PACKED_GROUP; at++)
            result.index[at] = at % LESSER(matrix->columns, PADDED_COLUMNS) * PACKED_SCALE;
        result.start[row + 1] = at;
    }
    return result;
}

static void add_packed_debts(const Preparation *preparation, const Sparse *debts) {
    const Circles circles = circles_of(preparation->scratch, debts);
    const Sparse rows = packed(preparation->scratch, &circles.debts);
    image_matrix(preparation->image, MATRIX_DEBTS, &rows, false);
    if (circles.turns)
        image_bytes(preparation->image, ARRAY_TURNS, circles.turns, (size_t)debts->rows * sizeof *circles.turns);
}

static void add_debts(const Preparation *preparation) {
    const System *system = &preparation->system;
    const Sparse debts = sparse_transpose(preparation->scratch, &system->loans, NULL);
    double *cover = NEW(preparation->scratch, double, system->bank_count);
    const double *scales = tolerance_scales(preparation->scratch, system);
    for (int borrower = 0; borrower < system->bank_count; borrower++) {
        cover[borrower] = 1;
        for (EACH_CELL(&debts, borrower, cell)) {
            const int lender = debts.index[cell];
            cover[borrower] = fmin(cover[borrower], scales[lender] / system->lent[lender]);
        }
    }
    if (is_large_network(debts.rows))
        image_matrix(preparation->image, MATRIX_DEBTS, &debts, false);
    else
        add_packed_debts(preparation, &debts);
    image_numbers(preparation->image, ARRAY_LENDER_COVER, cover, system->bank_count);
}

void add_packed_matrices(const Preparation *preparation) {
    const Model *model = preparation->model;
    const System *system = &preparation->system;
    if ((model->needs & NEEDS_DEBTS) && has_short_rows(&system->loans))
        add_debts(preparation);
    if (model->needs & NEEDS_PACKED_HOLDINGS) {
        const Sparse padded = packed(preparation->scratch, &system->securities);
        image_matrix(preparation->image, MATRIX_PACKED_HOLDINGS, &padded, false);
    }
}
