extern "C" {
#include "host/core/maths/dense.h"
}

#define EIGEN_DONT_PARALLELIZE
#define EIGEN_MPL2_ONLY
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

using Eigen::Map;
using Eigen::MatrixXd;
using Eigen::VectorXd;

bool tridiagonal_eigen(int size, const double *diagonal, const double *beside, double *values, double *leading) try {
    const Map<const VectorXd> along(diagonal, size), next(beside, size - 1);
    // The solver's test for convergence presumes entries of about 1.
    const double largest = std::max(along.lpNorm<Eigen::Infinity>(), size > 1 ? next.lpNorm<Eigen::Infinity>() : 0);
    const double scale = largest > 0 ? largest : 1;
    Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
    if (!std::isfinite(largest) || solver.computeFromTridiagonal(along / scale, next / scale).info() != Eigen::Success)
        return false;
    Map<VectorXd>(values, size) = solver.eigenvalues() * scale;
    Map<VectorXd>(leading, size) = solver.eigenvectors().col(size - 1);
    return true;
} catch (const std::bad_alloc &) {
    return false;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the map writes to it
bool symmetric_eigenvalues(int size, const double *matrix, double *values) try {
    const MatrixXd entries = Map<const MatrixXd>(matrix, size, size);
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(entries, Eigen::EigenvaluesOnly);
    if (solver.info() != Eigen::Success)
        return false;
    Map<VectorXd>(values, size) = solver.eigenvalues();
    return true;
} catch (const std::bad_alloc &) {
    return false;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the maps write to them
bool solve_both_ways(int size, double *matrix, double *sums, double *square) try {
    Map<MatrixXd> entries(matrix, size, size);
    const Eigen::PartialPivLU<Eigen::Ref<MatrixXd>> factors(entries);
    Map<VectorXd> vector(sums, size);
    vector = factors.transpose().solve(VectorXd(vector));
    if (square) {
        Map<MatrixXd> columns(square, size, size);
        columns = factors.solve(columns);
    }
    return vector.allFinite();
} catch (const std::bad_alloc &) {
    return false;
}
