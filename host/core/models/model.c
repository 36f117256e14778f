#include "host/core/models/model.h"

#include "host/core/base/texts.h"

const Parameter *model_parameter_at(const Model *model, int position) {
    for (const ParameterGroup *const *group = model->groups; *group; group++)
        for (const Parameter *parameter = (*group)->parameters; parameter && parameter->name; parameter++)
            if (!position--)
                return parameter;
    return NULL;
}

const Input *model_input_at(const Model *model, int position) {
    for (const ParameterGroup *const *group = model->groups; *group; group++)
        for (const Input *input = (*group)->inputs; input && input->column.name; input++)
            if (!position--)
                return input;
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

const char *model_parameter_hint(Arena *arena, const Model *model, const char *name) {
    for (const ParameterGroup *const *group = model->groups; *group; group++)
        for (const Alias *alias = (*group)->aliases; alias && alias->ours; alias++)
            for (const char *const *other = alias->theirs; *other; other++)
                if (same_heading(name, *other))
                    return arena_text(arena, "; here it is '%s'%s", alias->ours, alias->how ? alias->how : "");
    Names valid = {0};
    for (const Parameter *parameter; (parameter = model_parameter_at(model, valid.count)) != NULL;)
        names_add(arena, &valid, parameter->name);
    return names_hint(arena, &valid, name);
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
    if (parameter->options)
        return value >= 0 && value < word_count(parameter->options) && value == floor(value);
    return isfinite(value) && (parameter->rules & ABOVE_LEAST ? value > parameter->least : value >= parameter->least) &&
           (parameter->rules & BELOW_MOST ? value < parameter->most : value <= parameter->most) &&
           (!(parameter->rules & WHOLE) || value == floor(value));
}

const char *parameter_range(Arena *arena, const Parameter *parameter) {
    if (parameter->options) {
        const Names words = names_of(arena, parameter->options);
        return arena_text(arena, "one of: %s", names_join(arena, &words, words.count));
    }
    const char *least = number_text(arena, parameter->least), *most = number_text(arena, parameter->most);
    const char *lower = parameter->rules & ABOVE_LEAST ? "above" : "at least";
    if (isinf(parameter->least))
        return "a finite number";
    if (isinf(parameter->most))
        return arena_text(arena, "%s %s", lower, least);
    if (parameter->rules & (ABOVE_LEAST | BELOW_MOST))
        return arena_text(arena, "%s %s and %s %s", lower, least, parameter->rules & BELOW_MOST ? "below" : "at most",
                          most);
    return arena_text(arena, "%sfrom %s to %s", parameter->rules & WHOLE ? "a whole number " : "", least, most);
}

const char *parameter_text(Arena *arena, const Parameter *parameter, double value) {
    return parameter->options ? parameter->options[(int)value] : number_text(arena, value);
}

const char *term_label(const Term *terms, const char *name) {
    while (terms && terms->name && strcmp(terms->name, name) != 0)
        terms++;
    return terms ? terms->label : NULL;
}

const char *model_label(const Model *model, const char *name) {
    const char *label = term_label(model->terms, name);
    for (const ParameterGroup *const *group = model->groups; *group && !label; group++)
        label = term_label((*group)->terms, name);
    return label ? label : term_label(shared_terms, name);
}

Guide model_guide(const Model *model, const char *name) {
    for (const ParameterGroup *const *group = model->groups; *group; group++)
        for (const Guide *guide = (*group)->guides; guide && guide->name; guide++)
            if (!strcmp(guide->name, name))
                return *guide;
    return (Guide){0};
}

void add_columns(Arena *arena, Column **list, int *count, const Column *columns, int features) {
    for (; columns->name; columns++)
        if (applies(columns->when, features))
            APPEND(arena, *list, *count, *columns);
}

bool model_may_have(const Model *model, int when) {
    return applies(when, model->channels | WITH_POLICIES | (model->channels ? WITH_HURDLE | WITH_RWA : 0));
}
