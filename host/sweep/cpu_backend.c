#include "host/sweep/backend.h"
#include "host/sweep/packing.h"
#include "kernels/cpu/cpu.h"
#include "kernels/models/draws.h"

#include <omp.h>

typedef struct {
    Backend base;
    Isa isa;
    Scope *workspace_scope, *kept_scope;
    char *workspace;
    size_t workspace_size;
    Batch kept;
} Cpu;

/* A register-blocked product wins once the loans outgrow the first-level cache and are mostly non-zero. */
static bool wants_dense(const Backend *backend, int slot, const Sparse *matrix) {
    (void)backend;
    return slot == MATRIX_LOANS && matrix->rows >= 128 && sparse_cells(matrix) >= 0.5 * matrix->rows * matrix->columns;
}

static Scope *renew(Scope *parent, Scope **scope) {
    scope_close(*scope);
    *scope = NULL;
    return *scope = scope_child(parent);
}

static void connect_stages(Cpu *cpu, Task *task) {
    Job *job = &task->job;
    if (task->keep && cpu->kept.stride < job->count)
        cpu->kept = batch_new(renew(cpu->base.scope, &cpu->kept_scope), task->columns, job->count);
    if (task->keep) {
        job->out = cpu->kept.values;
        job->out_stride = cpu->kept.stride;
    }
    job->upstream.values = cpu->kept.values;
    job->upstream.stride = cpu->kept.stride;
}

static void run(Backend *backend, Task *task) {
    Cpu *cpu = (Cpu *)backend;
    const CpuProgram *program = cpu_program(task->program, cpu->isa, backend->single);
    const size_t each = (program->workspace_bytes(&task->job) / 4096 + 1) * 4096;
    const int threads = LESSER(backend->threads, task->job.count / CPU_MOST_LANES + 1);
    CpuQueue queue = {0, threads};
    connect_stages(cpu, task);
    if (cpu->workspace_size < each * (size_t)threads) {
        cpu->workspace = scope_alloc_aligned(renew(backend->scope, &cpu->workspace_scope), each * (size_t)threads);
        cpu->workspace_size = each * (size_t)threads;
    }
    /* Drawn here, and not in the programs, so that the values do not depend on the instruction set. */
    if (job_has_draws(&task->job)) {
#pragma omp parallel for num_threads(threads)
        for (int position = 0; position < task->job.count; position++)
            draw_point(&task->job, position);
    }
#pragma omp parallel num_threads(threads)
    program->run(&task->job, &queue, cpu->workspace + each * (size_t)omp_get_thread_num());
}

Backend *cpu_backend(Scope *scope, BackendChoice choice) {
    Cpu *cpu = NEW(scope, Cpu, 1);
    cpu->isa = choice.isa >= 0 ? (Isa)choice.isa : widest_isa();
    if (!isa_available(cpu->isa))
        fail("this processor does not have %s", isa_names[cpu->isa]);
    const int threads = thread_count(choice);
    cpu->base = (Backend){.scope = scope,
                          .kind = BACKEND_CPU,
                          .device = scope_text(scope, "%s (%s)", processor_name(scope), isa_names[cpu->isa]),
                          .single = choice.single,
                          .threads = threads,
                          .batch_points = 8192 * LESSER(threads + 2, 16),
                          .wants_dense = wants_dense,
                          .add_own_matrices = add_packed_matrices,
                          .stage = stage_in_place,
                          .run = run};
    return &cpu->base;
}
