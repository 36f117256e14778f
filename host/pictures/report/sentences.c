/* The findings in run.json, in the words of a briefing note. */
#include "host/core/base/texts.h"
#include "host/pictures/choose/wording.h"
#include "host/pictures/report/report.h"

#include <string.h>

typedef struct {
    Scope *scope;
    Wording wording;
    const json_t *findings;
    Reading output;
} Briefing;

static const char *number_at(Scope *scope, const json_t *object, const char *key) {
    return short_number(scope, json_number_at(object, key));
}

static const char *value_at(const Briefing *briefing, const json_t *object, const char *key) {
    return reading_value(briefing->scope, briefing->output, json_number_at(object, key));
}

/* As in ", with scenario south and initial shock 5%". The first format has no such list, only a text. */
static const char *setting_words(const Briefing *briefing, const json_t *record, const char *list, const char *but) {
    Scope *scope = briefing->scope;
    const json_t *point = json_object_get(record, list);
    Names phrases = {0};
    for (size_t k = 0; k < json_array_size(point); k++) {
        const char *setting = json_string_value(json_array_get(point, k)),
                   *equals = setting ? strchr(setting, '=') : NULL;
        const char *name = equals ? scope_copy(scope, setting, (size_t)(equals - setting)) : but;
        if (equals && strcmp(name, but) != 0)
            names_add(scope, &phrases, setting_phrase(&briefing->wording, name, equals + 1));
    }
    const char *text = point ? phrases_joined(scope, &phrases) : json_text_at(record, "at");
    return *text ? scope_text(scope, ", with %s", text) : "";
}

static void add_range(const Briefing *briefing, Names *sentences) {
    Scope *scope = briefing->scope;
    const json_t *least = json_object_get(briefing->findings, "least"),
                 *most = json_object_get(briefing->findings, "most");
    const char *name = briefing->output.name;
    if (!least)
        names_add(scope, sentences, scope_text(scope, "%s is undefined at every point.", name));
    else if (json_number_at(least, "value") == json_number_at(most, "value"))
        names_add(scope, sentences, scope_text(scope, "%s is %s throughout.", name, value_at(briefing, most, "value")));
    else
        names_add(scope, sentences,
                  scope_text(scope, "%s ranges from %s to %s. It is largest%s.", name,
                             value_at(briefing, least, "value"), value_at(briefing, most, "value"),
                             setting_words(briefing, most, "point", "") +
                                 (json_array_size(json_object_get(most, "point")) > 0)));
}

static const char *cliff_sentence(const Briefing *briefing, const json_t *cliff) {
    Scope *scope = briefing->scope;
    const Reading axis = run_reading(&briefing->wording, json_text_at(cliff, "axis"));
    return scope_text(scope, "The steepest cliff: as the %s goes from %s to %s, %s %s from %s to %s%s.",
                      lowered(scope, axis.name), reading_value(scope, axis, json_number_at(cliff, "from")),
                      reading_value(scope, axis, json_number_at(cliff, "to")), lowered(scope, briefing->output.name),
                      json_number_at(cliff, "after") > json_number_at(cliff, "before") ? "rises" : "falls",
                      value_at(briefing, cliff, "before"), value_at(briefing, cliff, "after"),
                      setting_words(briefing, cliff, "point_after", json_text_at(cliff, "axis")));
}

static const char *strongest_sentence(const Briefing *briefing, const json_t *strongest) {
    Scope *scope = briefing->scope;
    const char *parameter = json_text_at(strongest, "parameter");
    return scope_text(scope, "%s matters most: %sit accounts for %.0f%% of the variance in %s.",
                      strcmp(parameter, "draw")
                          ? scope_text(scope, "The %s", lowered(scope, run_reading(&briefing->wording, parameter).name))
                          : "Chance",
                      json_is_true(json_object_get(strongest, "total")) ? "with its interactions, " : "by itself, ",
                      100 * json_number_at(strongest, "share"), lowered(scope, briefing->output.name));
}

static const char *tail_sentence(const Briefing *briefing, const json_t *tail) {
    return scope_text(
        briefing->scope, "%s averages %s over the draws%s. One draw in a hundred exceeds %s, and those average %s.",
        briefing->output.name, value_at(briefing, tail, "mean"), setting_words(briefing, tail, "point", "draw"),
        value_at(briefing, tail, "q99"), value_at(briefing, tail, "es99"));
}

static const char *frontier_sentence(const Briefing *briefing, const json_t *frontier) {
    Scope *scope = briefing->scope;
    return scope_text(scope,
                      "As the %s rises, the condition %s is crossed once in %s cases, and more than once in %s. In %s "
                      "it holds from the start, and in %s never.",
                      lowered(scope, run_reading(&briefing->wording, json_text_at(frontier, "axis")).name),
                      reading_condition(scope, run_reading(&briefing->wording, json_text_at(frontier, "output")),
                                        json_text_at(frontier, "condition")),
                      number_at(scope, frontier, "ok"), number_at(scope, frontier, "not-monotone"),
                      number_at(scope, frontier, "at-start"), number_at(scope, frontier, "never"));
}

static void add_notes(Scope *scope, Names *sentences, const json_t *notes) {
    for (size_t k = 0; k < json_array_size(notes); k++)
        if (json_is_string(json_array_get(notes, k)))
            names_add(scope, sentences, json_string_value(json_array_get(notes, k)));
}

Names finding_sentences(Scope *scope, const json_t *manifest) {
    const json_t *findings = json_object_get(manifest, "findings"), *part;
    Briefing briefing = {scope, wording_of(scope, manifest), findings};
    Names sentences = {0};
    if (json_object_get(manifest, "question")) {
        add_notes(scope, &sentences, json_object_get(findings, "notes"));
        return sentences;
    }
    briefing.output = run_reading(&briefing.wording, json_text_at(findings, "output"));
    if ((part = json_object_get(findings, "frontier")) != NULL)
        names_add(scope, &sentences, frontier_sentence(&briefing, part));
    if ((part = json_object_get(findings, "tail")) != NULL)
        names_add(scope, &sentences, tail_sentence(&briefing, part));
    if (json_object_get(findings, "top_scenario"))
        names_add(scope, &sentences,
                  scope_text(scope, "%s ranks first among the scenarios.",
                             word_title(&briefing.wording, "scenario", json_text_at(findings, "top_scenario"))));
    add_range(&briefing, &sentences);
    if ((part = json_object_get(findings, "cliff")) != NULL)
        names_add(scope, &sentences, cliff_sentence(&briefing, part));
    if ((part = json_object_get(findings, "strongest")) != NULL && sentences.count < 4 &&
        json_number_at(part, "share") < 1 - 1e-9)
        names_add(scope, &sentences, strongest_sentence(&briefing, part));
    if (sentences.count < 4 && !(json_number_at(findings, "ok") < json_number_at(manifest, "points")))
        names_add(
            scope, &sentences,
            scope_text(scope, "The model converged at each of the %s points.", number_at(scope, manifest, "points")));
    return sentences;
}

Names caution_sentences(Scope *scope, const json_t *manifest) {
    const json_t *findings = json_object_get(manifest, "findings");
    Names sentences = {0};
    if (json_number_at(findings, "ok") < json_number_at(manifest, "points"))
        names_add(scope, &sentences,
                  scope_text(scope, "Of %s points, %s did not converge and %s are invalid.",
                             number_at(scope, manifest, "points"), number_at(scope, findings, "not-converged"),
                             number_at(scope, findings, "invalid")));
    if (!json_object_get(manifest, "question"))
        add_notes(scope, &sentences, json_object_get(findings, "notes"));
    return sentences;
}
