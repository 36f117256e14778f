#include "host/core/plan/checks.h"

#include "host/core/base/texts.h"

/* Values to be judged on one system. Without an arena, no reason is put into words. */
typedef struct {
    Arena *arena;
    const Plan *plan;
    const Member *member;
    Span spans[PARAM_SLOTS];
    const char *place, *why;
} Trial;

static Span over_banks(const Trial *trial, int slot) {
    const Span span = trial->spans[slot], factors = trial->member->factors[slot];
    if (!trial->member->by_bank[slot])
        return span;
    const double corners[] = {span.least * factors.least, span.least * factors.most, span.most * factors.least,
                              span.most * factors.most};
    return (Span){fmin(fmin(corners[0], corners[1]), fmin(corners[2], corners[3])),
                  fmax(fmax(corners[0], corners[1]), fmax(corners[2], corners[3])), span.place};
}

static const char *range_complaint(const Trial *trial, const Parameter *parameter, double value) {
    const Setting *setting = study_setting(trial->member->study, parameter->slot);
    const double *column = trial->member->by_bank[parameter->slot];
    const System *system = trial->member->subject.system;
    const char *whose = "";
    const bool by_market = parameter->rules & BY_MARKET;
    for (int i = 0; column && !*whose && i < (by_market ? system->market_count : system->bank_count); i++)
        if (column[i] * trial->spans[parameter->slot].least == value ||
            column[i] * trial->spans[parameter->slot].most == value)
            whose = arena_text(trial->arena, " for %s '%s', whose %s is %g at %s", by_market ? "asset" : "bank",
                               by_market ? system->asset_ids.items[system->market_asset[i]] : bank_name(system, i),
                               setting->column, column[i],
                               by_market ? asset_place(trial->arena, system, system->market_asset[i])
                                         : bank_place(trial->arena, system, i));
    return arena_text(trial->arena, "%s is %s%s, but must be %s", parameter->name,
                      isnan(value) ? "NaN" : number_text(trial->arena, value), whose,
                      parameter_range(trial->arena, parameter));
}

static bool blame(Trial *trial, int slot, const char *why) {
    trial->place = trial->spans[slot].place ? trial->spans[slot].place : trial->plan->study->origin;
    trial->why = why;
    return false;
}

/* The slots in `unknown` are drawn, and have no values yet. An option that stands for a column is beyond the list. */
static bool is_in_range(Trial *trial, int slot, uint64_t unknown) {
    const Parameter *parameter = trial->plan->parameters[slot];
    if (!parameter || !trial->spans[slot].place || has_bit(unknown, slot) ||
        (parameter->options && trial->member->by_bank[slot]))
        return true;
    const Span span = over_banks(trial, slot);
    if ((parameter->rules & DRAWN_FROM_ZERO) && has_bit(trial->plan->drawn, slot) && span.least < 0)
        return blame(trial, slot, "a parameter that is drawn must not be negative");
    const double worst = parameter_allows(parameter, span.least) ? span.most : span.least;
    return parameter_allows(parameter, worst) ||
           blame(trial, slot, trial->arena ? range_complaint(trial, parameter, worst) : "");
}

static bool shock_fits(Trial *trial) {
    const Subject *subject = &trial->member->subject;
    const Span *shocks = &trial->spans[PARAM_SHOCK], *steps = &trial->spans[PARAM_SCENARIO];
    for (int k = (int)steps->least; k < subject->steps && k <= steps->most; k++) {
        const bool too_low = shocks->least < 0 && takes_more_than_all(shocks->least, &trial->member->lightest[k]);
        const Heaviest *heaviest = too_low ? &trial->member->lightest[k] : &trial->member->heaviest[k];
        if (too_low || (shocks->most > 0 && takes_more_than_all(shocks->most, heaviest))) {
            trial->place = NULL;
            trial->why = trial->arena ? shock_complaint(trial->arena, subject->system, heaviest,
                                                        too_low ? shocks->least : shocks->most)
                                      : "";
            return false;
        }
    }
    return true;
}

static void choose_member(Trial *trial, const Member *member) {
    trial->member = member;
    for (uint64_t slots = trial->plan->derived; slots; slots &= slots - 1)
        trial->spans[__builtin_ctzll(slots)] = member_span(trial->plan, member, __builtin_ctzll(slots));
}

static bool passes(Trial *trial, uint64_t unknown, bool mixed) {
    char why[WHY_SIZE];
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (!is_in_range(trial, slot, unknown))
            return false;
    for (const ParameterGroup *const *group = trial->plan->model->groups; *group; group++) {
        const int slot = (*group)->conflict ? (*group)->conflict(trial->plan->model, trial->spans, why) : 0;
        if (slot)
            return blame(trial, slot, trial->arena ? arena_text(trial->arena, "%s", why) : "");
    }
    return mixed || shock_fits(trial);
}

