#include "host/pictures/choose/wording.h"

#include "host/core/descriptions/description.h"
#include "host/files/text/cells.h"

enum { LONGEST_WORD = 120 };

/* Of the tables that any model can have. */
static const char *const plain_names[] = {"system", "scenario", "point",  "draw",   "bank",   "asset",
                                          "sector", "round",    "step",   "status", "output", "rank",
                                          "mix",    "policy",   "period", "group",  "stage",  NULL};
static const Term table_terms[] = {
    {"part", "Part of the scenario"},
    {"correlation", "Correlation with the loss to all"},
    {"own_correlation", "Correlation with banks' own loss"},
    {"other", "Other bank"},
    {"leverage", "Leverage on the exposure"},
    {"overlap", "Leverage overlap"},
    {"first_order", "By itself (%)"},
    {"total", "With its interactions (%)"},
    {"failed_share", "Chance of failing (%)"},
    {0},
};
static const Term amount_terms[] = {{"loss", "Loss"},
                                    {"extra", "The least found"},
                                    {"uniform", "An equal share of assets for all"},
                                    {"shapley", "Shapley value"},
                                    {"shapley_se", "Its standard error"},
                                    {"alone", "With all others safe"},
                                    {"marginal", "Saved if it alone is safe"},
                                    {0}};

Wording wording_of(Arena *arena, const json_t *manifest) {
    const Model *const *model = all_models;
    while (model[1] && strcmp((*model)->name, json_text_at(manifest, "model")) != 0)
        model++;
    return (Wording){arena, *model, manifest};
}

/* As in "basis points per EUR 10 bn sold". */
static Reading per_sale(const Wording *wording, Reading reading, const char *parameter, const char *money) {
    const double sale = json_number_at(json_object_get(wording->manifest, "parameters"), parameter);
    if (!isnan(sale))
        reading.unit = arena_text(wording->arena, "%s per %s sold", reading.unit,
                                  reading_value(wording->arena, (Reading){"", "", 1, money}, sale));
    return reading;
}

Reading run_reading(const Wording *wording, const char *name) {
    const char *money = json_text_at(json_object_get(wording->manifest, "system"), "unit");
    if (term_label(amount_terms, name))
        return (Reading){term_label(amount_terms, name), "", 1, money};
    if (term_label(table_terms, name))
        return reading_of(wording->arena, term_label(table_terms, name));
    if (word_index(plain_names, name) >= 0)
        return (Reading){spelt_out(wording->arena, name), "", 1};
    const Column *described = description_column(name);
    Reading reading = described ? reading_of(wording->arena, described->help)
                                : model_reading(wording->arena, wording->model, name, money);
    reading.money = described && described->kind == MONEY ? money : reading.money;
    const char *per = model_guide(wording->model, name).per;
    return per ? per_sale(wording, reading, per, money) : reading;
}

static const char *shortened(Arena *arena, const char *word) {
    size_t length = LONGEST_WORD;
    if (strlen(word) <= length)
        return word;
    while (((unsigned char)word[length] & 0xC0) == 0x80)
        length--;
    return arena_text(arena, "%.*s…", (int)length, word);
}

/* NULL if the word is the user's own. */
static const char *our_word(const Wording *wording, const char *name, const char *word) {
    if (!strcmp(name, "output") || !strcmp(name, "parameter"))
        return strcmp(word, "draw") ? run_reading(wording, word).name : "Chance: all draws";
    const Parameter *parameter = model_parameter_named(wording->model, name);
    if (parameter && (parameter->rules & BY_DRAW) && !strcmp(word, "draw"))
        return "one for each draw";
    if (!parameter || !parameter->options || word_index(parameter->options, word) < 0)
        return NULL;
    return model_label(wording->model, word) ? model_label(wording->model, word) : word;
}

const char *word_title(const Wording *wording, const char *name, const char *word) {
    const char *bank = json_text_at(json_object_get(wording->manifest, "bank_names"), word);
    if (!*word)
        return strcmp(name, "source") ? "(none)" : word;
    if (our_word(wording, name, word))
        return raised(wording->arena, our_word(wording, name, word));
    return shortened(wording->arena,
                     *bank && word_index(WORDS("bank", "other", "scenario", "group"), name) >= 0 ? bank : word);
}

const char *setting_phrase(const Wording *wording, const char *name, const char *value) {
    Arena *arena = wording->arena;
    const Reading reading = run_reading(wording, name);
    const Parameter *parameter = model_parameter_named(wording->model, name);
    double number;
    if (parameter && !parameter->options && parse_plain_number(value, &number))
        return reading_phrase(arena, reading, number);
    const char *word = our_word(wording, name, value);
    return arena_text(arena, word ? "%s: %s" : "%s %s", lowered(arena, reading.name),
                      word ? word : word_title(wording, name, value));
}

Names point_phrases(const Wording *wording, const json_t *point, const char *but) {
    Names phrases = {0};
    for (size_t k = 0; k < json_array_size(point); k++) {
        const char *setting = json_string_value(json_array_get(point, k)),
                   *equals = setting ? strchr(setting, '=') : NULL;
        const char *name = equals ? arena_copy(wording->arena, setting, (size_t)(equals - setting)) : but;
        if (equals && strcmp(name, but) != 0)
            names_add(wording->arena, &phrases, setting_phrase(wording, name, equals + 1));
    }
    return phrases;
}
