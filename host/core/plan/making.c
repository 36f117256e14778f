/* Makes a plan from a study and its systems. */
#include "host/core/maths/distributions.h"
#include "host/core/plan/checks.h"

static uint64_t bit(int slot) {
    return (uint64_t)1 << slot;
}

static void add_member(Arena *arena, Plan *plan, const Subject *subject) {
    const System *system = subject->system;
    Member member = {*subject, heaviest_rows(arena, system, subject->scenarios, subject->count),
                     NEW(arena, bool, subject->steps + 1)};
    for (int k = 0; k < subject->steps; k++) {
        const Mix *mix = &subject->mixes[k];
        member.overlapping[k] =
            mix->count && scenarios_overlap(arena, system, subject->scenarios + mix->first, mix->count);
        plan->most_parts = GREATER(plan->most_parts, mix->count);
    }
    member.overlapping[subject->steps] = scenarios_overlap(arena, system, subject->scenarios, subject->steps);
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const Setting *setting = study_setting(plan->study, slot);
        const double *column =
            setting && setting->column ? bank_column(arena, system, setting->column, setting->place) : NULL;
        Span *factors = &member.factors[slot];
        member.by_bank[slot] = column;
        *factors = column && !setting->parameter->options ? (Span){column[0], column[0]} : (Span){1, 1};
        for (int i = 0; column && !setting->parameter->options && i < system->bank_count; i++)
            *factors = (Span){fmin(factors->least, column[i]), fmax(factors->most, column[i])};
    }
    APPEND(arena, plan->members, plan->member_count, member);
}

static bool rebuilds(const Plan *plan, const Parameter *parameter) {
    bool found = parameter->rules & REBUILDS;
    for (const ParameterGroup *const *group = plan->model->groups; *group; group++)
        for (int k = 0; (*group)->rebuilds && k < plan->member_count; k++)
            found |= (*group)->rebuilds(plan->members[k].subject.system, parameter->slot);
    return found;
}

static void add_parameter(Plan *plan, const Parameter *parameter) {
    const int slot = parameter->slot;
    const Setting *setting = study_setting(plan->study, slot);
    plan->parameters[slot] = parameter;
    plan->constants[slot] = setting && setting->count ? setting->values[0] : parameter->fallback;
    plan->rebuilding |= rebuilds(plan, parameter) ? bit(slot) : 0;
    plan->splitting |= parameter->options ? bit(slot) : 0;
    if (plan->model->upstream && model_parameter(plan->model->upstream, slot))
        plan->upstream_of |= bit(slot);
    if (!setting || setting->kind != SETTING_DRAWN)
        return;
    if (has_bit(plan->rebuilding, slot))
        refuse("%s: %s cannot be drawn on this system, where each value needs it prepared afresh; make it an axis, or "
               "draw depth instead",
               setting->place, parameter->name);
    plan->drawn |= bit(slot);
    plan->distributions[slot] = setting->distribution;
}

static void add_parameters(Plan *plan) {
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(plan->model, k)) != NULL; k++)
        add_parameter(plan, parameter);
    plan->rebuilding |= bit(PARAM_SYSTEM);
    plan->splitting |= plan->rebuilding | (plan->most_parts ? bit(PARAM_SCENARIO) : 0);
    plan->upstream_of |= bit(PARAM_SYSTEM) | bit(PARAM_SCENARIO);
    if ((plan->upstream_of & plan->drawn) || plan->most_parts)
        plan->upstream_of |= bit(PARAM_DRAW);
}

static void limit_variants(const Plan *plan) {
    double variants = 1;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        variants *= has_bit(plan->splitting, axis->slot) ? axis->count : 1;
    if (variants > MOST_VARIANTS)
        refuse("%s: the grid has %.0f combinations of words and network seeds, more than the limit of %d",
               plan->study->origin, variants, MOST_VARIANTS);
}

static void design_samples(Arena *arena, Plan *plan) {
    const Study *study = plan->study;
    const int drawn = plan->grid.input_count - plan->grid.listed_count;
    if (!drawn)
        refuse("%s: `sampling: saltelli` needs a drawn parameter", study->origin);
    plan->design = NEW(arena, double, (size_t)study->draws * 2 * drawn);
    if (!scrambled_sobol(study->seed, 2 * drawn, study->draws, plan->design))
        fail("out of memory");
    for (int k = 0, place = 0; k < study->setting_count; k++) {
        for (size_t row = 0; study->settings[k].kind == SETTING_DRAWN && row < 2 * (size_t)study->draws; row++)
            plan->design[row * drawn + place] =
                distribution_quantile(&study->settings[k].distribution, plan->design[row * drawn + place]);
        place += study->settings[k].kind == SETTING_DRAWN;
    }
}

Plan *plan_make(Arena *arena, const Study *study, const Subject *subjects, int subject_count) {
    Plan *plan = NEW(arena, Plan, 1);
    Names systems = {0};
    *plan = (Plan){.study = study, .model = study->model};
    for (const Subject *subject = subjects; subject < subjects + subject_count; subject++) {
        add_member(arena, plan, subject);
        if (subject->name)
            names_add(arena, &systems, subject->name);
    }
    for (int k = 0; k < subjects->steps; k++)
        names_add(arena, &plan->scenarios, subjects->scenarios[k].name);
    plan->grid = grid_of(arena, study, &systems, &plan->scenarios);
    add_parameters(plan);
    limit_variants(plan);
    plan_lay_out(arena, plan);
    check_plan(arena, plan);
    if (study->saltelli)
        design_samples(arena, plan);
    return plan;
}
