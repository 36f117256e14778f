#include "host/run/request.h"

#include "host/core/questions/differences.h"
#include "host/core/questions/review.h"

void request_frontier(Arena *arena, RunRequest *request, const char *const *pairs) {
    request->solve = flag_in(pairs, "solve");
    request->until = flag_in(pairs, "until");
    request->each = flag_in(pairs, "each");
    if (!request->solve || !request->until == !request->each)
        refuse("frontier needs --solve AXIS, and either --until 'COLUMN>=VALUE' or --each bank");
    if (request->each)
        tree_word(arena, flag_node(arena, pairs, "each"), "value of --each", WORDS("bank"));
    if (request->each && !request->sweep->study.model->channels)
        refuse("--each bank: model %s does not say which banks fail", request->sweep->study.model->name);
}

Plan *plan_of(Arena *arena, const RunRequest *request) {
    Study study = request->sweep->study;
    if (request->each)
        study_add_detail(arena, &study, &failures_detail);
    return sweep_plan(arena, request->sweep, &study, request->systems);
}

Reduction *reduction_for(Arena *arena, const RunRequest *request, Evaluator *evaluator, Frontier *frontier,
                         bool lone_point) {
    const Plan *plan = evaluator->plan;
    Reduction *reduction = reduction_open(arena, evaluator, sums_format(request));
    if (request->solve)
        *frontier =
            (Frontier){frontier_axis(arena, plan, request->solve),
                       request->each ? failure_condition(arena, plan) : condition_parse(arena, plan, request->until),
                       request->each != NULL};
    reduction_include(reduction, request->solve ? frontier_reducer(arena, evaluator, frontier)
                                                : review_reducer(arena, evaluator, lone_point));
    reduction_include(reduction, differences_reducer(arena, plan));
    return reduction;
}
