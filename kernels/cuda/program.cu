// The kernels of one tile program, and what the host knows of them. Compiled once per program and precision.
#include "kernels/cuda/tile.cuh"

#include PROGRAM_HEADER

#include "kernels/cuda/in_global.cuh"
#include "kernels/cuda/in_shared.cuh"

#ifndef PROGRAM_WORK
#define PROGRAM_WORK(job) 0
#endif

static int rows_on_host(const Job *job) {
    return program_rows(job);
}

static double work_on_host(const Job *job) {
    double work = (double)WORK_PER_ROW * program_rows(job) + PROGRAM_WORK(job);
#if PROGRAM_PRODUCTS
    for (int step = 0; step < PROGRAM_PRODUCTS; step++)
        work += job->system.matrices[program_product(job, step).matrix].cells;
#endif
    return work + (job->mix.count ? job->system.matrices[MATRIX_BANK_SHOCK].cells : 0) +
           (double)periods(job) * job->system.matrices[MATRIX_HOLDINGS].cells;
}

#if PROGRAM_PRODUCTS
static Product product_on_host(const Job *job, int step) {
    return program_product(job, step);
}
#endif

extern "C" GpuProgram PROGRAM_SYMBOL(void) {
    GpuProgram program = {rows_on_host,
                          work_on_host,
                          NULL,
                          PROGRAM_PRODUCTS,
                          (const void *)begin,
                          (const void *)finish,
                          (const void *)fused_in_shared,
                          (const void *)fused_in_global,
                          NULL,
                          NULL,
                          NULL};
#ifdef PROGRAM_HAS_PERIODS
    program.next_period = (const void *)next_period;
#endif
#if PROGRAM_PRODUCTS
    program.product = product_on_host;
    program.update = (const void *)update;
    program.close = (const void *)close_iteration;
#endif
    return program;
}
