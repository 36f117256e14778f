/* Reads each question's flags, and makes its plan. */
#include "host/run/ask.h"

#include "host/files/text/text.h"

const char *const question_flags[] = {"at",    "maximise", "initial-loss", "max-weight", "until",
                                      "solve", "sample",   "by",           "each",       NULL};

static const Node *required_flag(Arena *arena, const Question *question, const char *name, const char *example) {
    if (!flag_in(question->pairs, name))
        refuse("%s needs --%s, as in --%s %s", question->name, name, name, example);
    return flag_node(arena, question->pairs, name);
}

static const Plan *open_plan(Arena *arena, Question *question, const Study *study) {
    const Plan *plan = sweep_plan(arena, question->request.sweep, study, question->request.systems);
    question->evaluator = announce_evaluator(arena, plan, question->request.options.backend);
    return plan;
}

/* The values of --at, as a map. */
static Node *point_given(Arena *arena, const Question *question) {
    Node *map = tree_new(arena, NODE_MAP, "--at", "");
    for (const char *const *pair = question->pairs; pair && *pair; pair += 2) {
        char *value = arena_text(arena, "%s", pair[1]);
        const char *place = arena_text(arena, "--at %s", pair[1]), *name = trim(next_piece(&value, "="));
        if (!strcmp(*pair, "at") && !value)
            refuse("%s: write it as NAME=VALUE", place);
        if (!strcmp(*pair, "at"))
            tree_put(arena, map, text_node(arena, place, name), text_node(arena, place, trim(value)));
    }
    return map;
}

/* A parameter that differs by bank keeps its column, and the value is the factor on that. */
static Study study_at(Arena *arena, const Study *whole, const Node *at) {
    Study study = *whole;
    study.detail_count = 0;
    for (int k = 0; k < at->count; k++) {
        const Parameter *parameter = model_parameter_named(study.model, at->keys[k]->text);
        if (!parameter &&
            word_index(WORDS("system", "policy", "scenario", "period", "point", "draw"), at->keys[k]->text) < 0)
            refuse("%s: no such parameter%s", at->keys[k]->place,
                   model_parameter_hint(arena, study.model, at->keys[k]->text));
        if (!parameter)
            continue;
        const Setting *before = study_setting(&study, parameter->slot);
        Parameter factor = *parameter;
        factor.least = -(factor.most = INFINITY);
        const char *column = before && !parameter->options ? before->column : NULL;
        Setting setting = setting_parse(arena, column ? &factor : parameter, at->items[k]);
        setting.parameter = parameter;
        setting.column = column;
        study_put(arena, &study, setting);
    }
    return study;
}

static int64_t point_at(Arena *arena, const Grid *grid, const Node *at, const char *question) {
    Names open = {0};
    int64_t point = 0;
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++) {
        const Node *node = tree_get(at, axis->name);
        Names steps = {0};
        for (int step = 0; axis->labels && step < axis->count; step++)
            names_add(arena, &steps, axis->labels[step]);
        if (node && axis->labels && names_find(&steps, node->text) < 0)
            refuse("%s: there is no such %s%s", node->place, axis->name, names_hint(arena, &steps, node->text));
        if (node)
            point +=
                axis->stride *
                (axis->labels ? names_find(&steps, node->text)
                              : (int)(tree_whole(node, axis->name, axis->values[0], axis->values[axis->count - 1]) -
                                      axis->values[0]));
        else if (axis->count > 1)
            names_add(arena, &open,
                      arena_text(arena, "--at %s=%s", axis->name, axis_text(arena, axis, axis->count - 1)));
    }
    if (open.count)
        refuse("%s looks at one point, so fix each axis, as in: %s", question, names_join(arena, &open, MOST_AXES));
    return point;
}

/* Any scenario of the system will do, unless the sweep has one of its own by that name. The sweep's others then need
 * not fit the shock that is given here. */
static const Sweep *narrowed_to(Arena *arena, const Sweep *sweep, const System *system, const Node *scenario) {
    const int found = names_find(&system->scenario_names, scenario->text);
    if (found < 0)
        return sweep;
    const Names named = names_of(arena, WORDS(scenario->text));
    const Subject own = sweep_subject(arena, sweep, system, &named);
    for (int k = 0; k < own.steps; k++)
        if (!strcmp(own.scenarios[k].name, scenario->text) && own.scenarios[k].rows != system->scenarios[found].rows)
            return sweep;
    Sweep *narrowed = NEW(arena, Sweep, 1);
    *narrowed = *sweep;
    narrowed->scenarios = scenario;
    return narrowed;
}

/* Opens the plan, and returns the point that --at gives. */
static int64_t open_at_point(Arena *arena, Question *question, const Study *study, const Node *at) {
    RunRequest *request = &question->request;
    const Node *scenario = tree_get(at, "scenario");
    if (scenario && request->systems.count == 1 && !study->is_path)
        request->sweep = narrowed_to(arena, request->sweep, *request->systems.items, scenario);
    const Plan *plan = open_plan(arena, question, study);
    for (int k = 0; k < at->count; k++)
        if (!model_parameter_named(study->model, at->keys[k]->text) && grid_axis(&plan->grid, at->keys[k]->text) < 0)
            refuse("%s: the sweep has no such axis", at->keys[k]->place);
    return point_at(arena, &plan->grid, at, question->name);
}

