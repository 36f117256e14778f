/* The leading eigenvector of F F', or of F F' less its diagonal, for a sparse F without negative entries. */
#pragma once

#include "host/core/base/sparse.h"

typedef struct {
    double *vector; /* of unit length and non-negative; all zero if the matrix is */
    double first, second, trace;
    int parts; /* into which the rows with entries fall, when linked by shared columns */
    bool tied;
} Eigen;

/* Another way to the same answer, for a dense row-major F. It fills `vector` and the two largest eigenvalues, or
 * returns false to leave the work to the CPU. */
typedef struct {
    bool (*solve)(void *context, const double *factor, int rows, int columns, bool hollow, double *vector,
                  double top[2]);
    void *context;
} DenseEigenSolver;

/* Without a `dense` solver, the square matrix is never formed. */
Eigen leading_eigenvector(Arena *arena, const Sparse *factor, bool hollow, const DenseEigenSolver *dense);
