/* Reads each question's flags, and makes its plan. */
#include "host/run/ask.h"

#include "host/core/base/texts.h"
#include "host/core/questions/explain.h"
#include "host/core/questions/recapitalise.h"
#include "host/core/questions/worst.h"
#include "host/files/sweep/condition.h"
#include "host/files/sweep/setting.h"
#include "host/files/text/text.h"

#include <string.h>

const char *const question_flags[] = {"at",    "maximise", "initial-loss", "max-weight", "until",
                                      "solve", "sample",   "by",           NULL};

const char *flag_in(const char *const *pairs, const char *name) {
    const char *value = NULL;
    for (; pairs && *pairs; pairs += 2)
        value = strcmp(*pairs, name) ? value : pairs[1];
    return value;
}

static const Node *required_flag(Scope *scope, const Question *question, const char *name, const char *example) {
    if (!flag_in(question->pairs, name))
        refuse("%s needs --%s, as in --%s %s", question->name, name, name, example);
    return tree_new(scope, NODE_TEXT, scope_text(scope, "--%s", name), flag_in(question->pairs, name));
}

static const Plan *open_plan(Scope *scope, Question *question, const Study *study) {
    const Plan *plan = sweep_plan(scope, question->request.sweep, study, question->request.systems);
    question->evaluator = announce_evaluator(scope, plan, question->request.options.backend);
    return plan;
}

/* The values of --at, as a map. */
static Node *point_given(Scope *scope, const Question *question) {
    Node *map = tree_new(scope, NODE_MAP, "--at", "");
    for (const char *const *pair = question->pairs; pair && *pair; pair += 2) {
        char *value = scope_text(scope, "%s", pair[1]);
        const char *place = scope_text(scope, "--at %s", pair[1]), *name = trim(strsep(&value, "="));
        if (!strcmp(*pair, "at") && !value)
            refuse("%s: write it as NAME=VALUE", place);
        if (!strcmp(*pair, "at"))
            tree_put(scope, map, tree_new(scope, NODE_TEXT, place, name),
                     tree_new(scope, NODE_TEXT, place, trim(value)));
    }
    return map;
}

/* A parameter that differs by bank keeps its column, and the value is the factor on that. */
static Study study_at(Scope *scope, const Study *whole, const Node *at) {
    Study study = *whole;
    study.detail_count = 0;
    for (int k = 0; k < at->count; k++) {
        const Parameter *parameter = model_parameter_named(study.model, at->keys[k]->text);
        if (!parameter && word_index(WORDS("system", "scenario", "point", "draw"), at->keys[k]->text) < 0)
            refuse("%s: no such parameter%s", at->keys[k]->place,
                   model_parameter_hint(scope, study.model, at->keys[k]->text));
        if (!parameter)
            continue;
        const Setting *before = study_setting(&study, parameter->slot);
        Parameter factor = *parameter;
        factor.least = -(factor.most = INFINITY);
        const char *column = before && !parameter->words ? before->column : NULL;
        Setting setting = setting_parse(scope, column ? &factor : parameter, at->items[k]);
        setting.parameter = parameter;
        setting.column = column;
        study_put(scope, &study, setting);
    }
    return study;
}

static int64_t point_at(Scope *scope, const Grid *grid, const Node *at) {
    Names open = {0};
    int64_t point = 0;
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++) {
        const Node *node = tree_get(at, axis->name);
        Names steps = {0};
        for (int step = 0; axis->labels && step < axis->count; step++)
            names_add(scope, &steps, axis->labels[step]);
        if (node && axis->labels && names_find(&steps, node->text) < 0)
            refuse("%s: there is no such %s%s", node->place, axis->name, names_hint(scope, &steps, node->text));
        if (node)
            point += axis->stride * (axis->labels ? names_find(&steps, node->text)
                                                  : (int)tree_whole(node, axis->name, 0, axis->count - 1));
        else if (axis->count > 1)
            names_add(scope, &open,
                      scope_text(scope, "--at %s=%s", axis->name, axis_text(scope, axis, axis->count - 1)));
    }
    if (open.count)
        refuse("explain looks at one point, so fix each axis, as in: %s", names_join(scope, &open, MOST_AXES));
    return point;
}

/* Any scenario of the system will do, unless the sweep has one of its own by that name. The sweep's others then need
 * not fit the shock that is given here. */
static const Sweep *narrowed_to(Scope *scope, const Sweep *sweep, const System *system, const Node *scenario) {
    const int found = names_find(&system->scenario_names, scenario->text);
    if (found < 0)
        return sweep;
    const Names named = names_of(scope, WORDS(scenario->text));
    const Subject own = sweep_subject(scope, sweep, system, &named);
    for (int k = 0; k < own.steps; k++)
        if (!strcmp(own.scenarios[k].name, scenario->text) && own.scenarios[k].rows != system->scenarios[found].rows)
            return sweep;
    Sweep *narrowed = NEW(scope, Sweep, 1);
    *narrowed = *sweep;
    narrowed->scenarios = scenario;
    return narrowed;
}