static void require_given(const Trial *trial) {
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const Parameter *parameter = trial->plan->parameters[slot];
        if (parameter && (parameter->rules & REQUIRED) && !trial->spans[slot].place)
            problem("%s: model %s needs the parameter %s (%s)", trial->plan->study->origin, trial->plan->model->name,
                    parameter->name, parameter->help);
    }
}

static void check_system(const Trial *trial, double *defaults) {
    Span spans[PARAM_SLOTS];
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        spans[slot] = over_banks(trial, slot);
    CheckContext context = {trial->arena, trial->plan->model,     trial->member->subject.system,
                            spans,        trial->member->by_bank, trial->spans,
                            NULL};
    const char *user = arena_text(trial->arena, "model %s", context.model->name);
    const Input *input;
    context.defaults = defaults;
    for (int k = 0; (input = model_input_at(context.model, k)) != NULL; k++)
        if (applies(input->when, trial->plan->features))
            check_input(trial->arena, context.system, input->column, user);
    for (const ParameterGroup *const *group = trial->plan->model->groups; *group; group++) {
        if ((*group)->check_inputs)
            (*group)->check_inputs(trial->arena, context.system);
        if ((*group)->check)
            (*group)->check(&context);
    }
}

/* A weight well below 1 is a loss rate already. */
static void warn_of_whole_loss(const Trial *trial) {
    const Subject *subject = &trial->member->subject;
    for (int k = 0; k < subject->steps && !trial->spans[PARAM_SHOCK].place; k++)
        if (trial->member->heaviest[k].weight >= 1 - 1e-9) {
            warn("%s: no shock is given, so it is 1, and scenario '%s' takes 100%% of what it hits; set shock, to 1 if "
                 "that is meant",
                 trial->plan->study->origin, subject->scenarios[k].name);
            return;
        }
}

static void note_fault(const Trial *trial, const char *row) {
    const char *place = row ? row : trial->place;
    problem("%s%s%s", place ? place : "", place ? ": " : "", trial->why);
}

static void check_rows(Trial *trial) {
    const Study *study = trial->plan->study;
    for (int row = 0; row < study->point_count; row++) {
        for (const Setting *setting = study->settings; setting < study->settings + study->setting_count; setting++)
            if (setting->kind == SETTING_LISTED)
                trial->spans[setting->parameter->slot] =
                    (Span){setting->values[row], setting->values[row], setting->place};
        if (!passes(trial, trial->plan->drawn, false))
            note_fault(trial, arena_text(trial->arena, "%s:%d", study->points_origin, study->point_lines[row]));
        if (problem_count() >= 20)
            return;
    }
}

void check_plan(Arena *arena, Plan *plan) {
    Trial trial = {arena_child(arena), plan};
    double unused[PARAM_SLOTS];
    for (int k = 0; k < plan->member_count * plan->policy_count; k++) {
        if (k && k % plan->member_count == 0)
            refuse_if_problems();
        trial.member = &plan->members[k];
        for (int slot = 0; slot < PARAM_SLOTS; slot++)
            trial.spans[slot] = member_span(plan, trial.member, slot);
        trial.spans[PARAM_SCENARIO].most = plan->scenarios.count - 1;
        check_system(&trial, plan->member_count == 1 ? plan->constants : unused);
        if (plan->study->open)
            continue;
        require_given(&trial);
        warn_of_whole_loss(&trial);
        if (passes(&trial, plan->drawn, false))
            continue;
        if (plan->study->point_count)
            check_rows(&trial);
        else
            note_fault(&trial, NULL);
    }
    refuse_if_problems();
    arena_close(trial.arena);
}

/* Sets the spans to those of some points of a batch. A NaN among them gives NaN. */
static void span_points(Trial *trial, const Batch *batch, int from, int count, uint64_t unknown) {
    const Plan *plan = trial->plan;
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const double first = has_bit(unknown, slot) ? NAN : plan_value(plan, batch, slot, from);
        const bool varies = batch->given_at[slot] || (plan->layout.fixed_at[slot] && !has_bit(unknown, slot));
        Span span = {first, first, batch->given_at[slot] ? "the points" : trial->spans[slot].place};
        for (int k = 1; varies && k < count && !isnan(span.least); k++) {
            const double value = plan_value(plan, batch, slot, from + k);
            span.least = value >= span.least ? span.least : value;
            span.most = value > span.most ? value : span.most;
        }
        trial->spans[slot] = span;
    }
    if (plan->study->is_path)
        trial->spans[PARAM_SCENARIO].most = trial->spans[PARAM_PERIOD].most - 1;
}

static Trial trial_for(Arena *arena, const Plan *plan) {
    Trial trial = {arena, plan, plan->members};
    for (int k = 0; k < plan->study->setting_count; k++)
        trial.spans[plan->study->settings[k].parameter->slot].place = plan->study->settings[k].place;
    return trial;
}

static bool all_pass(Trial *trial, uint64_t unknown, bool mixed) {
    bool passed = true;
    for (int k = 0; k < trial->plan->member_count * trial->plan->policy_count; k++) {
        choose_member(trial, &trial->plan->members[k]);
        passed = passed && passes(trial, unknown, mixed);
    }
    return passed;
}

