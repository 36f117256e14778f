/* Under a figure: the model, the system, the slice, the constants, and what is left out. */
#include "host/core/base/texts.h"
#include "host/core/descriptions/description.h"
#include "host/pictures/choose/shown.h"

static const char *subject_words(Arena *arena, const StoredRun *run, const Description *description) {
    const json_t *system = json_object_get(run->manifest, "system");
    const char *title = run->sweep->study.model->title, *name = json_text_at(system, "title");
    const bool synthetic = json_is_true(json_object_get(system, "synthetic"));
    if (!description && json_object_get(run->manifest, "systems"))
        return arena_text(arena, "%s%s.", title, synthetic ? ", on synthetic banks" : "");
    const char *opening = description ? "For" : arena_text(arena, "%s, on", title);
    if (synthetic)
        return arena_text(arena, "%s %g synthetic banks.", opening, json_number_at(system, "banks"));
    return arena_text(arena, "%s the %g banks of %s.", opening, json_number_at(system, "banks"),
                      *name ? name : stem_of(arena, json_text_at(system, "name")));
}

static Names slice_phrases(const Wording *wording, const Grid *grid, const Shown *shown, const Slice *slice) {
    Arena *arena = wording->arena;
    const Node *at = shown->plot.at;
    const json_t *scenarios = json_object_get(wording->manifest, "scenarios"), *first = json_array_get(scenarios, 0);
    Names phrases = {0};
    const Description *description = description_named(shown->plot.table);
    if (description && has_bit(description->reads, PARAM_SCENARIO))
        names_add(arena, &phrases, setting_phrase(wording, "scenario", json_string_value(first)));
    if (description)
        return phrases;
    if (shown->plot.at_worst && grid->points) {
        const json_t *worst = json_object_get(json_object_get(wording->manifest, "findings"), "most");
        return point_phrases(wording, json_object_get(worst, "point"), shown->plot.roles[ROLE_X]);
    }
    if (!grid->points && json_array_size(scenarios) == 1 && json_is_string(first))
        names_add(arena, &phrases, setting_phrase(wording, "scenario", json_string_value(first)));
    for (int a = 0; a < grid->axis_count; a++) {
        const Axis *axis = &grid->axes[a];
        if (slice->most[a] == 1 && (axis->count == 1 || frame_field(shown->source, axis->name)))
            names_add(arena, &phrases, setting_phrase(wording, axis->name, axis_text(arena, axis, slice->step[a])));
    }
    for (int k = 0; at && k < at->count; k++) {
        const char *name = at->keys[k]->text;
        if (grid_axis(grid, name) < 0 && frame_field(shown->source, name) &&
            word_index(WORDS("output", "by"), name) < 0)
            names_add(arena, &phrases, setting_phrase(wording, name, at->items[k]->text));
    }
    return phrases;
}

/* A policy may change a parameter, and without a scenario the shock has nothing to scale. A price impact
 * takes the place of `depth`. */
static bool is_worth_stating(const Wording *wording, const Study *study, const Parameter *parameter) {
    for (const Policy *policy = study->policies; policy < study->policies + study->policy_count; policy++)
        for (int k = 0; k < policy->setting_count; k++)
            if (policy->settings[k].parameter->slot == parameter->slot)
                return false;
    if (parameter->slot == PARAM_DEPTH && study_setting(study, PARAM_IMPACT_BPS))
        return false;
    if (parameter->slot == PARAM_SHOCK && (study->model->needs & SCENARIO_OPTIONAL))
        return json_array_size(json_object_get(wording->manifest, "scenarios"));
    return !(parameter->rules & MINOR) || study_setting(study, parameter->slot);
}

