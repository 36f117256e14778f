#include "host/models/model.h"

#include "host/base/csv_out.h"

extern const Model cascade_model, neva_model, coupled_model, equilibrium_model, accounting_model, bail_in_model;

const Model *const all_models[] = {&cascade_model, &neva_model, &coupled_model, &equilibrium_model, &accounting_model,
                                   &bail_in_model, NULL};

const Parameter *model_parameter_at(const Model *model, int position) {
    for (const Parameter *const *group = model->groups; *group; group++)
        for (const Parameter *parameter = *group; parameter->name; parameter++)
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

bool parameter_allows(const Parameter *parameter, double value) {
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

Names market_sectors(Scope *scope, const System *system) {
    Names sectors = {0};
    for (int m = 0; m < system->market_count; m++)
        if (*system->assets[system->market_asset[m]].sector)
            names_add(scope, &sectors, system->assets[system->market_asset[m]].sector);
    return sectors;
}
