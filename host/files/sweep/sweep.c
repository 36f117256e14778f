#include "host/files/sweep/sweep.h"

#include "host/core/base/limits.h"
#include "host/files/disk/embedded.h"
#include "host/files/text/text.h"

#include <string.h>

static Node *parameters_of(Scope *scope, Node *root) {
    if (tree_is_blank(tree_get(root, "parameters")))
        tree_put(scope, root, tree_new(scope, NODE_TEXT, root->place, "parameters"),
                 tree_new(scope, NODE_MAP, root->place, ""));
    Node *parameters = tree_get(root, "parameters");
    if (parameters->kind != NODE_MAP)
        refuse("%s: parameters must be `name: value` pairs, indented under it", parameters->place);
    return parameters;
}

static void apply_override(Scope *scope, Node *root, const char *override) {
    const char *equals = strchr(override, '='), *place = scope_text(scope, "--set %s", override);
    if (!equals || equals == override)
        refuse("%s: write it as NAME=VALUE", place);
    Node *key = tree_new(scope, NODE_TEXT, place, trim(scope_copy(scope, override, (size_t)(equals - override))));
    const bool top = word_index(WORDS("system", "scenario", "draws", "seed", "details", "plots", "style", "title",
                                      "points", "sampling", "rank_by"),
                                key->text) >= 0;
    tree_put(scope, top ? root : parameters_of(scope, root), key, tree_parse(scope, place, equals + 1, false));
}

const Model *model_named(Scope *scope, const Node *node) {
    Names names = {0};
    for (const Model *const *model = all_models; *model; model++)
        names_add(scope, &names, (*model)->name);
    if (tree_is_blank(node))
        refuse("%s: the sweep needs a model: one of %s", node->place, names_join(scope, &names, names.count));
    const int found = names_find(&names, tree_text(node, "model"));
    if (found < 0)
        refuse("%s: unknown model '%s'%s", node->place, node->text, names_hint(scope, &names, node->text));
    return all_models[found];
}

static void complain_of_parameter(Scope *scope, const Model *model, const Node *key) {
    for (const Model *const *other = all_models; *other; other++)
        if (model_parameter_named(*other, key->text)) {
            problem("%s: model %s does not use the parameter '%s'; model %s does. See `stressgrid models %s`",
                    key->place, model->name, key->text, (*other)->name, model->name);
            return;
        }
    problem("%s: unknown parameter '%s'%s", key->place, key->text, model_parameter_hint(scope, model, key->text));
}

typedef struct {
    Scope *scope;
    const Parameter *parameter;
    const Node *node;
    Setting setting;
} SettingRequest;

static void parse_setting(Scope *scratch, void *argument) {
    SettingRequest *request = argument;
    (void)scratch;
    request->setting = setting_parse(request->scope, request->parameter, request->node);
}

/* One bad parameter does not hide the next. */
static void read_settings(Scope *scope, Study *study, const Node *parameters) {
    Outcome *outcome = NEW(scope, Outcome, 1);
    study->settings = NEW(scope, Setting, parameters->count);
    for (int k = 0; k < parameters->count; k++) {
        SettingRequest request = {
            scope, model_parameter_named(study->model, parameters->keys[k]->text), parameters->items[k], {0}};
        if (!request.parameter)
            complain_of_parameter(scope, study->model, parameters->keys[k]);
        else if (attempt(&(Listener){0}, parse_setting, &request, outcome, NULL) == STATUS_OK)
            study->settings[study->setting_count++] = request.setting;
        else
            problem("%s", outcome->message);
    }
    refuse_if_problems();
}

/* The first scenario with this key, or NULL. */
static const Node *scenario_with(const Sweep *sweep, const char *key) {
    for (int k = 0; k < tree_length(sweep->scenarios); k++)
        if (tree_get(tree_item(sweep->scenarios, k), key))
            return tree_item(sweep->scenarios, k);
    return NULL;
}

