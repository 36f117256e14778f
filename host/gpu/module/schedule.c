/* Chooses a task's path, its tile width, and how much goes into one launch. */
#include "host/gpu/module/gpu.h"
#include "kernels/programs.h"

#include <math.h>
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
enum { WORK_PER_ROW = 12, USUAL_ITERATIONS = 64, MOST_POINTS = 1 << 16 };

const Matrix *dense_operand(const Job *job, Product product) {
    return &job->system.matrices[product.matrix == MATRIX_HOLDERS ? MATRIX_HOLDINGS : product.matrix];
}

static void schedule_batched(const Gpu *gpu, Schedule *schedule) {
    const Job *job = schedule->task->job;
    const Matrix *matrix = dense_operand(job, schedule->program.product(job, 0));
    const double work = (double)matrix->rows * matrix->columns + (double)WORK_PER_ROW * schedule->rows;
    schedule->lanes = WARP;
    schedule->points = WARP * (int)fmax(1, fmin(MOST_POINTS, gpu->multiprocessors * LAUNCH_WORK / work) / WARP);
}

/* A tile of half a warp wastes nothing, because the other half works on another row. So it is the better choice
 * where only it fits in shared memory. */
static void schedule_fused(const Gpu *gpu, Schedule *schedule) {
    const Job *job = schedule->task->job;
    const size_t per_lane = (size_t)schedule->rows * schedule->number_size;
    const bool half_fits = EXCHANGE_BYTES + per_lane * WARP / 2 <= gpu->shared_bytes;
    schedule->lanes = half_fits && EXCHANGE_BYTES + per_lane * WARP > gpu->shared_bytes ? WARP / 2 : WARP;
    schedule->in_shared = half_fits;
    schedule->shared_bytes += half_fits ? per_lane * (size_t)schedule->lanes : 0;
    double work = (double)WORK_PER_ROW * schedule->rows +
                  (schedule->program.products ? 0 : job->system.matrices[MATRIX_LOANS].cells);
    for (int stage = 0; stage < schedule->program.products; stage++)
        work += job->system.matrices[schedule->program.product(job, stage).matrix].cells;
    const double iterations = fmax(1, LAUNCH_WORK / (work * schedule->lanes));
    schedule->budget = (int)fmin(iterations, USUAL_ITERATIONS);
    const double tiles = gpu->multiprocessors * floor(iterations / schedule->budget);
    schedule->points = (int)fmin(MOST_POINTS, tiles * schedule->lanes);
}

GpuStatus make_schedule(Gpu *gpu, const GpuTask *task, Schedule *schedule) {
    size_t k = 0;
    while (strcmp(programs[k].name, task->program) != 0)
        if (++k == sizeof programs / sizeof *programs)
            return gpu_failure(gpu->message, "no kernel for %s", task->program);
    *schedule = (Schedule){.task = task,
                           .program = task->single ? programs[k].f32() : programs[k].f64(),
                           .number_size = task->single ? sizeof(float) : sizeof(double),
                           .shared_bytes = EXCHANGE_BYTES};
    schedule->rows = schedule->program.rows(task->job);
    schedule->batched =
        schedule->program.products && dense_operand(task->job, schedule->program.product(task->job, 0))->dense;
    if (schedule->batched) {
        schedule_batched(gpu, schedule);
        return GPU_DONE;
    }
    schedule_fused(gpu, schedule);
    return CUDA(gpu->message, cudaFuncSetAttribute, schedule->program.fused,
                cudaFuncAttributeMaxDynamicSharedMemorySize, (int)schedule->shared_bytes);
}
