#include "host/files/sweep/sweep.h"

#include "host/core/descriptions/description.h"
#include "host/files/disk/embedded.h"
#include "host/files/text/text.h"

const char *const sweep_keys[] = {"model",   "parameters", "format_version", "system",  "scenario", "draws", "seed",
                                  "details", "points",     "sampling",       "rank_by", "title",    "plots", "style",
                                  "by",      "policies",   "path",           "unit",    "describe", "marks", NULL};

static Node *parameters_of(Arena *arena, Node *root) {
    if (tree_is_blank(tree_get(root, "parameters")))
        tree_put(arena, root, text_node(arena, root->place, "parameters"), tree_new(arena, NODE_MAP, root->place, ""));
    Node *parameters = tree_get(root, "parameters");
    if (parameters->kind != NODE_MAP)
        refuse("%s: parameters must be `name: value` pairs, indented under it", parameters->place);
    return parameters;
}

static void apply_override(Arena *arena, Node *root, const char *override) {
    const char *equals = strchr(override, '='), *place = arena_text(arena, "--set %s", override);
    if (!equals || equals == override)
        refuse("%s: write it as NAME=VALUE", place);
    Node *key = text_node(arena, place, trim(arena_copy(arena, override, (size_t)(equals - override))));
    const bool top = word_index(sweep_keys + FIRST_SET_KEY, key->text) >= 0;
    /* Each of these two takes the other's place. */
    const int kind = word_index(WORDS("scenario", "path"), key->text);
    const Node *other = kind < 0 ? NULL : tree_get(root, kind ? "scenario" : "path");
    if (other && strncmp(other->place, "--set", strlen("--set")) != 0)
        tree_put(arena, root, text_node(arena, place, kind ? "scenario" : "path"), text_node(arena, place, ""));
    tree_put(arena, top ? root : parameters_of(arena, root), key, tree_parse(arena, place, equals + 1, false));
}

const Model *model_named(Arena *arena, const Node *node) {
    Names names = {0};
    for (const Model *const *model = all_models; *model; model++)
        names_add(arena, &names, (*model)->name);
    if (tree_is_blank(node))
        refuse("%s: the sweep needs a model: one of %s", node->place, names_join(arena, &names, names.count));
    const int found = names_find(&names, tree_text(node, "model"));
    if (found < 0)
        refuse("%s: unknown model '%s'%s", node->place, node->text, names_hint(arena, &names, node->text));
    return all_models[found];
}

void complain_of_parameter(Arena *arena, const Model *model, const Node *key) {
    for (const Model *const *other = all_models; *other; other++)
        if (model_parameter_named(*other, key->text)) {
            problem("%s: model %s does not use the parameter '%s'; model %s does. See `stressgrid models %s`",
                    key->place, model->name, key->text, (*other)->name, model->name);
            return;
        }
    problem("%s: unknown parameter '%s'%s", key->place, key->text, model_parameter_hint(arena, model, key->text));
}

typedef struct {
    Arena *arena;
    const Parameter *parameter;
    const Node *node;
    Setting setting;
} SettingRequest;

static void parse_setting(UNUSED Arena *scratch, void *argument) {
    SettingRequest *request = argument;
    request->setting = setting_parse(request->arena, request->parameter, request->node);
}