static void check_draws(const Sweep *sweep) {
    const Study *study = &sweep->study;
    for (int k = 0; k < study->setting_count && !study->draws; k++)
        if (study->settings[k].kind == SETTING_DRAWN)
            problem("%s: %s is drawn, so the sweep needs `draws:`, the number of draws per grid point",
                    study->settings[k].place, study->settings[k].parameter->name);
    if (scenario_with(sweep, "random") && !study->draws)
        problem("%s: this scenario is random, so the sweep needs `draws:`, the number of draws per grid point",
                scenario_with(sweep, "random")->place);
    if (!(study->model->needs & NEEDS_SCENARIO) && sweep->scenarios)
        problem("%s: model %s takes no scenario", sweep->scenarios->place, study->model->name);
    refuse_if_problems();
}

static void read_details(Scope *scope, Sweep *sweep, const Node *node) {
    Study *study = &sweep->study;
    Names valid = {0}, chosen = {0};
    for (const Detail *detail = study->model->details; detail->name; detail++)
        names_add(scope, &valid, detail->name);
    const int weights = study->model->needs & NEEDS_SCENARIO ? names_add(scope, &valid, weights_detail.name) : -1;
    for (int k = 0; !tree_is_blank(node) && k < tree_length(node); k++) {
        const Node *item = tree_item(node, k);
        const int found = names_find(&valid, tree_text(item, "a detail"));
        if (found < 0)
            refuse("%s: model %s has no details '%s'%s", item->place, study->model->name, item->text,
                   names_hint(scope, &valid, item->text));
        if (found == weights && !scenario_with(sweep, "random"))
            refuse("%s: only a random scenario has weights to write", item->place);
        if (names_add(scope, &chosen, item->text) == study->detail_count)
            APPEND(scope, study->details, study->detail_count,
                   found == weights ? &weights_detail : &study->model->details[found]);
    }
}

static const char *read_ranking(Scope *scope, const Sweep *sweep, const Node *node) {
    const Model *model = sweep->study.model;
    Names columns = {0};
    if (!node)
        return scenario_with(sweep, "each") ? model->pictured[0] : NULL;
    for (const Column *column = model->columns; column->name; column++)
        names_add(scope, &columns, column->name);
    if (names_find(&columns, tree_text(node, "rank_by")) < 0)
        refuse("%s: model %s has no column '%s'%s", node->place, model->name, node->text,
               names_hint(scope, &columns, node->text));
    return node->text;
}

static Sweep *interpret(Scope *scope, const char *origin, Node *root) {
    Sweep *sweep = NEW(scope, Sweep, 1);
    Study *study = &sweep->study;
    const Node *model = tree_get(root, "model"), *title = tree_get(root, "title"),
               *scenarios = tree_get(root, "scenario"), *sampling = tree_get(root, "sampling");
    *sweep = (Sweep){{origin, model_named(scope, model ? model : tree_new(scope, NODE_TEXT, root->place, ""))},
                     .folder = ".",
                     .root = root};
    sweep->title = title ? tree_text(title, "title") : "";
    sweep->scenarios = tree_is_blank(scenarios) ? NULL : scenarios;
    sweep->plots = tree_get(root, "plots");
    study->draws = (int)tree_whole_at(root, "draws", 0, 1, MOST_DRAWS);
    study->seed = (uint64_t)tree_whole_at(root, "seed", 1, 0, MOST_SEED);
    study->saltelli = sampling && tree_word(scope, sampling, "sampling", WORDS("random", "saltelli"));
    study->rank_by = read_ranking(scope, sweep, tree_get(root, "rank_by"));
    read_settings(scope, study, parameters_of(scope, root));
    read_details(scope, sweep, tree_get(root, "details"));
    check_draws(sweep);
    return sweep;
}

/* Text pasted from a web page or a document has no-break spaces, which YAML does not take for spaces. */
static const char *with_plain_spaces(Scope *scope, const char *text) {
    char *plain = scope_text(scope, "%s", text), *out = plain;
    for (; *text; text++) {
        const bool no_break = !strncmp(text, "\xC2\xA0", 2);
        text += no_break;
        *out++ = no_break ? ' ' : *text;
    }
    *out = '\0';
    return plain;
}

