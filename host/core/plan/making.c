/* Makes a plan from a study and its systems. */
#include "host/core/maths/distributions.h"
#include "host/core/plan/checks.h"

static void add_factors(Arena *arena, Member *member, const Setting *setting) {
    const System *system = member->subject.system;
    const bool by_market = setting->parameter->rules & BY_MARKET;
    const double *column = (by_market ? market_column : bank_column)(arena, system, setting->column, setting->place);
    const int slot = setting->parameter->slot, count = by_market ? system->market_count : system->bank_count;
    Span *factors = &member->factors[slot];
    member->by_bank[slot] = column;
    for (int i = 0; !setting->parameter->options && i < count; i++)
        *factors =
            i ? (Span){fmin(factors->least, column[i]), fmax(factors->most, column[i])} : (Span){*column, *column};
}

static bool names_banks(const Plan *plan, const Subject *subjects) {
    bool named = false;
    for (int k = 0; k < plan->member_count; k++)
        for (int i = 0; i < subjects[k].system->bank_count; i++)
            named |= *texts_of(&subjects[k].system->banks, "name")[i] != '\0';
    return named && names_find(&plan->study->groupings, "bank") >= 0;
}

static Member member_for(Arena *arena, Plan *plan, const Subject *subject, bool with_names) {
    const System *system = subject->system;
    const Study *study = plan->study;
    Member member = {*subject, .overlapping = NEW(arena, bool, subject->steps + 1)};
    member.heaviest = heaviest_steps(arena, system, subject->scenarios, subject->count, 1, study->is_path);
    member.lightest = heaviest_steps(arena, system, subject->scenarios, subject->count, -1, study->is_path);
    for (int k = 0; k < subject->steps; k++) {
        const Mix *mix = &subject->mixes[k];
        member.overlapping[k] =
            mix->count && scenarios_overlap(arena, system, subject->scenarios + mix->first, mix->count);
        plan->most_parts = GREATER(plan->most_parts, mix->count);
    }
    member.overlapping[subject->steps] = scenarios_overlap(arena, system, subject->scenarios, subject->steps);
    if (study->groupings.count)
        member.groups = group_banks(arena, system, &study->groupings, with_names);
    plan->features |= count_with_rwa(system) ? WITH_RWA : 0;
    plan->has_ratios &= count_with_rwa(system) == system->bank_count;
    return member;
}

static const Study *under_policy(Arena *arena, Plan *plan, const Policy *policy) {
    Study *study = memcpy(NEW(arena, Study, 1), plan->study, sizeof *study);
    for (const Setting *setting = policy->settings; setting < policy->settings + policy->setting_count; setting++) {
        const Setting *before = study_setting(plan->study, setting->parameter->slot);
        if (before && before->kind != SETTING_CONSTANT)
            refuse("%s: policy '%s' cannot set %s, because %s makes that %s", setting->place, policy->name,
                   setting->parameter->name, before->place,
                   before->kind == SETTING_AXIS ? "an axis" : "differ from point to point");
        study_put(arena, study, *setting);
        plan->derived |= SLOT_BIT(setting->parameter->slot);
    }
    return study;
}

static void add_members(Arena *arena, Plan *plan, const Subject *subjects) {
    const bool with_names = names_banks(plan, subjects);
    plan->members = NEW(arena, Member, plan->member_count * plan->policy_count);
    for (int policy = 0; policy < plan->policy_count; policy++) {
        const Study *study =
            plan->study->policy_count ? under_policy(arena, plan, &plan->study->policies[policy]) : plan->study;
        for (int k = 0; k < plan->member_count; k++) {
            Member *member = &plan->members[policy * plan->member_count + k];
            *member = policy ? plan->members[k] : member_for(arena, plan, &subjects[k], with_names);
            member->study = study;
            member->edit = subjects[k].edits ? subjects[k].edits[policy] : (Edit){0};
            for (int slot = 0; slot < PARAM_SLOTS; slot++) {
                member->by_bank[slot] = NULL;
                member->factors[slot] = (Span){1, 1};
                if (study_setting(study, slot) && study_setting(study, slot)->column)
                    add_factors(arena, member, study_setting(study, slot));
            }
        }
    }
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
    plan->rebuilding |= rebuilds(plan, parameter) ? SLOT_BIT(slot) : 0;
    plan->splitting |= parameter->options ? SLOT_BIT(slot) : 0;
    if (plan->model->upstream && model_parameter(plan->model->upstream, slot))
        plan->upstream_of |= SLOT_BIT(slot);
    for (int policy = 0; policy < plan->policy_count; policy++) {
        const Setting *own = study_setting(member_at(plan, 0, policy)->study, slot);
        plan->derived |= own && own->by_draw ? SLOT_BIT(slot) : 0;
        plan->splitting |= own && own->by_draw ? SLOT_BIT(PARAM_DRAW) : 0;
    }
    if (!setting || setting->kind != SETTING_DRAWN)
        return;
    if (has_bit(plan->rebuilding, slot))
        refuse("%s: %s cannot be drawn on this system, where each value needs it prepared afresh; make it an axis, or "
               "draw depth instead",
               setting->place, parameter->name);
    plan->drawn |= SLOT_BIT(slot);
    plan->distributions[slot] = setting->distribution;
}

static void add_parameters(Plan *plan) {
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(plan->model, k)) != NULL; k++)
        add_parameter(plan, parameter);
    plan->constants[PARAM_PERIOD] = plan->study->is_path ? plan->scenarios.count : 0;
    plan->rebuilding |= SLOT_BIT(PARAM_SYSTEM) | SLOT_BIT(PARAM_POLICY);
    plan->splitting |= plan->rebuilding | SLOT_BIT(PARAM_PERIOD) | (plan->most_parts ? SLOT_BIT(PARAM_SCENARIO) : 0);
    plan->upstream_of |=
        SLOT_BIT(PARAM_SYSTEM) | SLOT_BIT(PARAM_POLICY) | SLOT_BIT(PARAM_SCENARIO) | SLOT_BIT(PARAM_PERIOD);
    plan->upstream_of &= ~SLOT_BIT(PARAM_HURDLE);
    if ((plan->upstream_of & plan->drawn) || plan->most_parts || has_bit(plan->splitting, PARAM_DRAW))
        plan->upstream_of |= SLOT_BIT(PARAM_DRAW);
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
    *plan = (Plan){
        study, study->model, .member_count = subject_count, GREATER(study->policy_count, 1), study_features(study),
        true};
    add_members(arena, plan, subjects);
    for (const Subject *subject = subjects; subject < subjects + subject_count && subject->name; subject++)
        names_add(arena, &systems, subject->name);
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
