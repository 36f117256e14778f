#include "host/files/sweep/sweep.h"

#include "host/core/base/texts.h"

static void require_in_range(Arena *arena, const Parameter *parameter, const Node *node, double value) {
    if (!parameter_allows(parameter, value))
        refuse("%s: %s is %s, but must be %s", node->place, parameter->name, number_text(arena, value),
               parameter_range(arena, parameter));
}

static double read_value(Arena *arena, const Parameter *parameter, const Node *node) {
    if (parameter->options)
        return tree_word(arena, node, parameter->name, parameter->options);
    const double value = tree_number(node, parameter->name);
    require_in_range(arena, parameter, node, value);
    return value;
}

static const Node *required(const Setting *setting, const Node *map, const char *key) {
    const Node *node = tree_get(map, key);
    if (!node)
        refuse("%s: %s lacks '%s'", setting->place, setting->parameter->name, key);
    return node;
}

static void refuse_repeats(Arena *arena, const Setting *setting) {
    double *sorted =
        memcpy(NEW(arena, double, setting->count), setting->values, (size_t)setting->count * sizeof(double));
    sort_numbers(sorted, (size_t)setting->count);
    for (int k = 1; k < setting->count; k++)
        if (sorted[k] == sorted[k - 1])
            refuse("%s: the axis %s has the value %s twice", setting->place, setting->parameter->name,
                   parameter_text(arena, setting->parameter, sorted[k]));
}

/* Rounding to 15 digits makes the third of 0, 0.1, 0.2, ... the 0.3 that a reader would filter on. */
static double tidy(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.14e", value);
    return strtod(text, NULL);
}

static void parse_range(Arena *arena, Setting *setting, const Node *node) {
    const Parameter *parameter = setting->parameter;
    const Node *scale = tree_get(node, "scale");
    tree_expect_keys(arena, node, parameter->name, WORDS("from", "to", "steps", "scale", "distribution"));
    const double from = read_value(arena, parameter, required(setting, node, "from"));
    const double to = read_value(arena, parameter, required(setting, node, "to"));
    setting->count = (int)tree_whole(required(setting, node, "steps"), "steps", from == to ? 1 : 2, MOST_STEPS);
    setting->logarithmic = scale && tree_word(arena, scale, "scale", WORDS("linear", "log")) == 1;
    if (setting->logarithmic && !(from > 0 && to > 0))
        refuse("%s: a log axis needs both ends above 0", node->place);
    setting->values = NEW(arena, double, setting->count);
    for (int k = 1; k < setting->count - 1; k++) {
        const long double share = (long double)k / (setting->count - 1);
        setting->values[k] = tidy((double)(setting->logarithmic ? from * powl((long double)to / from, share)
                                                                : from + (to - (long double)from) * share));
        require_in_range(arena, parameter, node, setting->values[k]);
    }
    setting->values[0] = from;
    setting->values[setting->count - 1] = to;
}

static Distribution distribution_from_moments(const Setting *setting, DistributionKind kind, double mean,
                                              double deviation) {
    const char *place = setting->place, *name = setting->parameter->name;
    const double variance = deviation * deviation;
    if (!(variance > 0 && deviation > 0))
        refuse("%s: the sd of %s must be above 0; a constant needs no distribution", place, name);
    if (kind == DISTRIBUTION_NORMAL)
        return (Distribution){mean, deviation, kind, 0};
    if (kind == DISTRIBUTION_BETA && !(mean > 0 && mean < 1))
        refuse("%s: a beta distribution for %s lies between 0 and 1, so its mean cannot be %g", place, name, mean);
    if (kind == DISTRIBUTION_BETA && variance >= mean * (1 - mean))
        refuse("%s: no beta distribution for %s has mean %g and sd %g: with that mean the sd must be below "
               "sqrt(mean (1 - mean)) = %g",
               place, name, mean, deviation, sqrt(mean * (1 - mean)));
    if (!(mean > 0))
        refuse("%s: this distribution for %s is positive, so its mean cannot be %g", place, name, mean);
    const double weight = mean * (1 - mean) / variance - 1, log_variance = log1p(variance / (mean * mean));
    if (kind == DISTRIBUTION_BETA)
        return (Distribution){mean * weight, (1 - mean) * weight, kind, 0};
    if (kind == DISTRIBUTION_GAMMA)
        return (Distribution){mean * mean / variance, variance / mean, kind, 0};
    return (Distribution){log(mean) - log_variance / 2, sqrt(log_variance), kind, 0};
}

