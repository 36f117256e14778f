/* The public list of the models. */
#include "host/fronts/api/calls.h"

static const char *label_of(Arena *arena, const Model *model, const char *name) {
    return reading_label(arena, model_reading(arena, model, name, NULL));
}

static void put_columns(Frame *table, const Model *model, const char *name, const Column *columns) {
    static const char *const kinds[] = {"money", "ratio", "count", "flag"};
    for (; columns->name; columns++)
        if (model_may_have(model, columns->when))
            frame_put_labels(table,
                             WORDS(model->name, name, columns->name, label_of(table->arena, model, columns->name),
                                   columns->help ? columns->help : "", kinds[columns->kind]));
}

static void put_parameter(Arena *arena, Frame *table, const Model *model, const Parameter *parameter) {
    const Names words = parameter->options ? names_of(arena, parameter->options) : (Names){0};
    frame_put_labels(table, WORDS(model->name, parameter->name, label_of(arena, model, parameter->name),
                                  names_join(arena, &words, words.count), parameter->help));
    PUT_NUMBERS(table, parameter->fallback, words.count ? 0 : parameter->least,
                words.count ? words.count - 1 : parameter->most);
}

static Frames describe_models(Arena *arena, UNUSED const void *argument) {
    Answer all = {arena};
    Frame *models = answer_table(&all, "models", WORDS("model", "summary"), NULL);
    Frame *parameters = answer_table(&all, "parameters", WORDS("model", "parameter", "label", "words", "help"),
                                     WORDS("default", "least", "most"));
    Frame *columns = answer_table(&all, "columns", WORDS("model", "table", "column", "label", "help", "kind"), NULL);
    const Parameter *parameter;
    for (const Model *const *model = all_models; *model; model++) {
        frame_put_labels(models, WORDS((*model)->name, (*model)->summary));
        for (int k = 0; (parameter = model_parameter_at(*model, k)) != NULL; k++)
            put_parameter(arena, parameters, *model, parameter);
        put_columns(columns, *model, "results", (*model)->columns);
        put_columns(columns, *model, "results", further_columns);
        if ((*model)->channels)
            put_columns(columns, *model, groups_detail.name, groups_detail.columns);
        for (const Detail *detail = (*model)->details; detail->name; detail++)
            put_columns(columns, *model, detail->name, detail->columns);
    }
    frame_put_labels(answer_table(&all, "keys", WORDS("key"), NULL), sweep_keys + FIRST_KEYWORD);
    return all.tables;
}

stressgrid_status stressgrid_models(stressgrid_table **tables) {
    return tabulate(describe_models, NULL, tables);
}