static Names constant_phrases(const Wording *wording, const Study *study, uint64_t slots) {
    Arena *arena = wording->arena;
    const Parameter *parameter;
    Names phrases = {0};
    for (int k = 0; (parameter = model_parameter_at(study->model, k)) != NULL; k++) {
        const json_t *value = json_object_get(json_object_get(wording->manifest, "parameters"), parameter->name);
        const Reading reading = run_reading(wording, parameter->name);
        if (!has_bit(slots, parameter->slot) || !is_worth_stating(wording, study, parameter))
            continue;
        if (json_is_number(value))
            names_add(arena, &phrases, reading_phrase(arena, reading, json_number_value(value)));
        else if (json_is_string(value))
            names_add(arena, &phrases, setting_phrase(wording, parameter->name, json_string_value(value)));
        else if (json_object_get(value, "column"))
            names_add(arena, &phrases,
                      arena_text(arena, "%s by %s", lowered(arena, reading.name),
                                 parameter->rules & BY_MARKET ? "asset" : "bank"));
    }
    return phrases;
}

static const char *sentence_of(Arena *arena, const char *opening, Names phrases) {
    return phrases.count ? arena_text(arena, " %s %s.", opening, phrases_joined(arena, &phrases)) : "";
}

static const char *status_words(Arena *arena, const Shown *shown, int status, const char *words) {
    const Field *field = frame_field(shown->source, "status");
    const int label = field ? names_find(&field->labels, status_names[status]) : -1;
    int count = 0;
    for (int k = 0; label >= 0 && k < shown->table->rows; k++)
        count += field->values[shown->rows[k]] == label;
    return count ? arena_text(arena, " %d points (%.2g%%) %s.", count, 100.0 * count / shown->table->rows, words) : "";
}

static const char *dropped_words(Arena *arena, const Shown *shown, const json_t *manifest) {
    const double share =
        json_number_at(json_object_get(manifest, "findings"), "invalid") / json_number_at(manifest, "points");
    if (frame_field(shown->source, "status") || !(share > 0))
        return status_words(arena, shown, POINT_INVALID, "are invalid, and left out");
    return arena_text(arena, " %.2g%% of the run's points are invalid, and left out.", 100 * share);
}

static const char *spaced(Arena *arena, const char *sentence) {
    return sentence ? arena_text(arena, " %s", sentence) : "";
}

/* That of a description of which the figure shows a column. */
static const char *described_remark(const Shown *shown) {
    for (const Description *const *description = all_descriptions; *description; description++)
        for (const Column *column = (*description)->columns; (*description)->remark && column->name; column++)
            if (frame_field(shown->table, column->name))
                return (*description)->remark;
    return NULL;
}

/* A paper's table has no columns here, and shows its source. */
static const char *unnamed_countries_remark(const Shown *shown) {
    const Frame *table = shown->table->field_count ? shown->table : shown->source;
    for (const Field *field = table->fields; field < table->fields + table->field_count; field++)
        for (int row = 0; field->labelled && field->labels.count && row < table->rows; row++)
            if (!strcmp(label_at(field, row), UNNAMED_COUNTRIES) ||
                !strncmp(label_at(field, row), UNNAMED_COUNTRIES "-", strlen(UNNAMED_COUNTRIES "-")))
                return UNNAMED_COUNTRIES " stands for all countries that the data do not name.";
    return NULL;
}

const char *caption_of(const Wording *wording, const StoredRun *run, const Shown *shown, const Slice *slice) {
    Arena *arena = wording->arena;
    const Study *study = &run->sweep->study;
    const Description *description = description_named(shown->plot.table);
    const bool thinned =
        !description && shown->source->thinned && word_index(WORDS("ranking", "sensitivity"), shown->plot.table) < 0;
    return arena_text(
        arena, "%s%s%s%s%s%s%s%s%s%s%s", subject_words(arena, run, description),
        sentence_of(arena, "Shown at", slice_phrases(wording, &run->grid, shown, slice)),
        sentence_of(arena, "Constants:",
                    constant_phrases(wording, study,
                                     description ? description->reads | SLOT_BIT(PARAM_ALLOCATION) : UINT64_MAX)),
        study->draws && !description ? arena_text(arena, " %s draws.", short_number(arena, study->draws)) : "",
        spaced(arena, described_remark(shown)), spaced(arena, shown->plot.remark), spaced(arena, shown->remark),
        spaced(arena, unnamed_countries_remark(shown)),
        status_words(arena, shown, POINT_NOT_CONVERGED, "did not converge"), dropped_words(arena, shown, run->manifest),
        thinned ? " The grid is thinned: not every point is drawn." : "");
}
