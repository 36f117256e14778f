/* Dense linear algebra, from Eigen. Unlike a BLAS it has no threads or settings that a host process would share, and
 * rounds the same way whatever the host does. Matrices are column-major. Each returns false if it cannot be done. */
#pragma once

#include <stdbool.h>

/* Of a symmetric tridiagonal matrix: the eigenvalues, rising, and the last one's vector. */
bool tridiagonal_eigen(int size, const double *diagonal, const double *beside, double *values, double *leading);
/* Rising. */
bool symmetric_eigenvalues(int size, const double *matrix, double *values);
/* Overwrites `matrix` with its factors. Solves matrix' x = `sums` and, unless it is NULL, matrix X = `square`, in
 * place. */
bool solve_both_ways(int size, double *matrix, double *sums, double *square);
