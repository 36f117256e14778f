// cuBLAS and cuSOLVER, on OpenBLAS: column-major, asynchronous, and strict about dimensions and workspace.
// The module finds these by name, through links to itself.
#pragma GCC visibility push(default)
#include <cublas_v2.h>
#include <cusolverDn.h>
#pragma GCC visibility pop

#include "emulator.h"

#include <algorithm>
#include <cblas.h>
#include <cstring>
#define LAPACK_COMPLEX_CPP
#include <complex>
#include <lapacke.h>

struct cublasContext {
    cudaStream_t stream = nullptr;
};

struct cusolverDnContext {
    cudaStream_t stream = nullptr;
};

using namespace emulator;

namespace {

// Returns whether the leading dimension is allowed, and aborts if the matrix is not all in device memory.
template <typename Number> bool fits(const Number *matrix, int rows, int columns, int leading) {
    if (rows < 0 || columns < 0 || leading < std::max(1, rows))
        return false;
    if (rows && columns)
        require_on_device(matrix, (static_cast<size_t>(leading) * (columns - 1) + rows) * sizeof(Number));
    return true;
}

template <typename Number>
bool fits(const Number *matrix, cublasOperation_t operation, int rows, int columns, int leading) {
    return operation == CUBLAS_OP_N
               ? fits(matrix, rows, columns, leading)
               : fits(matrix, columns, rows, leading); // NOLINT(readability-suspicious-call-argument)
}

CBLAS_TRANSPOSE as_cblas(cublasOperation_t operation) {
    return operation == CUBLAS_OP_N ? CblasNoTrans : CblasTrans;
}

template <typename Number, typename Multiply>
cublasStatus_t gemm(Multiply multiply, cublasHandle_t handle, cublasOperation_t transa, cublasOperation_t transb, int m,
                    int n, int k, Number alpha, const Number *a, int lda, const Number *b, int ldb, Number beta,
                    Number *c, int ldc) {
    if (!fits(a, transa, m, k, lda) || !fits(b, transb, k, n, ldb) || !fits(c, m, n, ldc))
        return CUBLAS_STATUS_INVALID_VALUE;
    enqueue(handle->stream, [=] {
        multiply(CblasColMajor, as_cblas(transa), as_cblas(transb), m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
    });
    return CUBLAS_STATUS_SUCCESS;
}

int eigen_workspace(int n) {
    return 1 + 6 * n + 2 * n * n;
}

} // namespace

#define MAY_FAIL(status)                                                                                               \
    const Turn turn;                                                                                                   \
    if (injected(__func__))                                                                                            \
    return status

const char *cublasGetStatusString(cublasStatus_t status) {
    return status == CUBLAS_STATUS_INVALID_VALUE ? "invalid value" : "emulated error";
}

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    MAY_FAIL(CUBLAS_STATUS_NOT_INITIALIZED);
    if (setting("EMULATOR_NO_LIBRARIES", 0))
        return CUBLAS_STATUS_NOT_INITIALIZED;
    *handle = new cublasContext;
    acquire();
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    const Turn before;
    drain_all();
    delete handle;
    release();
    MAY_FAIL(CUBLAS_STATUS_INTERNAL_ERROR);
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t streamId) {
    MAY_FAIL(CUBLAS_STATUS_INTERNAL_ERROR);
    handle->stream = streamId;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t transa, cublasOperation_t transb, int m, int n,
                           int k, const double *alpha, const double *A, int lda, const double *B, int ldb,
                           const double *beta, double *C, int ldc) {
    MAY_FAIL(CUBLAS_STATUS_EXECUTION_FAILED);
    return gemm(cblas_dgemm, handle, transa, transb, m, n, k, *alpha, A, lda, B, ldb, *beta, C, ldc);
}

cublasStatus_t cublasSgemm(cublasHandle_t handle, cublasOperation_t transa, cublasOperation_t transb, int m, int n,
                           int k, const float *alpha, const float *A, int lda, const float *B, int ldb,
                           const float *beta, float *C, int ldc) {
    MAY_FAIL(CUBLAS_STATUS_EXECUTION_FAILED);
    return gemm(cblas_sgemm, handle, transa, transb, m, n, k, *alpha, A, lda, B, ldb, *beta, C, ldc);
}

cublasStatus_t cublasDsyrk(cublasHandle_t handle, cublasFillMode_t uplo, cublasOperation_t trans, int n, int k,
                           const double *alpha, const double *A, int lda, const double *beta, double *C, int ldc) {
    MAY_FAIL(CUBLAS_STATUS_EXECUTION_FAILED);
    if (!fits(A, trans, n, k, lda) || !fits(C, n, n, ldc))
        return CUBLAS_STATUS_INVALID_VALUE;
    enqueue(handle->stream, [=, times = *alpha, keep = *beta] {
        cblas_dsyrk(CblasColMajor, uplo == CUBLAS_FILL_MODE_LOWER ? CblasLower : CblasUpper, as_cblas(trans), n, k,
                    times, A, lda, keep, C, ldc);
    });
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDscal(cublasHandle_t handle, int n, const double *alpha, double *x, int incx) {
    MAY_FAIL(CUBLAS_STATUS_EXECUTION_FAILED);
    if (!fits(x, 1, n, incx))
        return CUBLAS_STATUS_INVALID_VALUE;
    enqueue(handle->stream, [=, times = *alpha] { cblas_dscal(n, times, x, incx); });
    return CUBLAS_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle) {
    MAY_FAIL(CUSOLVER_STATUS_NOT_INITIALIZED);
    if (setting("EMULATOR_NO_LIBRARIES", 0))
        return CUSOLVER_STATUS_INTERNAL_ERROR;
    *handle = new cusolverDnContext;
    acquire();
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
    delete handle;
    release();
    MAY_FAIL(CUSOLVER_STATUS_INTERNAL_ERROR);
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t streamId) {
    MAY_FAIL(CUSOLVER_STATUS_INTERNAL_ERROR);
    handle->stream = streamId;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDsyevd_bufferSize(cusolverDnHandle_t, cusolverEigMode_t, cublasFillMode_t, int n,
                                             const double *A, int lda, const double *W, int *lwork) {
    MAY_FAIL(CUSOLVER_STATUS_INTERNAL_ERROR);
    if (!fits(A, n, n, lda) || !fits(W, n, 1, n))
        return CUSOLVER_STATUS_INVALID_VALUE;
    *lwork = eigen_workspace(n);
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDsyevd(cusolverDnHandle_t handle, cusolverEigMode_t jobz, cublasFillMode_t uplo, int n,
                                  double *A, int lda, double *W, double *work, int lwork, int *info) {
    MAY_FAIL(CUSOLVER_STATUS_EXECUTION_FAILED);
    if (!fits(A, n, n, lda) || !fits(W, n, 1, n) || lwork < eigen_workspace(n) || !fits(work, lwork, 1, lwork) ||
        !fits(info, 1, 1, 1))
        return CUSOLVER_STATUS_INVALID_VALUE;
    enqueue(handle->stream, [=] {
        *info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, jobz == CUSOLVER_EIG_MODE_VECTOR ? 'V' : 'N',
                               uplo == CUBLAS_FILL_MODE_LOWER ? 'L' : 'U', n, A, lda, W);
        memset(work, 0xFF, static_cast<size_t>(lwork) * sizeof *work);
    });
    return CUSOLVER_STATUS_SUCCESS;
}
