/* Iterates a chunk's points in global memory until none is live. After each launch of the fused kernel, or each
 * iteration through cuBLAS, the live ones are packed together, so that the finished leave the work. */
#include "host/cuda/gpu.h"

/* To cuBLAS, which is column-major, the state is points by rows, and a row-major matrix is its own transpose. So
 * out = in M' needs no transposing, and the holders, which are the holdings transposed, do. */
static GpuStatus multiply(Gpu *gpu, const Schedule *schedule, const Launch *launch, Product product) {
    const Matrix *shape = &launch->job.system.matrices[product.matrix], *dense = dense_operand(&launch->job, product);
    const cublasOperation_t operation =
        (dense == shape) != PLANTED(FAULT_SWAPPED_TRANSPOSE) ? CUBLAS_OP_N : CUBLAS_OP_T;
    const size_t row_size = (size_t)launch->width * schedule->number_size;
    const void *d_in = (char *)launch->state + (size_t)product.in * row_size;
    void *d_out = (char *)launch->state + (size_t)product.out * row_size;
    if (launch->single)
        return BLAS(gpu, cublasSgemm, gpu->blas, CUBLAS_OP_N, operation, launch->active, shape->rows, shape->columns,
                    &(float){1}, d_in, launch->width, dense->dense, dense->columns, &(float){0}, d_out, launch->width);
    return BLAS(gpu, cublasDgemm, gpu->blas, CUBLAS_OP_N, operation, launch->active, shape->rows, shape->columns,
                &(double){1}, d_in, launch->width, dense->dense, dense->columns, &(double){0}, d_out, launch->width);
}

/* Moves the live points to the front, and narrows `active` to their tiles. */
static GpuStatus compact(Gpu *gpu, Launch *launch, int *live) {
    TRY(make_list(gpu, *launch));
    const int strays = gpu->counters[COUNT_STRAYS];
    *live = gpu->counters[COUNT_LISTED];
    launch->active = blocks_for(*live, LANES) * LANES;
    TRY(clear_counters(gpu));
    return strays ? launch_kernel(gpu, launch, gpu_kernels().exchange, strays, 0) : GPU_DONE;
}

static GpuStatus iterate_with_blas(Gpu *gpu, const Schedule *schedule, Launch *launch, int live) {
    for (launch->step = 0; launch->step < schedule->program.products; launch->step++) {
        TRY(multiply(gpu, schedule, launch, schedule->program.product(&launch->job, launch->step)));
        TRY(launch_kernel(gpu, launch, schedule->program.update, launch->active / LANES, EXCHANGE_BYTES));
    }
    gpu->usage->live_lanes += live;
    gpu->usage->all_lanes += launch->active;
    return launch_kernel(gpu, launch, schedule->program.close, launch->active / LANES, EXCHANGE_BYTES);
}

GpuStatus iterate_chunk(Gpu *gpu, const Schedule *schedule, Launch *launch) {
    TRY(clear_counters(gpu));
    for (int live = 0;;) {
        TRY(compact(gpu, launch, &live));
        if (!live)
            return GPU_DONE;
        TRY(require_wanted(gpu));
        TRY(schedule->with_blas ? iterate_with_blas(gpu, schedule, launch, live)
                                : launch_fused(gpu, schedule, launch, launch->active / LANES));
    }
}