static bool all_whole(const Plan *plan, const Batch *batch) {
    bool whole = true;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        for (int k = 0; batch->given_at[slot] && plan->parameters[slot] && (plan->parameters[slot]->rules & WHOLE) &&
                        k < batch->count;
             k++)
            whole &= plan_value(plan, batch, slot, k) == floor(plan_value(plan, batch, slot, k));
    return whole;
}

/* What a system must have depends only on which parameters are given, on the options, and on what is not zero. */
static bool is_news(const Trial *trial, PointChecker *checker) {
    bool news = !checker->any;
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const Span *span = &trial->spans[slot];
        const bool words = trial->plan->parameters[slot] && trial->plan->parameters[slot]->options;
        const Span gist = {words ? span->least : 0, words ? span->most : span->most != 0, span->place};
        news |= gist.least != checker->seen[slot].least || gist.most != checker->seen[slot].most ||
                gist.place != checker->seen[slot].place;
        checker->seen[slot] = gist;
    }
    return news;
}

void check_points(Arena *arena, const Plan *plan, const Batch *batch, int64_t first_row, PointChecker *checker) {
    Trial trial = trial_for(NULL, plan);
    uint64_t unknown = 0;
    double unused[PARAM_SLOTS];
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        unknown |= (uint64_t)(has_bit(plan->drawn, slot) && !batch->given_at[slot]) << slot;
    span_points(&trial, batch, 0, batch->count, unknown);
    const bool in_doubt = !all_pass(&trial, unknown, mixes_scenarios(batch)) || !all_whole(plan, batch);
    trial.arena = arena;
    for (int k = 0; in_doubt && k < batch->count; k++) {
        span_points(&trial, batch, k, 1, unknown);
        choose_member(&trial, plan_member(plan, batch, k));
        if (!passes(&trial, unknown, mixes_scenarios(batch)))
            refuse("point %lld: %s", (long long)first_row + k, trial.why);
    }
    if (in_doubt)
        span_points(&trial, batch, 0, batch->count, unknown);
    if (!is_news(&trial, checker))
        return;
    checker->any = false;
    require_given(&trial);
    for (int k = 0; k < plan->member_count * plan->policy_count; k++) {
        choose_member(&trial, &plan->members[k]);
        check_system(&trial, unused);
    }
    refuse_if_problems();
    checker->any = true;
}

/* The sum of the parts' heaviest rows bounds the mix's, and where they touch different assets, so does the largest. */
static bool mix_fits(Arena *arena, const Plan *plan, const Batch *batch, int position) {
    const Member *member = plan_member(plan, batch, position);
    const Subject *subject = &member->subject;
    const int step = mixes_scenarios(batch) ? subject->steps : (int)plan_value(plan, batch, PARAM_SCENARIO, position);
    const Mix mix = mixes_scenarios(batch)
                        ? (Mix){0, step, batch->vectors[VECTOR_WEIGHTS].at}
                        : (Mix){subject->mixes[step].first, subject->mixes[step].count, plan->layout.weights_at};
    const double shock = plan_value(plan, batch, PARAM_SHOCK, position);
    Heaviest bound = {0, NULL};
    for (int part = 0; part < mix.count; part++) {
        const double weight = batch_column(batch, mix.at + part)[position];
        const double own = weight < 0 || shock < 0 ? INFINITY : weight * member->heaviest[mix.first + part].weight;
        bound.weight = member->overlapping[step] ? bound.weight + own : fmax(bound.weight, own);
    }
    if (!takes_more_than_all(shock, &bound))
        return true;
    SCRATCH(scratch, arena);
    double *weights = NEW(scratch, double, mix.count);
    for (int part = 0; part < mix.count; part++)
        weights[part] = batch_column(batch, mix.at + part)[position];
    const Scenario sum = mixed_scenario(scratch, "", subject->scenarios + mix.first, weights, mix.count);
    return !takes_more_than_all(shock, heaviest_steps(scratch, subject->system, &sum, 1, copysign(1, shock), false));
}

void mark_invalid(Arena *arena, const Plan *plan, const Batch *batch) {
    double *status = batch_column(batch, COLUMN_STATUS);
    for (int k = 0; (mixes_scenarios(batch) || plan->most_parts) && k < batch->count; k++)
        if (!mix_fits(arena, plan, batch, k))
            status[k] = POINT_INVALID;
    if (!plan->drawn)
        return;
    Trial trial = trial_for(NULL, plan);
    span_points(&trial, batch, 0, batch->count, 0);
    if (all_pass(&trial, 0, mixes_scenarios(batch)))
        return;
    for (int k = 0; k < batch->count; k++) {
        span_points(&trial, batch, k, 1, 0);
        choose_member(&trial, plan_member(plan, batch, k));
        if (!passes(&trial, 0, mixes_scenarios(batch)))
            status[k] = POINT_INVALID;
    }
}
