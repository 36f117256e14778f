/* The cuBLAS path: all points of a channel iterate together, and finished ones leave the products. */
#include "host/gpu/module/gpu.h"

/* To cuBLAS, which is column-major, the state is points by rows, and a row-major matrix is its own transpose. So
 * out = in M' needs no transposing, and the holders, which are the holdings transposed, do. */
static GpuStatus multiply(Gpu *gpu, const Schedule *schedule, const Launch *launch, Product product) {
    const Matrix *shape = &launch->job.system.matrices[product.matrix], *dense = dense_operand(&launch->job, product);
    const cublasOperation_t operation = dense == shape ? CUBLAS_OP_N : CUBLAS_OP_T;
    const size_t row_size = (size_t)launch->width * schedule->number_size;
    const void *d_in = (char *)launch->state + (size_t)product.in * row_size;
    void *d_out = (char *)launch->state + (size_t)product.out * row_size;
    if (launch->single)
        return BLAS(gpu->message, cublasSgemm, gpu->blas, CUBLAS_OP_N, operation, launch->active, shape->rows,
                    shape->columns, &(float){1}, d_in, launch->width, dense->dense, dense->columns, &(float){0}, d_out,
                    launch->width);
    return BLAS(gpu->message, cublasDgemm, gpu->blas, CUBLAS_OP_N, operation, launch->active, shape->rows,
                shape->columns, &(double){1}, d_in, launch->width, dense->dense, dense->columns, &(double){0}, d_out,
                launch->width);
}

/* Moves the live points to the front, and narrows `active` to them. */
static GpuStatus compact(Gpu *gpu, Channel *channel) {
    const int32_t *counters = channel->buffers[PINNED_COUNTERS].bytes;
    TRY(launch_kernel(gpu, channel, gpu_kernels().pair_off, 1, EXCHANGE_BYTES));
    TRY(fetch_counters(gpu, channel));
    TRY(CUDA(gpu->message, cudaStreamSynchronize, channel->stream));
    channel->launch.active = (counters[COUNT_LIVE] + WARP - 1) / WARP * WARP;
    return counters[COUNT_STRAYS] ? launch_kernel(gpu, channel, gpu_kernels().exchange, counters[COUNT_STRAYS], 0)
                                  : GPU_DONE;
}

static GpuStatus iterate(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    Launch *launch = &channel->launch;
    for (launch->stage = 0; launch->stage < schedule->program.products; launch->stage++) {
        TRY(multiply(gpu, schedule, launch, schedule->program.product(&launch->job, launch->stage)));
        TRY(launch_kernel(gpu, channel, schedule->program.update, launch->active / WARP, EXCHANGE_BYTES));
    }
    TRY(launch_kernel(gpu, channel, schedule->program.close, launch->active / WARP, EXCHANGE_BYTES));
    return compact(gpu, channel);
}

GpuStatus run_batched(Gpu *gpu, const Schedule *schedule, Channel *channel) {
    Launch *launch = &channel->launch;
    TRY(use_blas(gpu, channel->stream));
    TRY(launch_kernel(gpu, channel, schedule->program.begin, launch->width / WARP, EXCHANGE_BYTES));
    TRY(compact(gpu, channel));
    while (launch->active)
        TRY(iterate(gpu, schedule, channel));
    return launch_kernel(gpu, channel, schedule->program.finish, launch->width / WARP, EXCHANGE_BYTES);
}