Sweep *sweep_parse(Scope *scope, const char *origin, const char *text, const char *const *overrides,
                   int override_count) {
    origin = scope_text(scope, "%s", origin);
    Node *root = tree_parse(scope, origin, with_plain_spaces(scope, text), true);
    const Node *format = tree_get(root, "format_version");
    if (format && tree_whole(format, "format_version", 1, 1e9) > SWEEP_FORMAT)
        refuse("%s: this sweep is in format %s, which needs a newer stressgrid", format->place, format->text);
    tree_expect_keys(scope, root, "a sweep",
                     WORDS("model", "system", "scenario", "parameters", "draws", "seed", "details", "plots", "style",
                           "title", "format_version", "points", "sampling", "rank_by"));
    for (int k = 0; k < override_count; k++)
        apply_override(scope, root, overrides[k]);
    Sweep *sweep = interpret(scope, origin, root);
    sweep->text = scope_text(scope, "%s", text);
    sweep->sha256 = sha256_hex(scope, text, strlen(text));
    sweep->overrides = overrides;
    sweep->override_count = override_count;
    return sweep;
}

const char *shipped_sweep(Scope *scope, const char *name) {
    return embedded_text(scope_text(scope, "sweeps/%s.yaml", name));
}

Sweep *sweep_of_run(Scope *scope, const json_t *manifest, const char *const *overrides, int override_count) {
    const json_t *record = json_object_get(manifest, "sweep"), *set = json_object_get(record, "set");
    const int earlier = (int)json_array_size(set);
    const char **all = json_texts(scope, set, (size_t)override_count);
    for (int k = 0; k < override_count; k++)
        all[earlier + k] = overrides[k];
    Sweep *sweep =
        sweep_parse(scope, json_text_at(record, "file"), json_text_at(record, "text"), all, earlier + override_count);
    sweep->sha256 = json_text_at(json_object_get(manifest, "inputs"), "sweep");
    sweep->folder =
        *json_text_at(record, "folder") ? json_text_at(record, "folder") : folder_of(scope, sweep->study.origin);
    sweep->earlier = manifest;
    return sweep;
}

const Sweep *sweep_with(Scope *scope, const Sweep *sweep, const char *const *overrides, int override_count) {
    const int count = sweep->override_count + override_count;
    const char **all = NEW(scope, const char *, count);
    if (!override_count)
        return sweep;
    for (int k = 0; k < count; k++)
        all[k] = scope_text(scope, "%s",
                            k < sweep->override_count ? sweep->overrides[k] : overrides[k - sweep->override_count]);
    Sweep *changed = sweep_parse(scope, sweep->study.origin, sweep->text, all, count);
    changed->sha256 = sweep->sha256;
    changed->folder = sweep->folder;
    changed->earlier = sweep->earlier;
    return changed;
}

/* JSON is YAML too, so only the content tells a run's record from a sweep. */
static const json_t *run_record(Scope *scope, Bytes raw) {
    json_t *content = json_loadb(raw.bytes, raw.size, 0, NULL);
    const json_t *sweep = content ? json_object_get(json_owned(scope, content), "sweep") : NULL;
    return json_is_object(sweep) ? content : NULL;
}

Sweep *sweep_load(Scope *scope, const char *path, const char *const *overrides, int override_count) {
    const char *shipped = file_exists(path) && !is_folder(path) ? NULL : shipped_sweep(scope, path);
    if (shipped)
        return sweep_parse(scope, path, shipped, overrides, override_count);
    if (!file_exists(path))
        refuse("%s: no such sweep file, and no shipped sweep of that name (`stressgrid sweeps` lists those)", path);
    const Bytes raw =
        read_file(scope, path, strcmp(name_of(scope, path), "run.json") ? MOST_SWEEP_BYTES : MOST_TABLE_BYTES);
    const json_t *record = run_record(scope, raw);
    if (record)
        return sweep_of_run(scope, record, overrides, override_count);
    const char *sha256 = sha256_hex(scope, raw.bytes, raw.size);
    Sweep *sweep = sweep_parse(scope, path, decode_text(scope, path, raw), overrides, override_count);
    sweep->sha256 = sha256;
    sweep->folder = folder_of(scope, path);
    return sweep;
}
