/* Chooses a call's path, where its state lives, and how much goes into one launch. */
#include "host/cuda/gpu.h"
#include "programs.h"

#include <string.h>

#define DECLARE(name) GpuProgram gpu_##name##_f64(void), gpu_##name##_f32(void);
EACH_PROGRAM(DECLARE)

#define ENTRY(name) {#name, gpu_##name##_f64, gpu_##name##_f32},
static const struct {
    const char *name;
    GpuProgram (*f64)(void), (*f32)(void);
} programs[] = {EACH_PROGRAM(ENTRY)};

/* Multiply-adds per multiprocessor in one launch. A workstation card does two in double precision per clock, so by
 * arithmetic this is about a tenth of a second, well inside the two seconds that a display's watchdog allows. */
static const double LAUNCH_WORK = 3e8;
/* One step of one tile cannot be cut short, so a system that needs more than this for it is left to the CPU. */
static const double MOST_TILE_WORK = 3e9;
enum { MOST_POINTS = 1 << 17, MOST_BUDGET = 1 << 14 };

const Matrix *dense_operand(const Job *job, Product product) {
    return &job->system.matrices[product.matrix == MATRIX_HOLDERS ? MATRIX_HOLDINGS : product.matrix];
}

static GpuStatus choose_path(Gpu *gpu, Schedule *schedule) {
    const GpuCall *call = schedule->call;
    const Matrix *matrix =
        schedule->program.products ? dense_operand(call->job, schedule->program.product(call->job, 0)) : NULL;
    if (!matrix || !matrix->dense || gpu->usage->without_blas)
        return GPU_DONE;
    /* cuBLAS takes its workspace first, so that the chunks are sized from what it leaves. */
    const GpuStatus status = use_blas(gpu);
    gpu->usage->without_blas = status != GPU_FAILED && call->path == GPU_PATH_AUTO ? (int)status : GPU_DONE;
    schedule->with_blas = status == GPU_DONE;
    schedule->work += schedule->with_blas ? (double)matrix->rows * matrix->columns : 0;
    return gpu->usage->without_blas ? GPU_DONE : status;
}

/* A kernel's limit of shared memory belongs to the whole process. It only ever gets the device's own, so evaluators on
 * other threads cannot lower it between this and a launch. */
static GpuStatus place_state(Gpu *gpu, Schedule *schedule) {
    const size_t wanted = EXCHANGE_BYTES + (size_t)schedule->rows * schedule->number_size * LANES;
    schedule->in_shared = wanted <= gpu->shared_bytes;
    schedule->fused = schedule->in_shared ? schedule->program.fused_in_shared : schedule->program.fused_in_global;
    schedule->shared_bytes = schedule->in_shared ? wanted : EXCHANGE_BYTES;
    gpu->usage->shared_bytes = (int64_t)fmax((double)gpu->usage->shared_bytes, (double)schedule->shared_bytes);
    if (schedule->in_shared)
        TRY(CUDA(gpu->message, cudaFuncSetAttribute, schedule->fused, cudaFuncAttributeMaxDynamicSharedMemorySize,
                 (int)gpu->shared_bytes));
    return CUDA(gpu->message, cudaOccupancyMaxActiveBlocksPerMultiprocessor, &schedule->blocks_at_once, schedule->fused,
                BLOCK_THREADS, schedule->shared_bytes);
}

/* Blocks share one queue of points, so there are no more of them than can run at once. */
GpuStatus launch_fused(Gpu *gpu, const Schedule *schedule, Launch *launch, int tiles) {
    const double steps = LAUNCH_WORK / (schedule->work * LANES);
    const int most = gpu->multiprocessors * (int)fmax(fmin(schedule->blocks_at_once, steps), 1);
    launch->blocks = tiles < most ? tiles : most;
    launch->budget = (int)fmax(1, fmin(MOST_BUDGET, steps / blocks_for(launch->blocks, gpu->multiprocessors)));
    return launch_kernel(gpu, launch, schedule->fused, launch->blocks, schedule->shared_bytes);
}

GpuStatus make_schedule(Gpu *gpu, const GpuCall *call, Schedule *schedule) {
    size_t k = 0;
    while (strcmp(programs[k].name, call->program) != 0)
        if (++k == sizeof programs / sizeof *programs)
            return gpu_failure(gpu->message, "no kernel for %s", call->program);
    *schedule = (Schedule){.call = call,
                           .program = call->single ? programs[k].f32() : programs[k].f64(),
                           .number_size = call->single ? sizeof(float) : sizeof(double)};
    schedule->rows = schedule->program.rows(call->job);
    schedule->work = schedule->program.work(call->job);
    if (schedule->work * LANES > MOST_TILE_WORK)
        return gpu_failure(gpu->message,
                           "this system is too large for a GPU: one step could outlast a display's watchdog");
    TRY(choose_path(gpu, schedule));
    /* The kernels address the state with 32 bits, and begin or finish a whole chunk in one launch. */
    const double points = fmin((double)INT32_MAX / schedule->rows, gpu->multiprocessors * LAUNCH_WORK / schedule->work);
    schedule->points = LANES * (int)fmax(1, fmin(MOST_POINTS, points) / LANES);
    return schedule->with_blas ? GPU_DONE : place_state(gpu, schedule);
}
