#include "host/core/models/reading.h"
#include "host/core/plan/checks.h"

static const double SEVERAL = 3;

static Names left_at_default(Arena *arena, const Plan *plan, const ParameterGroup *group) {
    Span spans[PARAM_SLOTS];
    Names settings = {0};
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        spans[slot] = member_span(plan, plan->members, slot);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (has_bit(group->harsh_defaults(spans), slot) && !spans[slot].place)
            names_add(arena, &settings, arena_text(arena, "`%s: %g`", plan->parameters[slot]->name, spans[slot].least));
    return settings;
}

void warn_of_harsh_defaults(Arena *arena, const Plan *plan, const double *outputs) {
    for (const ParameterGroup *const *group = plan->model->groups; *group; group++) {
        if (!(*group)->contagion)
            continue;
        const double initial = outputs[grid_column(&plan->grid, "initial_loss")];
        const double multiple = outputs[grid_column(&plan->grid, (*group)->contagion)] / initial;
        const Names settings = left_at_default(arena, plan, *group);
        if (initial > 0 && multiple >= SEVERAL && settings.count)
            warn(
                "%s is %.1f times the initial loss, and this rests on the harsh default%s %s; the manual gives central "
                "values, under \"Settings that can be defended\"",
                lowered(arena, model_reading(arena, plan->model, (*group)->contagion, NULL).name), multiple,
                settings.count > 1 ? "s" : "", phrases_joined(arena, &settings));
    }
}
