/* Cont and Schaanning's measures of a bank's overlap with the others. */
#pragma once

#include "host/core/maths/eigen.h"
#include "host/core/system/system.h"
#include "kernels/job.h"

/* In the order of the INDEX_ constants, then NULL. */
extern const char *const index_names[INDEX_COUNT + 1];

/* `depths` are needed for ERI and ICI only. For size, only the vector is set. */
Eigen bank_index(Scope *scope, const System *system, const double *depths, int index, const DenseEigenSolver *dense);
void warn_if_ill_defined(const Eigen *eigen, int index);
