/* The tile programs on the CPU's vector units. */
#include "host/core/evaluator/backend.h"
#include "host/core/evaluator/packing.h"
#include "kernels/common/draws.h"

enum { DRAWS_PER_PIECE = 512 };

typedef struct {
    Backend base;
    Isa isa;
    Arena *workspace_arena;
    char *workspace;
    size_t workspace_size;
} Cpu;

typedef struct {
    const CpuProgram *program;
    const Job *job;
    CpuQueue queue;
    char *workspace;
    size_t each;
} SharedWork;

/* A register-blocked product wins once the loans outgrow the first-level cache and are mostly non-zero. */
static bool wants_dense(const Backend *backend, UNUSED bool single, int slot, const Sparse *matrix) {
    return slot == MATRIX_LOANS && matrix->rows >= FEWEST_DENSE_ROWS &&
           sparse_cells(matrix) >= LEAST_DENSE_SHARE * matrix->rows * matrix->columns &&
           !has_bit(backend->disabled, FAST_DENSE_PRODUCT);
}

static char *reserve_workspace(Cpu *cpu, size_t size) {
    if (cpu->workspace_size < size) {
        arena_close(cpu->workspace_arena);
        cpu->workspace_arena = NULL;
        cpu->workspace_size = 0;
        cpu->workspace = arena_alloc_aligned(cpu->workspace_arena = arena_child(cpu->base.arena), size);
        cpu->workspace_size = size;
    }
    return cpu->workspace;
}

/* Drawn here, and not in the programs, so that the values do not depend on the instruction set. */
static void draw_some(void *argument, int piece, UNUSED int worker) {
    const Job *job = argument;
    for (int k = piece * DRAWS_PER_PIECE; k < LESSER((piece + 1) * DRAWS_PER_PIECE, job->count); k++)
        draw_point(job, job->positions[k]);
}

static void draw(Backend *backend, Job *job) {
    if (job->drawn || job->mix.drawn)
        pool_run(backend->pool, (job->count + DRAWS_PER_PIECE - 1) / DRAWS_PER_PIECE, draw_some, job);
    job->drawn = 0;
    job->mix.drawn = false;
}

static void run_tiles(void *argument, int piece, UNUSED int worker) {
    SharedWork *work = argument;
    work->program->run(work->job, &work->queue, work->workspace + work->each * (size_t)piece);
}

static void run(Backend *backend, KernelCall *call) {
    Cpu *cpu = (Cpu *)backend;
    Job *job = &call->job;
    if (!job->count)
        return;
    const int threads = LESSER(pool_size(backend->pool), job->count / CPU_MOST_LANES + 1);
    SharedWork work = {cpu_program(call->program, cpu->isa, call->single), job, {0, threads, backend->uses}};
    work.each = (work.program->workspace_bytes(job) / 4096 + 1) * 4096;
    work.workspace = reserve_workspace(cpu, work.each * (size_t)threads);
    pool_run(backend->pool, threads, run_tiles, &work);
}

Backend *cpu_backend(Arena *arena, BackendChoice choice, ThreadPool *pool) {
    Cpu *cpu = NEW(arena, Cpu, 1);
    cpu->isa = choice.isa >= 0 ? (Isa)choice.isa : widest_isa();
    if (!isa_available(cpu->isa))
        fail("this processor, or this build, does not have %s", isa_names[cpu->isa]);
    cpu->base = (Backend){.arena = arena,
                          .kind = BACKEND_CPU,
                          .name = arena_text(arena, "%s (%s)", processor_name(arena), isa_names[cpu->isa]),
                          .batch_points = 8192 * LESSER(pool_size(pool) + 2, 16),
                          .pool = pool,
                          .wants_dense = wants_dense,
                          .add_own_matrices = add_packed_matrices,
                          .place = leave_in_place,
                          .draw = draw,
                          .run = run};
    return &cpu->base;
}
