#include "host/core/questions/summing_up.h"

#include "host/core/descriptions/description.h"
#include "host/core/questions/comparison.h"
#include "host/core/reducers/excerpt.h"

enum { MOST_SAMPLED = 8192 };

typedef struct {
    Reducer base;
    Excerpt excerpt;
} Summary;

static void finish(Reducer *base, Findings *findings) {
    const Excerpt *excerpt = &((Summary *)base)->excerpt;
    const Plan *plan = base->setup.plan;
    Arena *arena = base->setup.arena;
    Frame *points = frame_new(arena, "", NULL, plan->model->sampled);
    for (int64_t k = 0; k < excerpt->count; k++)
        for (const char *const *name = plan->model->sampled; *name; name++)
            frame_put(points, excerpt->values[k * excerpt->width + grid_column(&plan->grid, *name)]);
    const Described described = {arena, plan, *plan->members->subject.system};
    GridSample sample = {
        arena, points, &described.system, plan->constants, plan->members->by_bank, .sentences = &findings->further};
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        sample.varying |= (uint64_t)(plan->parameters[slot] && plan_varies(plan, slot)) << slot;
    const bool one_matrix =
        !(sample.varying & (DEPTH_SLOTS | SLOT_BIT(PARAM_ALLOCATION))) && !plan->constants[PARAM_ALLOCATION];
    sample.depths = one_matrix ? estimated_depths(&described) : NULL;
    plan->model->sum_up(&sample);
    findings->set_aside = sample.set_aside;
}

void include_summing_up(Reduction *reduction) {
    const Plan *plan = reduction->evaluator->plan;
    if (!plan->model->sum_up || plan->grid.points < 2 || plan->grid.draws || plan->member_count > 1 ||
        plan->study->policy_count || plan->study->is_path)
        return;
    int count = MOST_SAMPLED;
    int64_t *points = sample_points(reduction->arena, plan->grid.points, &count);
    Summary *summary =
        MAKE(reduction->arena, Summary, {.finish = finish}, {points, count, plan->grid.column_count + 1});
    reduction_include(reduction, excerpt_reducer(reduction->arena, &summary->excerpt));
    reduction_include(reduction, &summary->base);
}