/* One bad parameter does not hide the next. */
static void read_settings(Arena *arena, Study *study, const Node *parameters) {
    Outcome *outcome = NEW(arena, Outcome, 1);
    study->settings = NEW(arena, Setting, parameters->count);
    for (int k = 0; k < parameters->count; k++) {
        SettingRequest request = {
            arena, model_parameter_named(study->model, parameters->keys[k]->text), parameters->items[k], {0}};
        if (!request.parameter)
            complain_of_parameter(arena, study->model, parameters->keys[k]);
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
        if (study->settings[k].kind == SETTING_DRAWN || study->settings[k].by_draw)
            problem("%s: %s is drawn, so the sweep needs `draws:`, the number of draws per grid point",
                    study->settings[k].place, study->settings[k].parameter->name);
    if (scenario_with(sweep, "random") && !study->draws)
        problem("%s: this scenario is random, so the sweep needs `draws:`, the number of draws per grid point",
                scenario_with(sweep, "random")->place);
    bool random = scenario_with(sweep, "random") || (study->model->needs & NEEDS_DRAWS);
    for (int k = 0; k < study->setting_count; k++)
        random |= study->settings[k].kind == SETTING_DRAWN || study->settings[k].by_draw;
    if (study->draws > 1 && !random)
        warn("%s: nothing is drawn, so all %d draws are alike; give a parameter a distribution, or use a random "
             "scenario",
             tree_get(sweep->root, "draws")->place, study->draws);
    if (!(study->model->needs & NEEDS_SCENARIO) && sweep->scenarios)
        problem("%s: model %s takes no scenario", sweep->scenarios->place, study->model->name);
    refuse_if_problems();
}

static void read_details(Arena *arena, Sweep *sweep, const Node *node) {
    Study *study = &sweep->study;
    Names valid = {0}, chosen = {0};
    for (const Detail *detail = study->model->details; detail->name; detail++)
        names_add(arena, &valid, detail->name);
    const int weights = study->model->needs & NEEDS_SCENARIO ? names_add(arena, &valid, weights_detail.name) : -1;
    for (int k = 0; !tree_is_blank(node) && k < tree_length(node); k++) {
        const Node *item = tree_item(node, k);
        const int found = names_find(&valid, tree_text(item, "a detail"));
        if (found < 0)
            refuse("%s: model %s has no details '%s'%s", item->place, study->model->name, item->text,
                   names_hint(arena, &valid, item->text));
        if (found == weights && !scenario_with(sweep, "random"))
            refuse("%s: only a random scenario has weights to write", item->place);
        if (names_add(arena, &chosen, item->text) == study->detail_count)
            study_add_detail(arena, study, found == weights ? &weights_detail : &study->model->details[found]);
    }
}

static const char *read_ranking(Arena *arena, const Sweep *sweep, const Node *node) {
    const Model *model = sweep->study.model;
    Names columns = {0};
    if (!node)
        return scenario_with(sweep, "each") ? model->pictured[0] : NULL;
    int count;
    const Column *outputs = study_columns(arena, &sweep->study, &count);
    for (int c = 0; c < count; c++)
        names_add(arena, &columns, outputs[c].name);
    if (names_find(&columns, tree_text(node, "rank_by")) < 0)
        refuse("%s: model %s has no column '%s'%s", node->place, model->name, node->text,
               names_hint(arena, &columns, node->text));
    return node->text;
}

static void read_path(Sweep *sweep, const Node *path) {
    if (tree_is_blank(path))
        return;
    if (!(sweep->study.model->channels & WITH_PATH))
        refuse("%s: model %s cannot follow a path", path->place, sweep->study.model->name);
    if (sweep->scenarios)
        refuse("%s: a path takes the place of `scenario`, so give only one of them", path->place);
    sweep->scenarios = path;
    sweep->study.is_path = true;
}

static void read_groupings(Arena *arena, Study *study, const Node *node) {
    if (tree_is_blank(node) || !tree_length(node))
        return;
    if (!study->model->channels)
        refuse("%s: model %s does not account for each bank's capital, so it cannot take `by`", node->place,
               study->model->name);
    for (int k = 0; k < tree_length(node); k++)
        names_add(arena, &study->groupings, tree_text(tree_item(node, k), "what to group by"));
    study_add_detail(arena, study, &groups_detail);
}

static void read_descriptions(Arena *arena, Study *study, const Node *node) {
    Names known = {0};
    for (const Description *const *description = all_descriptions; *description; description++)
        names_add(arena, &known, (*description)->name);
    for (int k = 0; !tree_is_blank(node) && k < tree_length(node); k++) {
        const Node *item = tree_item(node, k);
        if (names_find(&known, tree_text(item, "what to describe")) < 0)
            refuse("%s: there is no table '%s' to describe%s", item->place, item->text,
                   names_hint(arena, &known, item->text));
        names_add(arena, &study->descriptions, item->text);
    }
}

static Sweep *interpret(Arena *arena, const char *origin, Node *root) {
    Sweep *sweep = NEW(arena, Sweep, 1);
    Study *study = &sweep->study;
    const Node *model = tree_get(root, "model"), *title = tree_get(root, "title"),
               *scenarios = tree_get(root, "scenario"), *sampling = tree_get(root, "sampling");
    *sweep = (Sweep){{origin, .model = model_named(arena, model ? model : text_node(arena, root->place, ""))},
                     .folder = ".",
                     .root = root};
    sweep->title = title ? tree_text(title, "title") : "";
    sweep->scenarios = tree_is_blank(scenarios) ? NULL : scenarios;
    sweep->plots = tree_get(root, "plots");
    study->draws = (int)tree_whole_at(root, "draws", 0, 1, MOST_DRAWS);
    study->seed = (uint64_t)tree_whole_at(root, "seed", 1, 0, MOST_SEED);
    study->saltelli = sampling && tree_word(arena, sampling, "sampling", WORDS("random", "saltelli"));
    read_path(sweep, tree_get(root, "path"));
    read_settings(arena, study, parameters_of(arena, root));
    read_policies(arena, study, tree_get(root, "policies"));
    study->rank_by = read_ranking(arena, sweep, tree_get(root, "rank_by"));
    read_details(arena, sweep, tree_get(root, "details"));
    read_groupings(arena, study, tree_get(root, "by"));
    read_descriptions(arena, study, tree_get(root, "describe"));
    check_draws(sweep);
    return sweep;
}

/* Text pasted from a web page or a document has no-break spaces, which YAML does not take for spaces. */
static const char *with_plain_spaces(Arena *arena, const char *text) {
    char *plain = arena_text(arena, "%s", text), *out = plain;
    for (; *text; text++) {
        const bool no_break = !strncmp(text, "\xC2\xA0", 2);
        text += no_break;
        *out++ = no_break ? ' ' : *text;
    }
    *out = '\0';
    return plain;
}

Sweep *sweep_parse(Arena *arena, const char *origin, const char *text, const char *const *overrides,
                   int override_count) {
    origin = arena_text(arena, "%s", origin);
    Node *root = tree_parse(arena, origin, with_plain_spaces(arena, text), true);
    const Node *format = tree_get(root, "format_version");
    if (format && tree_whole(format, "format_version", 1, 1e9) > SWEEP_FORMAT)
        refuse("%s: this sweep is in format %s, which needs a newer stressgrid", format->place, format->text);
    tree_expect_keys(arena, root, "a sweep", sweep_keys);
    for (int k = 0; k < override_count; k++)
        apply_override(arena, root, overrides[k]);
    Sweep *sweep = interpret(arena, origin, root);
    sweep->text = arena_text(arena, "%s", text);
    sweep->sha256 = sha256_hex(arena, text, strlen(text));
    sweep->overrides = overrides;
    sweep->override_count = override_count;
    return sweep;
}

const char *shipped_sweep(Arena *arena, const char *name) {
    return embedded_text(arena_text(arena, "sweeps/%s.yaml", name));
}

Sweep *sweep_of_run(Arena *arena, const json_t *manifest, const char *const *overrides, int override_count) {
    const json_t *record = json_object_get(manifest, "sweep"), *set = json_object_get(record, "set");
    const int earlier = (int)json_array_size(set);
    const char **all = json_texts(arena, set, (size_t)override_count);
    for (int k = 0; k < override_count; k++)
        all[earlier + k] = overrides[k];
    Sweep *sweep =
        sweep_parse(arena, json_text_at(record, "file"), json_text_at(record, "text"), all, earlier + override_count);
    sweep->sha256 = json_text_at(json_object_get(manifest, "inputs"), "sweep");
    sweep->folder =
        *json_text_at(record, "folder") ? json_text_at(record, "folder") : folder_of(arena, sweep->study.origin);
    sweep->earlier = manifest;
    return sweep;
}

const Sweep *sweep_with(Arena *arena, const Sweep *sweep, const char *const *overrides, int override_count) {
    const int count = sweep->override_count + override_count;
    const char **all = NEW(arena, const char *, count);
    if (!override_count)
        return sweep;
    for (int k = 0; k < count; k++)
        all[k] = arena_text(arena, "%s",
                            k < sweep->override_count ? sweep->overrides[k] : overrides[k - sweep->override_count]);
    Sweep *changed = sweep_parse(arena, sweep->study.origin, sweep->text, all, count);
    changed->sha256 = sweep->sha256;
    changed->folder = sweep->folder;
    changed->earlier = sweep->earlier;
    changed->study.record = sweep->study.record;
    return changed;
}

/* JSON is YAML too, so only the content tells a run's record from a sweep. */
static const json_t *run_record(Arena *arena, Bytes raw) {
    json_t *content = json_loadb(raw.bytes, raw.size, 0, NULL);
    const json_t *sweep = content ? json_object_get(json_owned(arena, content), "sweep") : NULL;
    return json_is_object(sweep) ? content : NULL;
}

Sweep *sweep_load(Arena *arena, const char *path, const char *const *overrides, int override_count) {
    const char *shipped = file_exists(path) && !is_folder(path) ? NULL : shipped_sweep(arena, path);
    if (shipped)
        return sweep_parse(arena, path, shipped, overrides, override_count);
    if (!file_exists(path))
        refuse("%s: no such sweep file, and no shipped sweep of that name (`stressgrid sweeps` lists those)", path);
    const Bytes raw =
        read_file(arena, path, strcmp(name_of(arena, path), "run.json") ? MOST_SWEEP_BYTES : MOST_TABLE_BYTES);
    const json_t *record = run_record(arena, raw);
    if (record) {
        Sweep *earlier = sweep_of_run(arena, record, overrides, override_count);
        earlier->study.record = arena_text(arena, "%s", path);
        return earlier;
    }
    const char *sha256 = sha256_hex(arena, raw.bytes, raw.size);
    Sweep *sweep = sweep_parse(arena, path, decode_text(arena, path, raw), overrides, override_count);
    sweep->sha256 = sha256;
    sweep->folder = folder_of(arena, path);
    return sweep;
}
