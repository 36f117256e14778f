#include "host/core/descriptions/description.h"

#include "host/core/system/depth.h"
#include "host/core/system/rebuild.h"

const Description *const all_descriptions[] = {
    &overlaps_description,  &eigenvalues_description, &impacts_description,   &sizes_description,
    &exposures_description, &loss_rates_description,  &greenwood_description, NULL};

const Description *description_named(const char *name) {
    const Description *const *description = all_descriptions;
    while (*description && strcmp((*description)->name, name) != 0)
        description++;
    return *description;
}

const Column *description_column(const char *name) {
    for (const Description *const *description = all_descriptions; *description; description++)
        for (const Column *column = (*description)->columns; column->name; column++)
            if (column->help && !strcmp(column->name, name))
                return column;
    return NULL;
}

bool is_by_bank(const Description *description) {
    return !strcmp(description->labels[0] ? description->labels[0] : "", "bank") && !description->labels[1];
}

static void require_constant(const Plan *plan, const Description *description, int slot) {
    const char *origin = plan->study->origin, *name = description->name;
    if (slot == PARAM_SCENARIO && (plan->scenarios.count != 1 || plan->most_parts))
        refuse("%s: to describe %s, give one scenario that is not random", origin, name);
    if (slot != PARAM_SCENARIO && !plan->parameters[slot])
        refuse("%s: model %s lacks a parameter that is needed to describe %s; cascade has them all", origin,
               plan->model->name, name);
    if (slot != PARAM_SCENARIO && plan_varies(plan, slot))
        refuse("%s: to describe %s, give %s a single value", origin, name, plan->parameters[slot]->name);
}

Frame *describe(Arena *arena, const Plan *plan, const Description *description) {
    const bool allocates = plan->parameters[PARAM_ALLOCATION];
    if (plan->member_count > 1)
        refuse("%s: `describe` takes one system, and this sweep has %d", plan->study->origin, plan->member_count);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (has_bit(description->reads, slot) || (slot == PARAM_ALLOCATION && allocates))
            require_constant(plan, description, slot);
    Frame *table = frame_new(arena, description->name, description->labels, NULL);
    for (const Column *column = description->columns; column->name; column++)
        frame_add_field(table, column->name, column->kind);
    SCRATCH(scratch, arena);
    const int allocation = allocates ? (int)plan->constants[PARAM_ALLOCATION] : 0;
    description->fill(&(Described){scratch, plan, reallocated(scratch, plan->members->subject.system, allocation)},
                      table);
    return table;
}

double *estimated_depths(const Described *described) {
    const double *values = described->plan->constants, *factors = described->plan->members->by_bank[PARAM_DEPTH];
    double *depths = market_depths(described->arena, &described->system, (int)values[PARAM_DEPTH_RULE],
                                   values[PARAM_DEPTH_CONSTANT] * sqrt(values[PARAM_HORIZON]));
    for (int m = 0; factors && m < described->system.market_count; m++)
        depths[m] *= factors[m];
    return depths;
}
