/* The findings in run.json, in the words of a briefing note. */
#include "host/core/base/texts.h"
#include "host/pictures/choose/wording.h"
#include "host/pictures/report/report.h"

typedef struct {
    Arena *arena;
    Wording wording;
    const json_t *findings;
    Reading output;
} Briefing;

static const char *number_at(Arena *arena, const json_t *object, const char *key) {
    return short_number(arena, json_number_at(object, key));
}

static const char *value_at(const Briefing *briefing, const json_t *object, const char *key) {
    return reading_value(briefing->arena, briefing->output, json_number_at(object, key));
}

/* As in ", with scenario south and initial shock 5%". The first format has no such list, only a text. */
static const char *setting_words(const Briefing *briefing, const json_t *record, const char *list, const char *but) {
    Arena *arena = briefing->arena;
    const json_t *point = json_object_get(record, list);
    const Names phrases = point_phrases(&briefing->wording, point, but);
    const char *text = point ? phrases_joined(arena, &phrases) : json_text_at(record, "at");
    return *text ? arena_text(arena, ", with %s", text) : "";
}

static void add_range(const Briefing *briefing, Names *sentences) {
    Arena *arena = briefing->arena;
    const json_t *least = json_object_get(briefing->findings, "least"),
                 *most = json_object_get(briefing->findings, "most");
    const char *name = briefing->output.name;
    if (!least)
        names_add(arena, sentences, arena_text(arena, "%s is undefined at every point.", name));
    else if (json_number_at(least, "value") == json_number_at(most, "value"))
        names_add(arena, sentences,
                  arena_text(arena, "%s is %s%s.", name, value_at(briefing, most, "value"),
                             json_number_at(briefing->wording.manifest, "points") > 1 ? " throughout" : ""));
    else
        names_add(arena, sentences,
                  arena_text(arena, "%s ranges from %s to %s. It is largest%s.", name,
                             value_at(briefing, least, "value"), value_at(briefing, most, "value"),
                             setting_words(briefing, most, "point", "") +
                                 (json_array_size(json_object_get(most, "point")) > 0)));
}

static const char *cliff_sentence(const Briefing *briefing, const json_t *cliff) {
    Arena *arena = briefing->arena;
    const Reading axis = run_reading(&briefing->wording, json_text_at(cliff, "axis"));
    return arena_text(arena, "The steepest cliff: as the %s goes from %s to %s, %s %s from %s to %s%s.",
                      lowered(arena, axis.name), reading_value(arena, axis, json_number_at(cliff, "from")),
                      reading_value(arena, axis, json_number_at(cliff, "to")), lowered(arena, briefing->output.name),
                      json_number_at(cliff, "after") > json_number_at(cliff, "before") ? "rises" : "falls",
                      value_at(briefing, cliff, "before"), value_at(briefing, cliff, "after"),
                      setting_words(briefing, cliff, "point_after", json_text_at(cliff, "axis")));
}

static const char *strongest_sentence(const Briefing *briefing, const json_t *strongest) {
    Arena *arena = briefing->arena;
    const char *parameter = json_text_at(strongest, "parameter");
    return arena_text(arena, "%s matters most: %sit accounts for %.0f%% of the variance in %s.",
                      strcmp(parameter, "draw")
                          ? arena_text(arena, "The %s", lowered(arena, run_reading(&briefing->wording, parameter).name))
                          : "Chance",
                      json_is_true(json_object_get(strongest, "total")) ? "with its interactions, " : "by itself, ",
                      100 * json_number_at(strongest, "share"), lowered(arena, briefing->output.name));
}

/* A draw is invalid where it takes more than all of an asset, so the dropped ones are often the worst. */
static const char *tail_sentence(const Briefing *briefing, const json_t *tail) {
    Arena *arena = briefing->arena;
    const double dropped = json_number_at(briefing->findings, "invalid"),
                 unfinished = json_number_at(briefing->findings, "not-converged");
    const double points = json_number_at(briefing->wording.manifest, "points");
    const char *mean = arena_text(arena, "%s averages %s over the draws%s", briefing->output.name,
                                  value_at(briefing, tail, "mean"), setting_words(briefing, tail, "point", "draw"));
    if (dropped > 0 || unfinished > 0)
        return arena_text(arena,
                          "%s, but this may be far too small, and no tail figure is given: %.3g%% of all draws %s, and "
                          "may be the worst.",
                          mean, 100 * (dropped > 0 ? dropped : unfinished) / points,
                          dropped > 0 ? "were dropped as invalid" : "did not converge");
    return arena_text(arena, "%s. One draw in a hundred exceeds %s, and those average %s.", mean,
                      value_at(briefing, tail, "q99"), value_at(briefing, tail, "es99"));
}

