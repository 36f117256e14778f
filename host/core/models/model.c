#include "host/core/models/model.h"

#include "host/core/base/texts.h"

#include <string.h>

const Parameter *model_parameter_at(const Model *model, int position) {
    for (const Part *const *part = model->parts; *part; part++)
        for (const Parameter *parameter = (*part)->parameters; parameter && parameter->name; parameter++)
            if (!position--)
                return parameter;
    return NULL;
}

const Parameter *model_parameter(const Model *model, int slot) {
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(model, k)) != NULL && parameter->slot != slot;)
        k++;
    return parameter;
}

const Parameter *model_parameter_named(const Model *model, const char *name) {
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(model, k)) != NULL && strcmp(parameter->name, name) != 0;)
        k++;
    return parameter;
}

/* What the papers and other packages call the parameters. */
static const struct {
    const char *ours, *const *theirs, *how;
} other_names[] = {
    {"recovery", WORDS("lgd", "loss_given_default"), ", which is 1 less the loss given default"},
    {"recovery", WORDS("recovery_rate", "rr", "r", "rho", "alpha")},
    {"interbank_recovery", WORDS("beta")},
    {"volatility", WORDS("sigma", "vol", "sigma_equity")},
    {"max_leverage", WORDS("leverage_ratio", "min_leverage_ratio"), ", which is 1 over the leverage ratio"},
    {"max_leverage", WORDS("leverage", "lambda", "lambda_max", "leverage_limit", "leverage_cap")},
    {"buffer", WORDS("target_leverage", "leverage_target", "lambda_b"),
     ", which is the target as a share of max_leverage"},
    {"shock", WORDS("haircut", "loss", "loss_rate", "epsilon", "shock_size", "stress", "severity")},
    {"depth", WORDS("liquidity", "market_depth", "d")},
    {"impact_bps", WORDS("price_impact", "illiquidity")},
    {"horizon", WORDS("tau", "days", "liquidation_horizon")},
    {"price_floor", WORDS("floor", "b")},
    {"min_capital_ratio", WORDS("cet1", "cet1_ratio", "capital_ratio", "car")},
    {"valuation", WORDS("method")},
    {"propagation", WORDS("method", "single_hit")},
    {"importance", WORDS("weights")},
    {"max_iterations", WORDS("max_iter", "maxit", "max_it", "iterations")},
    {"max_rounds", WORDS("rounds")},
    {"tolerance", WORDS("tol", "abs_tol")},
};

const char *model_parameter_hint(Scope *scope, const Model *model, const char *name) {
    for (int k = 0; k < LENGTH(other_names); k++)
        for (const char *const *other = other_names[k].theirs; *other; other++)
            if (same_heading(name, *other) && model_parameter_named(model, other_names[k].ours))
                return scope_text(scope, "; here it is '%s'%s", other_names[k].ours,
                                  other_names[k].how ? other_names[k].how : "");
    Names valid = {0};
    for (const Parameter *parameter; (parameter = model_parameter_at(model, valid.count)) != NULL;)
        names_add(scope, &valid, parameter->name);
    return names_hint(scope, &valid, name);
}

Route model_route(const Model *model, const double *values) {
    return model->route ? model->route(values) : (Route){model->program, false};
}

int word_count(const char *const *words) {
    int count = 0;
    while (words[count])
        count++;
    return count;
}

bool parameter_allows(const Parameter *parameter, double value) {
    if (parameter->words)
        return value >= 0 && value < word_count(parameter->words) && value == floor(value);
    return isfinite(value) && (parameter->rules & ABOVE_LEAST ? value > parameter->least : value >= parameter->least) &&
           (parameter->rules & BELOW_MOST ? value < parameter->most : value <= parameter->most) &&
           (!(parameter->rules & WHOLE) || value == floor(value));
}

const char *parameter_range(Scope *scope, const Parameter *parameter) {
    if (parameter->words) {
        const Names words = names_of(scope, parameter->words);
        return scope_text(scope, "one of: %s", names_join(scope, &words, words.count));
    }
    const char *least = number_text(scope, parameter->least), *most = number_text(scope, parameter->most);
    const char *lower = parameter->rules & ABOVE_LEAST ? "above" : "at least";
    if (isinf(parameter->most))
        return scope_text(scope, "%s %s", lower, least);
    if (parameter->rules & (ABOVE_LEAST | BELOW_MOST))
        return scope_text(scope, "%s %s and %s %s", lower, least, parameter->rules & BELOW_MOST ? "below" : "at most",
                          most);
    return scope_text(scope, "%sfrom %s to %s", parameter->rules & WHOLE ? "a whole number " : "", least, most);
}

const char *parameter_text(Scope *scope, const Parameter *parameter, double value) {
    return parameter->words ? parameter->words[(int)value] : number_text(scope, value);
}

const char *term_label(const Term *terms, const char *name) {
    while (terms && terms->name && strcmp(terms->name, name) != 0)
        terms++;
    return terms ? terms->label : NULL;
}

const char *model_label(const Model *model, const char *name) {
    const char *label = term_label(model->terms, name);
    for (const Part *const *part = model->parts; *part && !label; part++)
        label = term_label((*part)->terms, name);
    return label ? label : term_label(shared_terms, name);
}
