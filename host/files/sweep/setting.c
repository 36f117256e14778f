#include "host/files/sweep/setting.h"

#include "host/core/base/limits.h"
#include "host/core/base/texts.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require_in_range(Scope *scope, const Parameter *parameter, const Node *node, double value) {
    if (!parameter_allows(parameter, value))
        refuse("%s: %s is %s, but must be %s", node->place, parameter->name, number_text(scope, value),
               parameter_range(scope, parameter));
}

static double read_value(Scope *scope, const Parameter *parameter, const Node *node) {
    if (parameter->words)
        return tree_word(scope, node, parameter->name, parameter->words);
    const double value = tree_number(node, parameter->name);
    require_in_range(scope, parameter, node, value);
    return value;
}

static const Node *required(const Setting *setting, const Node *map, const char *key) {
    const Node *node = tree_get(map, key);
    if (!node)
        refuse("%s: %s lacks '%s'", setting->place, setting->parameter->name, key);
    return node;
}

static void refuse_repeats(Scope *scope, const Setting *setting) {
    double *sorted =
        memcpy(NEW(scope, double, setting->count), setting->values, (size_t)setting->count * sizeof(double));
    sort_numbers(sorted, (size_t)setting->count);
    for (int k = 1; k < setting->count; k++)
        if (sorted[k] == sorted[k - 1])
            refuse("%s: the axis %s has the value %s twice", setting->place, setting->parameter->name,
                   parameter_text(scope, setting->parameter, sorted[k]));
}

/* Rounding to 15 digits makes the third of 0, 0.1, 0.2, ... the 0.3 that a reader would filter on. */
static double tidy(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.14e", value);
    return strtod(text, NULL);
}

static void parse_range(Scope *scope, Setting *setting, const Node *node) {
    const Parameter *parameter = setting->parameter;
    const Node *scale = tree_get(node, "scale");
    tree_expect_keys(scope, node, parameter->name, WORDS("from", "to", "steps", "scale", "distribution"));
    const double from = read_value(scope, parameter, required(setting, node, "from"));
    const double to = read_value(scope, parameter, required(setting, node, "to"));
    setting->count = (int)tree_whole(required(setting, node, "steps"), "steps", from == to ? 1 : 2, MOST_STEPS);
    setting->logarithmic = scale && tree_word(scope, scale, "scale", WORDS("linear", "log")) == 1;
    if (setting->logarithmic && !(from > 0 && to > 0))
        refuse("%s: a log axis needs both ends above 0", node->place);
    setting->values = NEW(scope, double, setting->count);
    for (int k = 1; k < setting->count - 1; k++) {
        const long double share = (long double)k / (setting->count - 1);
        setting->values[k] = tidy((double)(setting->logarithmic ? from * powl((long double)to / from, share)
                                                                : from + (to - (long double)from) * share));
        require_in_range(scope, parameter, node, setting->values[k]);
    }
    setting->values[0] = from;
    setting->values[setting->count - 1] = to;
}

static Law law_from_moments(const Setting *setting, LawKind kind, double mean, double deviation) {
    const char *place = setting->place, *name = setting->parameter->name;
    const double variance = deviation * deviation;
    if (!(variance > 0 && deviation > 0))
        refuse("%s: the sd of %s must be above 0; a constant needs no distribution", place, name);
    if (kind == LAW_NORMAL)
        return (Law){mean, deviation, kind, 0};
    if (kind == LAW_BETA && !(mean > 0 && mean < 1))
        refuse("%s: a beta distribution for %s lies between 0 and 1, so its mean cannot be %g", place, name, mean);
    if (kind == LAW_BETA && variance >= mean * (1 - mean))
        refuse("%s: no beta distribution for %s has mean %g and sd %g: with that mean the sd must be below "
               "sqrt(mean (1 - mean)) = %g",
               place, name, mean, deviation, sqrt(mean * (1 - mean)));
    if (!(mean > 0))
        refuse("%s: this distribution for %s is positive, so its mean cannot be %g", place, name, mean);
    const double weight = mean * (1 - mean) / variance - 1, log_variance = log1p(variance / (mean * mean));
    if (kind == LAW_BETA)
        return (Law){mean * weight, (1 - mean) * weight, kind, 0};
    if (kind == LAW_GAMMA)
        return (Law){mean * mean / variance, variance / mean, kind, 0};
    return (Law){log(mean) - log_variance / 2, sqrt(log_variance), kind, 0};
}