/* Whether there is more to say of a frontier than the values found. */
static bool has_odd_lines(const json_t *frontier) {
    const double odd = json_number_at(frontier, "at-start") + json_number_at(frontier, "never");
    return json_number_at(frontier, "not-monotone") > 0 || (odd > 0 && odd + json_number_at(frontier, "ok") > 1);
}

static const char *frontier_sentence(const Briefing *briefing, const json_t *frontier) {
    Arena *arena = briefing->arena;
    const char *condition = json_text_at(frontier, "condition");
    return arena_text(
        arena,
        "As the %s rises, the condition %s is crossed once in %s cases, and more than once in %s. In %s "
        "it holds from the start, and in %s never.",
        lowered(arena, run_reading(&briefing->wording, json_text_at(frontier, "axis")).name),
        *condition
            ? reading_condition(arena, run_reading(&briefing->wording, json_text_at(frontier, "output")), condition)
            : "that the bank fails",
        number_at(arena, frontier, "ok"), number_at(arena, frontier, "not-monotone"),
        number_at(arena, frontier, "at-start"), number_at(arena, frontier, "never"));
}

static void add_notes(Arena *arena, Names *sentences, const json_t *notes) {
    for (size_t k = 0; k < json_array_size(notes); k++)
        if (json_is_string(json_array_get(notes, k)))
            names_add(arena, sentences, json_string_value(json_array_get(notes, k)));
}

Names finding_sentences(Arena *arena, const json_t *manifest) {
    const json_t *findings = json_object_get(manifest, "findings"), *part;
    Briefing briefing = {arena, wording_of(arena, manifest), findings};
    Names sentences = {0};
    if (json_object_get(manifest, "question")) {
        add_notes(arena, &sentences, json_object_get(findings, "notes"));
        return sentences;
    }
    briefing.output = run_reading(&briefing.wording, json_text_at(findings, "output"));
    add_notes(arena, &sentences, json_object_get(findings, "answers"));
    if ((part = json_object_get(findings, "frontier")) != NULL && (!sentences.count || has_odd_lines(part)))
        names_add(arena, &sentences, frontier_sentence(&briefing, part));
    if ((part = json_object_get(findings, "tail")) != NULL)
        names_add(arena, &sentences, tail_sentence(&briefing, part));
    if (json_object_get(findings, "top_scenario"))
        names_add(arena, &sentences,
                  arena_text(arena, "%s ranks first among the scenarios.",
                             word_title(&briefing.wording, "scenario", json_text_at(findings, "top_scenario"))));
    add_range(&briefing, &sentences);
    if ((part = json_object_get(findings, "cliff")) != NULL)
        names_add(arena, &sentences, cliff_sentence(&briefing, part));
    if ((part = json_object_get(findings, "strongest")) != NULL && sentences.count < 4 &&
        json_number_at(part, "share") < 1 - 1e-9)
        names_add(arena, &sentences, strongest_sentence(&briefing, part));
    if (sentences.count < 4 && json_number_at(findings, "ok") > 1 &&
        !(json_number_at(findings, "ok") < json_number_at(manifest, "points")))
        names_add(
            arena, &sentences,
            arena_text(arena, "The model converged at each of the %s points.", number_at(arena, manifest, "points")));
    add_notes(arena, &sentences, json_object_get(findings, "further"));
    return sentences;
}

Names caution_sentences(Arena *arena, const json_t *manifest) {
    const json_t *findings = json_object_get(manifest, "findings");
    Names sentences = {0};
    if (json_number_at(findings, "ok") < json_number_at(manifest, "points"))
        names_add(arena, &sentences,
                  arena_text(arena, "Of %s points, %s did not converge and %s are invalid.",
                             number_at(arena, manifest, "points"), number_at(arena, findings, "not-converged"),
                             number_at(arena, findings, "invalid")));
    if (!json_object_get(manifest, "question"))
        add_notes(arena, &sentences, json_object_get(findings, "notes"));
    return sentences;
}
