#include "host/core/system/overlap.h"

#include "host/core/base/errors.h"

const char *const index_names[INDEX_COUNT + 1] = {"eri", "size", "nominal", "cosine", "ici", NULL};

static double length_of(const double *values, int count) {
    double squares = 0;
    for (int k = 0; k < count; k++)
        squares += values[k] * values[k];
    return sqrt(squares);
}

static Eigen size_index(Arena *arena, const Sparse *securities) {
    const Eigen size = {.vector = sparse_row_sums(arena, securities), .first = NAN, .trace = NAN};
    const double length = length_of(size.vector, securities->rows);
    for (int i = 0; i < securities->rows && length > 0; i++)
        size.vector[i] /= length;
    return size;
}

Eigen bank_index(Arena *arena, const System *system, const double *depths, int index, const DenseEigenSolver *dense) {
    const Sparse *held = &system->securities;
    if (index == INDEX_SIZE)
        return size_index(arena, held);
    Sparse factor = *held;
    factor.value = NEW(arena, double, sparse_cells(held));
    for (int i = 0; i < held->rows; i++) {
        const double length =
            index == INDEX_COSINE ? length_of(held->value + held->start[i], held->start[i + 1] - held->start[i]) : 1;
        for (EACH_CELL(held, i, cell))
            factor.value[cell] = held->value[cell] /
                                 (index == INDEX_ERI || index == INDEX_ICI ? sqrt(depths[held->index[cell]]) : length);
    }
    return leading_eigenvector(arena, &factor, index == INDEX_ICI, dense);
}

void warn_if_ill_defined(const Eigen *eigen, int index) {
    if (eigen->parts > 1)
        warn("the overlap network falls into %d parts that share no marketable asset, so %s is 0 for the banks "
             "outside the leading part",
             eigen->parts, index_names[index]);
    if (eigen->tied)
        warn("the leading eigenvalue for %s is tied, so the index is one of many that fit", index_names[index]);
}
