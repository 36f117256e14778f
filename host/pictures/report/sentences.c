/* The findings in run.json, in words. */
#include "host/core/base/texts.h"
#include "host/pictures/report/report.h"

static const char *number_at(Scope *scope, const json_t *object, const char *key) {
    return short_number(scope, json_number_at(object, key));
}

static const char *range_sentence(Scope *scope, const json_t *findings) {
    const json_t *least = json_object_get(findings, "least"), *most = json_object_get(findings, "most");
    const char *output = json_text_at(findings, "output");
    if (!least)
        return scope_text(scope, "%s is undefined at every point.", output);
    if (json_number_at(least, "value") == json_number_at(most, "value"))
        return scope_text(scope, "%s is %s throughout.", output, number_at(scope, most, "value"));
    return scope_text(scope, "%s ranges from %s to %s; it is largest at %s.", output, number_at(scope, least, "value"),
                      number_at(scope, most, "value"), json_text_at(most, "at"));
}

static const char *cliff_sentence(Scope *scope, const json_t *cliff) {
    return scope_text(scope, "The steepest cliff is from %s to %s, as %s goes from %s to %s, ending at %s.",
                      number_at(scope, cliff, "before"), number_at(scope, cliff, "after"), json_text_at(cliff, "axis"),
                      number_at(scope, cliff, "from"), number_at(scope, cliff, "to"), json_text_at(cliff, "at"));
}

static const char *strongest_sentence(Scope *scope, const json_t *findings, const json_t *strongest) {
    return scope_text(scope, "%s matters most: it accounts for %.0f%% of the variance of %s%s.",
                      json_text_at(strongest, "parameter"), 100 * json_number_at(strongest, "share"),
                      json_text_at(findings, "output"),
                      json_is_true(json_object_get(strongest, "total")) ? ", interactions included" : " by itself");
}

static const char *frontier_sentence(Scope *scope, const json_t *frontier) {
    return scope_text(
        scope,
        "The frontier of %s along %s: %s lines cross once, %s more than once, %s hold from the start and %s never.",
        json_text_at(frontier, "condition"), json_text_at(frontier, "axis"), number_at(scope, frontier, "ok"),
        number_at(scope, frontier, "not-monotone"), number_at(scope, frontier, "at-start"),
        number_at(scope, frontier, "never"));
}

static void add_notes(Scope *scope, Names *sentences, const json_t *notes) {
    for (size_t k = 0; k < json_array_size(notes); k++)
        if (json_is_string(json_array_get(notes, k)))
            names_add(scope, sentences, json_string_value(json_array_get(notes, k)));
}

Names finding_sentences(Scope *scope, const json_t *manifest) {
    const json_t *findings = json_object_get(manifest, "findings"), *part;
    Names sentences = {0};
    if (json_object_get(manifest, "question")) {
        add_notes(scope, &sentences, json_object_get(findings, "notes"));
        return sentences;
    }
    names_add(scope, &sentences, range_sentence(scope, findings));
    if ((part = json_object_get(findings, "cliff")) != NULL)
        names_add(scope, &sentences, cliff_sentence(scope, part));
    if ((part = json_object_get(findings, "strongest")) != NULL)
        names_add(scope, &sentences, strongest_sentence(scope, findings, part));
    if (json_object_get(findings, "top_scenario"))
        names_add(scope, &sentences,
                  scope_text(scope, "%s ranks first among the scenarios.", json_text_at(findings, "top_scenario")));
    if ((part = json_object_get(findings, "frontier")) != NULL)
        names_add(scope, &sentences, frontier_sentence(scope, part));
    names_add(scope, &sentences,
              scope_text(scope, "Of %s points, %s did not converge and %s are invalid.",
                         number_at(scope, manifest, "points"), number_at(scope, findings, "not-converged"),
                         number_at(scope, findings, "invalid")));
    add_notes(scope, &sentences, json_object_get(findings, "notes"));
    return sentences;
}
