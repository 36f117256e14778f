#include "host/core/evaluator/packing.h"

enum { PADDED_COLUMNS = 64 };

static bool has_short_rows(const Sparse *matrix) {
    return sparse_cells(matrix) <= (int64_t)LONGEST_MEAN_PUSHED_ROW * matrix->rows;
}

static Sparse packed(Arena *arena, const Sparse *matrix) {
    const size_t room = (size_t)sparse_cells(matrix) + (size_t)matrix->rows * (PACKED_GROUP - 1);
    const Sparse result = {matrix->rows, matrix->columns, NEW(arena, int, matrix->rows + 1), NEW(arena, int, room),
                           NEW(arena, double, room)};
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

static void add_debts(const Preparation *preparation) {
    const Sparse debts = sparse_transpose(preparation->scratch, &preparation->system.loans, NULL);
    const bool search =
        (preparation->model->needs & NEEDS_SUPERNODES) && !has_bit(preparation->disabled, FAST_SUPERNODES);
    const Supernodes supernodes = search ? supernodes_of(preparation->scratch, &debts) : (Supernodes){NULL, debts};
    const Sparse rows = packed(preparation->scratch, &supernodes.debts);
    pack_matrix(preparation->packed, MATRIX_DEBTS, &rows, false);
    if (supernodes.schedule)
        pack_bytes(preparation->packed, ARRAY_ROW_SCHEDULE, supernodes.schedule,
                   (size_t)debts.rows * sizeof *supernodes.schedule);
}

void add_packed_matrices(const Preparation *preparation) {
    const Model *model = preparation->model;
    const System *system = &preparation->system;
    if ((model->needs & NEEDS_DEBTS) && has_short_rows(&system->loans) && !has_bit(preparation->disabled, FAST_PUSHES))
        add_debts(preparation);
    if (model->needs & NEEDS_PACKED_HOLDINGS) {
        const Sparse padded = packed(preparation->scratch, &system->securities);
        pack_matrix(preparation->packed, MATRIX_PACKED_HOLDINGS, &padded, false);
    }
}
