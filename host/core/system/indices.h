/* Cont and Schaanning's measures of a bank's overlap with the others. */
#pragma once

#include "host/core/maths/eigen.h"
#include "host/core/system/system.h"

enum { INDEX_ERI, INDEX_SIZE, INDEX_NOMINAL, INDEX_COSINE, INDEX_ICI, INDEX_COUNT };
/* In that order, then NULL. */
extern const char *const index_names[INDEX_COUNT + 1];

/* `depths` are needed for ERI and ICI only. For size, only the vector is set. */
Eigen bank_index(Arena *arena, const System *system, const double *depths, int index, const DenseEigenSolver *dense);
void warn_if_ill_defined(const Eigen *eigen, int index);