static Distribution parse_uniform(Arena *arena, const Setting *setting, const Node *node) {
    const bool moments = tree_get(node, "mean") != NULL;
    tree_expect_keys(arena, node, setting->parameter->name,
                     moments ? WORDS("distribution", "mean", "sd") : WORDS("distribution", "from", "to"));
    const double first = tree_number(required(setting, node, moments ? "mean" : "from"), setting->parameter->name);
    const double second = tree_number(required(setting, node, moments ? "sd" : "to"), setting->parameter->name);
    const Distribution distribution = {moments ? first - sqrt(3) * second : first,
                                       moments ? first + sqrt(3) * second : second, DISTRIBUTION_UNIFORM, 0};
    if (!(distribution.first < distribution.second))
        refuse("%s: a uniform distribution needs %s", node->place, moments ? "an sd above 0" : "'from' below 'to'");
    return distribution;
}

static void parse_distribution(Arena *arena, Setting *setting, const Node *node) {
    const Parameter *parameter = setting->parameter;
    const int kind = tree_word(arena, required(setting, node, "distribution"), "distribution",
                               WORDS("uniform", "normal", "lognormal", "gamma", "beta"));
    if (parameter->rules & WHOLE)
        refuse("%s: %s is a whole number, so it cannot be drawn; make it an axis", node->place, parameter->name);
    if (kind == DISTRIBUTION_UNIFORM) {
        setting->distribution = parse_uniform(arena, setting, node);
    } else {
        tree_expect_keys(arena, node, parameter->name, WORDS("distribution", "mean", "sd"));
        setting->distribution =
            distribution_from_moments(setting, kind, tree_number(required(setting, node, "mean"), "mean"),
                                      tree_number(required(setting, node, "sd"), "sd"));
    }
    if (!isfinite(setting->distribution.first) || !isfinite(setting->distribution.second) ||
        (kind >= DISTRIBUTION_GAMMA && !(setting->distribution.first > 1e-300)))
        refuse("%s: the mean and sd of %s are too far apart in size to draw from", node->place, parameter->name);
    setting->distribution.stream = name_hash(parameter->name) | 0x80000000U;
    setting->kind = SETTING_DRAWN;
}

static Setting parse_values(Arena *arena, const Parameter *parameter, const Node *node) {
    Setting setting = {parameter, node->place, node->kind == NODE_TEXT ? SETTING_CONSTANT : SETTING_AXIS};
    if (node->kind == NODE_MAP && parameter->options)
        refuse("%s: %s takes a word or a list of words, %s", node->place, parameter->name,
               parameter_range(arena, parameter));
    if (tree_get(node, "distribution") || tree_get(node, "mean")) {
        parse_distribution(arena, &setting, node);
    } else if (node->kind == NODE_MAP) {
        parse_range(arena, &setting, node);
    } else {
        setting.count = tree_length(node);
        setting.values = NEW(arena, double, setting.count);
        if (!setting.count)
            refuse("%s: the axis %s has no values", node->place, parameter->name);
        for (int k = 0; k < setting.count; k++)
            setting.values[k] = read_value(arena, parameter, tree_item(node, k));
    }
    if (setting.kind == SETTING_AXIS)
        refuse_repeats(arena, &setting);
    return setting;
}

/* It is the products that must be in the parameter's range, and only a system can tell. */
static Setting parse_by_bank(Arena *arena, const Parameter *parameter, const Node *node) {
    const Node *times = tree_get(node, "times");
    Parameter factor = *parameter;
    if (!(parameter->rules & (BY_BANK | BY_MARKET)))
        refuse("%s: %s is the same for all banks, so it cannot come from a column", node->place, parameter->name);
    tree_expect_keys(arena, node, parameter->name, parameter->options ? WORDS("column") : WORDS("column", "times"));
    factor.options = NULL;
    factor.least = -INFINITY;
    factor.most = INFINITY;
    Setting setting = parse_values(arena, &factor, times ? times : text_node(arena, node->place, "1"));
    setting.parameter = parameter;
    setting.column = tree_text(tree_get(node, "column"), "column");
    if (parameter->options)
        setting.values[0] = word_count(parameter->options);
    return setting;
}

Setting setting_parse(Arena *arena, const Parameter *parameter, const Node *node) {
    if ((parameter->rules & BY_DRAW) && node->kind == NODE_TEXT && !strcmp(node->text, "draw"))
        return (Setting){parameter, node->place, SETTING_CONSTANT, MAKE(arena, double, 1), 1, .by_draw = true};
    return (tree_get(node, "column") ? parse_by_bank : parse_values)(arena, parameter, node);
}
