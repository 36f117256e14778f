#include "host/run/run.h"

#include "host/core/questions/spot_check.h"
#include "host/run/resume.h"

Evaluator *announce_evaluator(Arena *arena, const Plan *plan, BackendChoice choice) {
    Evaluator *evaluator = evaluator_open(arena, plan, choice);
    const Platform *platform = &evaluator->platform;
    if (platform->kind != BACKEND_CUDA && (choice.devices || choice.gpu_path != GPU_PATH_AUTO))
        warn("--%s has no effect on the %s back end", choice.devices ? "device" : "gpu-path",
             backend_names[platform->kind]);
    if (platform->kind != BACKEND_CPU && choice.isa >= 0)
        warn("--isa has no effect on the %s back end", backend_names[platform->kind]);
    inform("back end: %s, %s, on %s%s%s", backend_names[platform->kind], precision_names[platform->precision],
           platform->device, platform->reason ? ", because " : "", platform->reason ? platform->reason : "");
    return evaluator;
}

const char *cluster_inputs(Arena *arena, const Sweep *sweep, const Evaluator *evaluator) {
    const char *text = backend_names[evaluator->platform.kind], *name;
    json_t *hash, *inputs = plan_inputs(arena, sweep, evaluator->plan);
    json_object_foreach(inputs, name, hash) {
        text = arena_text(arena, "%s %s", text, json_string_value(hash));
    }
    return text;
}

typedef struct {
    Sink base;
    SpotCheck *check;
} CheckSink;

static void check_batch(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    SpotCheck *check = ((CheckSink *)sink)->check;
    check->base.add(&check->base, batch);
    spot_check_require(check);
}

RunResult run_grid(Arena *arena, const RunRequest *asked) {
    RunRequest *request = NEW(arena, RunRequest, 1);
    *request = *asked;
    if (asked->folder && asked->options.resume)
        request_as_begun(arena, request);
    const Plan *plan = plan_of(arena, request);
    if (request->folder)
        folder_check(arena, request, plan);
    RunResult result = {request->sweep, announce_evaluator(arena, plan, request->options.backend)};
    Sink *tables = request->in_memory ? tables_open(arena, request, result.evaluator) : NULL;
    Arena *folder_arena = arena_child(arena);
    Sink *folder = request->folder ? folder_open(folder_arena, request, result.evaluator) : NULL;
    /* A folder makes this check itself, and records it. */
    CheckSink *checker =
        MAKE(arena, CheckSink, {check_batch}, folder ? NULL : spot_check_open(arena, result.evaluator, 0));
    if (request->cluster && folder && folder->from < plan->grid.points)
        request->cluster->enlist(request->cluster, cluster_inputs(arena, request->sweep, result.evaluator));
    const Loop loop = {result.evaluator,
                       {plan->grid.points},
                       {checker->check ? &checker->base : NULL, folder, tables, request->sink},
                       .cluster = request->cluster,
                       .place = folder && !tables && !request->sink ? folder_move_to_card(folder) : RESULTS_ON_HOST};
    const double preparing = evaluator_account(result.evaluator).seconds, seconds = preparing + run_loop(arena, &loop);
    spot_check_close(checker->check);
    result.manifest = folder ? json_owned(arena, json_incref(folder_finish(folder, seconds))) : NULL;
    /* Tables may live long, and the folder must not stay locked for them. */
    arena_close(folder_arena);
    result.answer = tables ? tables_finish(tables) : result.answer;
    return result;
}