static Answer with_its_point(Answer answer, const Node *at) {
    Names values = {0};
    for (int k = 0; k < at->count; k++)
        names_add(answer.arena, &values, arena_text(answer.arena, "%s %s", at->keys[k]->text, at->items[k]->text));
    if (values.count)
        answer_say(&answer, "This is at %s.", names_join(answer.arena, &values, MOST_AXES));
    return answer;
}

static void require_ability(Arena *arena, const Study *study, int ability, const char *what) {
    Names able = {0};
    for (const Model *const *model = all_models; *model; model++)
        if ((*model)->explains & ability)
            names_add(arena, &able, (*model)->name);
    if (!(study->model->explains & ability))
        refuse("%s: model %s does not %s; %s do", study->origin, study->model->name, what,
               phrases_joined(arena, &able));
}

static Answer ask_explain(Arena *arena, Question *question) {
    const Node *at = point_given(arena, question);
    const Study study = study_at(arena, &question->request.sweep->study, at);
    require_ability(arena, &study, EXPLAINS_SALES | EXPLAINS_LOANS, "trace losses from bank to bank");
    const int64_t point = open_at_point(arena, question, &study, at);
    return with_its_point(explain(arena, question->evaluator, point), at);
}

static Answer ask_contributions(Arena *arena, Question *question) {
    const Node *at = point_given(arena, question);
    const char *by = flag_in(question->pairs, "by");
    Study study = study_at(arena, &question->request.sweep->study, at);
    require_ability(arena, &study, EXPLAINS_SHARES, "share out contagion");
    study.searched = study.with_totals = true;
    const int64_t point = open_at_point(arena, question, &study, at);
    return with_its_point(contributions(arena, question->evaluator, point, by ? by : "bank"), at);
}

static Study searched_study(const Question *question) {
    Study study = question->request.sweep->study;
    study.searched = true;
    study.detail_count = 0;
    if (question->request.systems.count > 1)
        refuse("%s looks at one system; choose it with --system", question->name);
    return study;
}

static Answer ask_worst(Arena *arena, Question *question) {
    const Node *harm = required_flag(arena, question, "maximise", "defaults"),
               *loss = required_flag(arena, question, "initial-loss", "5%");
    const Node *cap = flag_node(arena, question->pairs, "max-weight");
    Study study = searched_study(question);
    if (!(study.model->needs & NEEDS_SCENARIO))
        refuse("%s: model %s takes no scenario, so there is nothing to mix", study.origin, study.model->name);
    if (study.is_path || study.policy_count)
        refuse("%s: worst looks at one period and one policy, so the sweep can have neither `path` nor `policies`",
               study.origin);
    study.open = true;
    study_put(arena, &study,
              setting_parse(arena, model_parameter(study.model, PARAM_SHOCK), text_node(arena, "worst", "1")));
    for (const Setting *setting = study.settings; setting < study.settings + study.setting_count; setting++)
        if (setting->kind != SETTING_CONSTANT && setting->count != 1)
            refuse("%s: worst needs one value of each parameter; give --set %s=VALUE", setting->place,
                   setting->parameter->name);
    const Plan *plan = open_plan(arena, question, &study);
    WorstQuestion asked = {output_named(arena, plan, "--maximise", harm->text),
                           output_named(arena, plan, "--initial-loss", "initial_loss"),
                           tree_number(loss, "the initial loss"), cap ? tree_number(cap, "the weight") : 1};
    asked.budget *= strchr(loss->text, '%') ? total_equity(plan->members->subject.system) : 1;
    if (plan->most_parts || !(asked.most_weight > 0))
        refuse(plan->most_parts ? "worst sets the weights itself, so its scenarios cannot be random"
                                : "--max-weight must be above 0");
    return find_worst(arena, question->evaluator, asked);
}

static Answer ask_recapitalise(Arena *arena, Question *question) {
    const Node *until = required_flag(arena, question, "until", "'defaults<=0'");
    const Study study = searched_study(question);
    const Setting *extra = study_setting(&study, PARAM_EXTRA_CAPITAL);
    if (!model_parameter(study.model, PARAM_EXTRA_CAPITAL))
        refuse("%s: model %s takes no extra capital", study.origin, study.model->name);
    if (extra)
        warn("%s: the new equity comes on top of extra_capital", extra->place);
    const Plan *plan = open_plan(arena, question, &study);
    return recapitalise(arena, question->evaluator, condition_parse(arena, plan, until->text));
}

static Answer ask_run(Arena *arena, Question *question) {
    question->request.in_memory = true;
    const RunResult result = run_grid(arena, &question->request);
    question->request.sweep = result.sweep;
    question->evaluator = result.evaluator;
    return result.answer;
}

static Answer ask_frontier(Arena *arena, Question *question) {
    request_frontier(arena, &question->request, question->pairs);
    return ask_run(arena, question);
}

static Answer ask_verify(Arena *arena, Question *question) {
    const char *sample = flag_in(question->pairs, "sample");
    const int count = sample ? (int)tree_whole(text_node(arena, "--sample", sample), "sample", 1, 1e7) : 2000;
    question->request.options.backend.any_size = true;
    open_plan(arena, question, &question->request.sweep->study);
    return tabulate_verify(arena, question->evaluator, count);
}

Answer ask(Arena *arena, Question *question) {
    static Answer (*const ways[])(Arena *, Question *) = {ask_contributions, ask_explain,  ask_worst, ask_recapitalise,
                                                          ask_run,           ask_frontier, ask_verify};
    const int way = tree_word(arena, text_node(arena, "the question", question->name), "question",
                              WORDS("contributions", "explain", "worst", "recapitalise", "run", "frontier", "verify"));
    return ways[way](arena, question);
}
