/* The tile programs on the CPU's vector units. */
#include "host/core/evaluator/backend.h"
#include "host/core/evaluator/packing.h"
#include "kernels/cpu/cpu.h"
#include "kernels/models/draws.h"

enum { DRAWS_PER_PIECE = 512 };

typedef struct {
    Backend base;
    Isa isa;
    Crew *crew;
    Scope *workspace_scope;
    char *workspace;
    size_t workspace_size;
} Cpu;

typedef struct {
    const CpuProgram *program;
    const Job *job;
    CpuQueue queue;
    char *workspace;
    size_t each;
} Shift;

/* A register-blocked product wins once the loans outgrow the first-level cache and are mostly non-zero. */
static bool wants_dense(const Backend *backend, bool single, int slot, const Sparse *matrix) {
    (void)backend, (void)single;
    return slot == MATRIX_LOANS && matrix->rows >= 128 && sparse_cells(matrix) >= 0.5 * matrix->rows * matrix->columns;
}

static char *reserve_workspace(Cpu *cpu, size_t size) {
    if (cpu->workspace_size < size) {
        scope_close(cpu->workspace_scope);
        cpu->workspace_scope = NULL;
        cpu->workspace_size = 0;
        cpu->workspace = scope_alloc_dense(cpu->workspace_scope = scope_child(cpu->base.scope), size);
        cpu->workspace_size = size;
    }
    return cpu->workspace;
}

/* Drawn here, and not in the programs, so that the values do not depend on the instruction set. */
static void draw_some(void *argument, int piece, int worker) {
    const Job *job = argument;
    (void)worker;
    for (int k = piece * DRAWS_PER_PIECE; k < LESSER((piece + 1) * DRAWS_PER_PIECE, job->count); k++)
        draw_point(job, job->positions[k]);
}

static void run_tiles(void *argument, int piece, int worker) {
    Shift *shift = argument;
    (void)worker;
    shift->program->run(shift->job, &shift->queue, shift->workspace + shift->each * (size_t)piece);
}

static void run(Backend *backend, Task *task) {
    Cpu *cpu = (Cpu *)backend;
    Job *job = &task->job;
    if (!job->count)
        return;
    const int threads = LESSER(crew_size(cpu->crew), job->count / CPU_MOST_LANES + 1);
    Shift shift = {cpu_program(task->program, cpu->isa, task->single), job, {0, threads}};
    shift.each = (shift.program->workspace_bytes(job) / 4096 + 1) * 4096;
    shift.workspace = reserve_workspace(cpu, shift.each * (size_t)threads);
    if (job->drawn || job->mix.drawn)
        crew_share(cpu->crew, (job->count + DRAWS_PER_PIECE - 1) / DRAWS_PER_PIECE, draw_some, job);
    crew_share(cpu->crew, threads, run_tiles, &shift);
}

Backend *cpu_backend(Scope *scope, BackendChoice choice, Crew *crew) {
    Cpu *cpu = NEW(scope, Cpu, 1);
    cpu->isa = choice.isa >= 0 ? (Isa)choice.isa : widest_isa();
    cpu->crew = crew;
    if (!isa_available(cpu->isa))
        fail("this processor does not have %s", isa_names[cpu->isa]);
    cpu->base = (Backend){.scope = scope,
                          .kind = BACKEND_CPU,
                          .name = scope_text(scope, "%s (%s)", processor_name(scope), isa_names[cpu->isa]),
                          .batch_points = 8192 * LESSER(crew_size(crew) + 2, 16),
                          .wants_dense = wants_dense,
                          .add_own_matrices = add_packed_matrices,
                          .place = leave_in_place,
                          .run = run};
    return &cpu->base;
}
