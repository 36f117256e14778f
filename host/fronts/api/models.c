/* The public list of the models. */
#include "host/fronts/api/calls.h"

static Frame *add_table(Arena *arena, Frames *tables, const char *name, const char *const *labelled) {
    Frame *table = frames_add(arena, tables, frame_new(arena, name));
    for (; *labelled; labelled++)
        frame_add_labels(table, *labelled);
    return table;
}

static void put_labels(Frame *table, const char *const *labels) {
    for (; *labels; labels++)
        frame_put_label(table, *labels);
}

static const char *label_of(const Model *model, const char *name) {
    return model_label(model, name) ? model_label(model, name) : "";
}

static void put_columns(Frame *table, const Model *model, const char *name, const Column *columns) {
    for (; columns->name; columns++) {
        put_labels(table, WORDS(model->name, name, columns->name, label_of(model, columns->name),
                                columns->help ? columns->help : ""));
        frame_put_label(table, (const char *[]){"money", "ratio", "count", "flag"}[columns->kind]);
    }
}

static void put_parameter(Arena *arena, Frame *table, const Model *model, const Parameter *parameter) {
    const Names words = parameter->options ? names_of(arena, parameter->options) : (Names){0};
    put_labels(table, WORDS(model->name, parameter->name, label_of(model, parameter->name),
                            names_join(arena, &words, words.count), parameter->help));
    frame_put_all(table,
                  (double[]){parameter->fallback, words.count ? 0 : parameter->least,
                             words.count ? words.count - 1 : parameter->most},
                  3);
}

static Frames describe_models(Arena *arena, const void *unused) {
    Frames tables = {0};
    Frame *models = add_table(arena, &tables, "models", WORDS("model", "summary"));
    Frame *parameters = add_table(arena, &tables, "parameters", WORDS("model", "parameter", "label", "words", "help"));
    Frame *columns = add_table(arena, &tables, "columns", WORDS("model", "table", "column", "label", "help", "kind"));
    const Parameter *parameter;
    (void)unused;
    frame_add_fields(parameters, RATIO, WORDS("default", "least", "most"));
    for (const Model *const *model = all_models; *model; model++) {
        put_labels(models, WORDS((*model)->name, (*model)->summary));
        for (int k = 0; (parameter = model_parameter_at(*model, k)) != NULL; k++)
            put_parameter(arena, parameters, *model, parameter);
        put_columns(columns, *model, "results", (*model)->columns);
        for (const Detail *detail = (*model)->details; detail->name; detail++)
            put_columns(columns, *model, detail->name, detail->columns);
    }
    put_labels(add_table(arena, &tables, "keys", WORDS("key")), sweep_keys + FIRST_KEYWORD);
    return tables;
}

stressgrid_status stressgrid_models(stressgrid_table **tables) {
    return tabulate(describe_models, NULL, tables);
}