static Law parse_uniform(Scope *scope, const Setting *setting, const Node *node) {
    const bool moments = tree_get(node, "mean") != NULL;
    tree_expect_keys(scope, node, setting->parameter->name,
                     moments ? WORDS("distribution", "mean", "sd") : WORDS("distribution", "from", "to"));
    const double first = tree_number(required(setting, node, moments ? "mean" : "from"), setting->parameter->name);
    const double second = tree_number(required(setting, node, moments ? "sd" : "to"), setting->parameter->name);
    const Law law = {moments ? first - sqrt(3) * second : first, moments ? first + sqrt(3) * second : second,
                     LAW_UNIFORM, 0};
    if (!(law.first < law.second))
        refuse("%s: a uniform distribution needs %s", node->place, moments ? "an sd above 0" : "'from' below 'to'");
    return law;
}

static void parse_law(Scope *scope, Setting *setting, const Node *node) {
    const Parameter *parameter = setting->parameter;
    const int kind = tree_word(scope, required(setting, node, "distribution"), "distribution",
                               WORDS("uniform", "normal", "lognormal", "gamma", "beta"));
    if (parameter->rules & WHOLE)
        refuse("%s: %s is a whole number, so it cannot be drawn; make it an axis", node->place, parameter->name);
    if (kind == LAW_UNIFORM) {
        setting->law = parse_uniform(scope, setting, node);
    } else {
        tree_expect_keys(scope, node, parameter->name, WORDS("distribution", "mean", "sd"));
        setting->law = law_from_moments(setting, kind, tree_number(required(setting, node, "mean"), "mean"),
                                        tree_number(required(setting, node, "sd"), "sd"));
    }
    if (!isfinite(setting->law.first) || !isfinite(setting->law.second) ||
        (kind >= LAW_GAMMA && !(setting->law.first > 1e-300)))
        refuse("%s: the mean and sd of %s are too far apart in size to draw from", node->place, parameter->name);
    setting->law.stream = name_hash(parameter->name) | 0x80000000U;
    setting->kind = SETTING_DRAWN;
}

static Setting parse_values(Scope *scope, const Parameter *parameter, const Node *node) {
    Setting setting = {parameter, node->place, node->kind == NODE_TEXT ? SETTING_CONSTANT : SETTING_AXIS};
    if (node->kind == NODE_MAP && parameter->words)
        refuse("%s: %s takes a word or a list of words, %s", node->place, parameter->name,
               parameter_range(scope, parameter));
    if (tree_get(node, "distribution") || tree_get(node, "mean")) {
        parse_law(scope, &setting, node);
    } else if (node->kind == NODE_MAP) {
        parse_range(scope, &setting, node);
    } else {
        setting.count = tree_length(node);
        setting.values = NEW(scope, double, setting.count);
        if (!setting.count)
            refuse("%s: the axis %s has no values", node->place, parameter->name);
        for (int k = 0; k < setting.count; k++)
            setting.values[k] = read_value(scope, parameter, tree_item(node, k));
    }
    if (setting.kind == SETTING_AXIS)
        refuse_repeats(scope, &setting);
    return setting;
}

/* It is the products that must be in the parameter's range, and only a system can tell. */
static Setting parse_by_bank(Scope *scope, const Parameter *parameter, const Node *node) {
    const Node *times = tree_get(node, "times");
    Parameter factor = *parameter;
    if (!(parameter->rules & BY_BANK))
        refuse("%s: %s is the same for all banks, so it cannot come from a column", node->place, parameter->name);
    tree_expect_keys(scope, node, parameter->name, parameter->words ? WORDS("column") : WORDS("column", "times"));
    factor.words = NULL;
    factor.least = -INFINITY;
    factor.most = INFINITY;
    Setting setting = parse_values(scope, &factor, times ? times : tree_new(scope, NODE_TEXT, node->place, "1"));
    setting.parameter = parameter;
    setting.column = tree_text(tree_get(node, "column"), "column");
    if (parameter->words)
        setting.values[0] = word_count(parameter->words);
    return setting;
}

Setting setting_parse(Scope *scope, const Parameter *parameter, const Node *node) {
    return (tree_get(node, "column") ? parse_by_bank : parse_values)(scope, parameter, node);
}
