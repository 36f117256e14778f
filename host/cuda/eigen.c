/* The overlap matrix by cuBLAS, and its leading eigenvector by cuSOLVER. */
#include "host/cuda/gpu.h"

enum { FACTOR, OVERLAP, VALUES, INFO, WORKSPACE, EIGEN_BUFFERS };

typedef struct {
    Gpu *gpu;
    cudaStream_t stream;
    cusolverDnHandle_t solver;
    Buffer buffers[EIGEN_BUFFERS];
    int rows;
} Problem;

#define SOLVER(gpu, function, ...) solver_status((gpu)->message, #function, (gpu)->libraries.function(__VA_ARGS__))

static GpuStatus solver_status(char *message, const char *call, cusolverStatus_t status) {
    if (status == CUSOLVER_STATUS_SUCCESS)
        return GPU_DONE;
    gpu_failure(message, "%s failed with cuSOLVER status %d", call, (int)status);
    return status == CUSOLVER_STATUS_ALLOC_FAILED ? GPU_OUT_OF_MEMORY : GPU_FAILED;
}

/* The row-major factor F is F' to cuBLAS, so F F' is its transposed product. Only the lower triangle is filled. */
static GpuStatus form_overlap(Problem *problem, const double *factor, int columns, bool hollow) {
    Gpu *gpu = problem->gpu;
    const int rows = problem->rows;
    const size_t row_size = (size_t)rows * sizeof(double);
    TRY(buffer_reserve(gpu, &problem->buffers[FACTOR], row_size * (size_t)columns, false));
    TRY(buffer_reserve(gpu, &problem->buffers[OVERLAP], row_size * (size_t)rows, false));
    double *d_factor = problem->buffers[FACTOR].bytes, *d_overlap = problem->buffers[OVERLAP].bytes;
    TRY(CUDA(gpu->message, cudaMemcpyAsync, d_factor, factor, row_size * (size_t)columns, cudaMemcpyHostToDevice,
             problem->stream));
    TRY(CUDA(gpu->message, cudaMemsetAsync, d_overlap, 0, row_size * (size_t)rows, problem->stream));
    TRY(use_blas(gpu));
    TRY(BLAS(gpu, cublasDsyrk, gpu->blas, CUBLAS_FILL_MODE_LOWER, CUBLAS_OP_T, rows, columns, &(double){1}, d_factor,
             columns, &(double){0}, d_overlap, rows));
    return hollow ? BLAS(gpu, cublasDscal, gpu->blas, rows, &(double){0}, d_overlap, rows + 1) : GPU_DONE;
}

static GpuStatus decompose(Problem *problem) {
    Gpu *gpu = problem->gpu;
    cusolverDnHandle_t solver = NULL;
    int workspace = 0;
    TRY(buffer_reserve(gpu, &problem->buffers[VALUES], (size_t)problem->rows * sizeof(double), false));
    TRY(buffer_reserve(gpu, &problem->buffers[INFO], sizeof(int), false));
    /* On a card whose memory is taken, it reports that it is not initialised, or an internal error. */
    if (SOLVER(gpu, cusolverDnCreate, &solver) != GPU_DONE)
        return GPU_OUT_OF_MEMORY;
    problem->solver = solver;
    double *d_overlap = problem->buffers[OVERLAP].bytes, *d_values = problem->buffers[VALUES].bytes;
    TRY(SOLVER(gpu, cusolverDnSetStream, solver, problem->stream));
    TRY(SOLVER(gpu, cusolverDnDsyevd_bufferSize, solver, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER,
               problem->rows, d_overlap, problem->rows, d_values, &workspace));
    TRY(buffer_reserve(gpu, &problem->buffers[WORKSPACE], (size_t)workspace * sizeof(double), false));
    return SOLVER(gpu, cusolverDnDsyevd, solver, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, problem->rows,
                  d_overlap, problem->rows, d_values, problem->buffers[WORKSPACE].bytes, workspace,
                  problem->buffers[INFO].bytes);
}

/* Eigenvalues come in rising order, each with its vector as a column. */
static GpuStatus fetch_leading(const Problem *problem, double *vector, double top[2]) {
    char *message = problem->gpu->message;
    const size_t rows = (size_t)problem->rows;
    const double *d_vectors = problem->buffers[OVERLAP].bytes, *d_values = problem->buffers[VALUES].bytes;
    double last_two[2];
    int info = -1;
    TRY(CUDA(message, cudaStreamSynchronize, problem->stream));
    TRY(CUDA(message, cudaMemcpy, &info, problem->buffers[INFO].bytes, sizeof info, cudaMemcpyDeviceToHost));
    if (info != 0)
        return gpu_failure(message, "cusolverDnDsyevd did not converge on the overlap matrix (info %d)", info);
    TRY(CUDA(message, cudaMemcpy, last_two, d_values + rows - 2, sizeof last_two, cudaMemcpyDeviceToHost));
    top[0] = last_two[1];
    top[1] = last_two[0];
    return CUDA(message, cudaMemcpy, vector, d_vectors + (rows - 1) * rows, rows * sizeof *vector,
                cudaMemcpyDeviceToHost);
}

GpuStatus gpu_eigen(Gpu *gpu, const double *factor, int rows, int columns, bool hollow, double *vector, double top[2]) {
    Problem problem = {.gpu = gpu, .stream = gpu->stream, .rows = rows};
    TRY(CUDA(gpu->message, cudaSetDevice, gpu->device));
    TRY(load_solver(gpu));
    GpuStatus status = form_overlap(&problem, factor, columns, hollow);
    if (status == GPU_DONE)
        status = decompose(&problem);
    if (status == GPU_DONE)
        status = fetch_leading(&problem, vector, top);
    if (problem.solver)
        status = first_failure(status, SOLVER(gpu, cusolverDnDestroy, problem.solver));
    for (int buffer = 0; buffer < EIGEN_BUFFERS; buffer++)
        status = first_failure(status, buffer_free(gpu, &problem.buffers[buffer]));
    return status;
}