static Answer ask_explain(Scope *scope, Question *question) {
    RunRequest *request = &question->request;
    const Node *at = point_given(scope, question), *scenario = tree_get(at, "scenario");
    Study study = study_at(scope, &request->sweep->study, at);
    if (!study.model->explains)
        refuse("%s: model %s does not trace losses from bank to bank; cascade, neva and coupled do", study.origin,
               study.model->name);
    if (scenario && request->systems.count == 1)
        request->sweep = narrowed_to(scope, request->sweep, *request->systems.items, scenario);
    const Plan *plan = open_plan(scope, question, &study);
    for (int k = 0; k < at->count; k++)
        if (!model_parameter_named(study.model, at->keys[k]->text) && grid_axis(&plan->grid, at->keys[k]->text) < 0)
            refuse("%s: the sweep has no such axis", at->keys[k]->place);
    Answer answer = explain(scope, question->evaluator, point_at(scope, &plan->grid, at));
    Names values = {0};
    for (int k = 0; k < at->count; k++)
        names_add(scope, &values, scope_text(scope, "%s %s", at->keys[k]->text, at->items[k]->text));
    if (values.count)
        answer_say(&answer, "This is at %s.", names_join(scope, &values, MOST_AXES));
    return answer;
}

static Study searched_study(const Question *question) {
    Study study = question->request.sweep->study;
    study.searched = true;
    study.detail_count = 0;
    if (question->request.systems.count > 1)
        refuse("%s looks at one system; choose it with --system", question->name);
    return study;
}

static Answer ask_worst(Scope *scope, Question *question) {
    const Node *harm = required_flag(scope, question, "maximise", "defaults"),
               *loss = required_flag(scope, question, "initial-loss", "5%");
    const char *cap = flag_in(question->pairs, "max-weight");
    Study study = searched_study(question);
    if (!(study.model->needs & NEEDS_SCENARIO))
        refuse("%s: model %s takes no scenario, so there is nothing to mix", study.origin, study.model->name);
    study.open = true;
    study_put(
        scope, &study,
        setting_parse(scope, model_parameter(study.model, PARAM_SHOCK), tree_new(scope, NODE_TEXT, "worst", "1")));
    for (const Setting *setting = study.settings; setting < study.settings + study.setting_count; setting++)
        if (setting->kind != SETTING_CONSTANT && setting->count != 1)
            refuse("%s: worst needs one value of each parameter; give --set %s=VALUE", setting->place,
                   setting->parameter->name);
    const Plan *plan = open_plan(scope, question, &study);
    WorstQuestion asked = {output_named(scope, plan, "--maximise", harm->text),
                           output_named(scope, plan, "--initial-loss", "initial_loss"),
                           tree_number(loss, "the initial loss"),
                           cap ? tree_number(tree_new(scope, NODE_TEXT, "--max-weight", cap), "the weight") : 1};
    asked.budget *= strchr(loss->text, '%') ? total_equity(plan->members->subject.system) : 1;
    if (plan->most_parts || !(asked.most_weight > 0))
        refuse(plan->most_parts ? "worst sets the weights itself, so its scenarios cannot be random"
                                : "--max-weight must be above 0");
    return find_worst(scope, question->evaluator, asked);
}

static Answer ask_recapitalise(Scope *scope, Question *question) {
    const Node *until = required_flag(scope, question, "until", "'defaults<=0'");
    const Study study = searched_study(question);
    const Setting *extra = study_setting(&study, PARAM_EXTRA_CAPITAL);
    if (!model_parameter(study.model, PARAM_EXTRA_CAPITAL))
        refuse("%s: model %s takes no extra capital", study.origin, study.model->name);
    if (extra)
        warn("%s: the new equity comes on top of extra_capital", extra->place);
    const Plan *plan = open_plan(scope, question, &study);
    return recapitalise(scope, question->evaluator, condition_parse(scope, plan, until->text));
}

static Answer ask_run(Scope *scope, Question *question) {
    open_plan(scope, question, &question->request.sweep->study);
    return tabulate_run(scope, question->evaluator);
}

static Answer ask_frontier(Scope *scope, Question *question) {
    const Node *solve = required_flag(scope, question, "solve", "shock"),
               *until = required_flag(scope, question, "until", "'defaults>=1'");
    open_plan(scope, question, &question->request.sweep->study);
    return tabulate_frontier(scope, question->evaluator, solve->text, until->text);
}

static Answer ask_verify(Scope *scope, Question *question) {
    const char *sample = flag_in(question->pairs, "sample");
    const int count = sample ? (int)tree_whole(tree_new(scope, NODE_TEXT, "--sample", sample), "sample", 1, 1e7) : 2000;
    open_plan(scope, question, &question->request.sweep->study);
    return tabulate_verify(scope, question->evaluator, count);
}

Answer ask(Scope *scope, Question *question) {
    static Answer (*const ways[])(Scope *, Question *) = {ask_explain, ask_worst,    ask_recapitalise,
                                                          ask_run,     ask_frontier, ask_verify};
    const int way = tree_word(scope, tree_new(scope, NODE_TEXT, "the question", question->name), "question",
                              WORDS("explain", "worst", "recapitalise", "run", "frontier", "verify"));
    return ways[way](scope, question);
}
