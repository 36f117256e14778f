#include "host/run/request.h"

#include "host/core/descriptions/description.h"
#include "host/core/questions/differences.h"
#include "host/core/questions/review.h"
#include "host/core/questions/summing_up.h"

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

/* Whether its figures are the usual ones, or show what the model would sum up. */
static bool is_worth_summing_up(const Sweep *sweep) {
    const char *const *sampled = sweep->study.model->sampled;
    bool shown = tree_is_blank(sweep->plots) && !sweep->study.groupings.count;
    for (int k = 0; sampled && k < tree_length(sweep->plots); k++) {
        const Node *plot = tree_item(sweep->plots, k), *output = tree_get(plot, "output");
        shown |= output && !tree_get(plot, "table") && output->kind == NODE_TEXT &&
                 word_index(WORDS(sampled[0], sampled[1]), output->text) >= 0;
    }
    return shown;
}

Reduction *reduction_for(Arena *arena, const RunRequest *request, Evaluator *evaluator, Frontier *frontier,
                         bool lone_point) {
    const Plan *plan = evaluator->plan;
    Reduction *reduction = reduction_open(arena, evaluator, state_format_of(request));
    if (request->solve)
        *frontier =
            (Frontier){frontier_axis(arena, plan, request->solve),
                       request->each ? failure_condition(arena, plan) : condition_parse(arena, plan, request->until),
                       request->each != NULL};
    reduction_include(reduction, request->solve ? frontier_reducer(arena, evaluator, frontier)
                                                : review_reducer(arena, evaluator, lone_point));
    reduction_include(reduction, differences_reducer(arena, plan));
    if (request->older_format != STATE_FORMAT_1 && !request->solve && is_worth_summing_up(request->sweep))
        include_summing_up(reduction);
    for (int k = 0; k < plan->study->descriptions.count; k++)
        reduction_include(
            reduction,
            MAKE(arena, Reducer, {describe(arena, plan, description_named(plan->study->descriptions.items[k]))}));
    return reduction;
}
