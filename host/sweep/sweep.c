#include "host/sweep/sweep.h"

#include "host/base/embedded.h"
#include "host/base/limits.h"
#include "host/input/text.h"
#include "host/models/common.h"
#include "host/system/synthetic.h"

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
    const bool top = word_index(WORDS("scenario", "draws", "seed", "details", "plots", "title"), key->text) >= 0;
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

static Names parameter_names(Scope *scope, const Model *model) {
    Names names = {0};
    for (const Parameter *parameter; (parameter = model_parameter_at(model, names.count)) != NULL;)
        names_add(scope, &names, parameter->name);
    return names;
}

static void complain_of_parameter(Scope *scope, const Sweep *sweep, const Names *valid, const Node *key) {
    for (const Model *const *other = all_models; *other; other++) {
        const Names theirs = parameter_names(scope, *other);
        if (names_find(&theirs, key->text) >= 0) {
            problem("%s: model %s does not use the parameter '%s'; model %s does. See `stressgrid models %s`",
                    key->place, sweep->model->name, key->text, (*other)->name, sweep->model->name);
            return;
        }
    }
    problem("%s: unknown parameter '%s'%s", key->place, key->text, names_hint(scope, valid, key->text));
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
static void read_settings(Scope *scope, Sweep *sweep, const Node *parameters) {
    const Names valid = parameter_names(scope, sweep->model);
    Outcome *outcome = NEW(scope, Outcome, 1);
    sweep->settings = NEW(scope, Setting, parameters->count);
    for (int k = 0; k < parameters->count; k++) {
        const int position = names_find(&valid, parameters->keys[k]->text);
        SettingRequest request = {scope, model_parameter_at(sweep->model, position), parameters->items[k], {0}};
        if (position < 0)
            complain_of_parameter(scope, sweep, &valid, parameters->keys[k]);
        else if (attempt(&(Listener){0}, parse_setting, &request, outcome, NULL) == STATUS_OK)
            sweep->settings[sweep->setting_count++] = request.setting;
        else
            problem("%s", outcome->message);
    }
    refuse_if_problems();
}

const Setting *sweep_setting(const Sweep *sweep, int slot) {
    for (int k = 0; k < sweep->setting_count; k++)
        if (sweep->settings[k].parameter->slot == slot)
            return &sweep->settings[k];
    return NULL;
}

static void check_settings(const Sweep *sweep) {
    const Setting *calibrated = sweep_setting(sweep, PARAM_IMPACT_BPS);
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(sweep->model, k)) != NULL; k++)
        if ((parameter->rules & REQUIRED) && !sweep_setting(sweep, parameter->slot))
            problem("%s: model %s needs the parameter %s (%s)", sweep->root->place, sweep->model->name, parameter->name,
                    parameter->help);
    if (calibrated && sweep_setting(sweep, PARAM_DEPTH))
        problem("%s: give depth or impact_bps, not both: each sets the scale of all markets", calibrated->node->place);
    for (int k = 0; k < sweep->setting_count && !sweep->draws; k++)
        if (sweep->settings[k].kind == SOURCE_DRAWN)
            problem("%s: %s is drawn, so the sweep needs `draws:`, the number of draws per grid point",
                    sweep->settings[k].node->place, sweep->settings[k].parameter->name);
    if (!(sweep->model->needs & NEEDS_SCENARIO) && sweep->scenarios)
        problem("%s: model %s takes no scenario", sweep->scenarios->place, sweep->model->name);
    refuse_if_problems();
}

static void read_details(Scope *scope, Sweep *sweep, const Node *node) {
    Names valid = {0}, chosen = {0};
    for (const Detail *detail = sweep->model->details; detail->name; detail++)
        names_add(scope, &valid, detail->name);
    for (int k = 0; !tree_is_blank(node) && k < tree_length(node); k++) {
        const Node *item = tree_item(node, k);
        const int found = names_find(&valid, tree_text(item, "a detail"));
        if (found < 0)
            refuse("%s: model %s has no details '%s'%s", item->place, sweep->model->name, item->text,
                   names_hint(scope, &valid, item->text));
        if (names_add(scope, &chosen, item->text) == sweep->detail_count)
            APPEND(scope, sweep->details, sweep->detail_count, &sweep->model->details[found]);
    }
}

static double optional_whole(const Node *map, const char *key, double fallback, double least, double most) {
    const Node *node = tree_get(map, key);
    return node ? tree_whole(node, key, least, most) : fallback;
}

static Sweep *interpret(Scope *scope, const char *origin, Node *root) {
    Sweep *sweep = NEW(scope, Sweep, 1);
    const Node *model = tree_get(root, "model"), *title = tree_get(root, "title"),
               *scenarios = tree_get(root, "scenario");
    *sweep = (Sweep){.origin = origin, .folder = ".", .root = root};
    sweep->model = model_named(scope, model ? model : tree_new(scope, NODE_TEXT, root->place, ""));
    sweep->title = title ? tree_text(title, "title") : "";
    sweep->scenarios = tree_is_blank(scenarios) ? NULL : scenarios;
    sweep->plots = tree_get(root, "plots");
    sweep->draws = (int)optional_whole(root, "draws", 0, 1, MOST_DRAWS);
    sweep->seed = (uint64_t)optional_whole(root, "seed", 1, 0, MOST_SEED);
    read_settings(scope, sweep, parameters_of(scope, root));
    read_details(scope, sweep, tree_get(root, "details"));
    check_settings(sweep);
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
                     WORDS("model", "system", "scenario", "parameters", "draws", "seed", "details", "plots", "title",
                           "format_version"));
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

Sweep *sweep_load(Scope *scope, const char *path, const char *const *overrides, int override_count) {
    const char *shipped = file_exists(path) && !is_folder(path) ? NULL : shipped_sweep(scope, path);
    if (shipped)
        return sweep_parse(scope, path, shipped, overrides, override_count);
    if (!file_exists(path))
        refuse("%s: no such sweep file, and no shipped sweep of that name (`stressgrid sweeps` lists those)", path);
    const Bytes raw = read_file(scope, path, MOST_SWEEP_BYTES);
    const char *sha256 = sha256_hex(scope, raw.bytes, raw.size);
    Sweep *sweep = sweep_parse(scope, path, decode_text(scope, path, raw), overrides, override_count);
    sweep->sha256 = sha256;
    sweep->folder = folder_of(scope, path);
    return sweep;
}

System *system_named(Scope *scope, const char *name) {
    return !strcmp(name, "synthetic") && !is_folder(name) ? synthetic_system(scope, DEFAULT_SYNTHETIC_SIZE)
                                                          : system_load(scope, name);
}

static System *system_in_folder(Scope *scope, const Sweep *sweep, const Node *node) {
    char *name = scope_text(scope, "%s", tree_text(node, "system"));
    for (char *slash = name;
         !is_folder(join_path(scope, sweep->folder, name)) && (slash = strchr(slash, '\\')) != NULL;)
        *slash = '/';
    const char *folder = join_path(scope, sweep->folder, name);
    if (is_folder(folder))
        return system_load(scope, folder);
    if (strcmp(name, "synthetic") != 0)
        refuse("%s: no system folder %s; the path is taken from the sweep file's own folder", node->place, folder);
    return synthetic_system(scope, DEFAULT_SYNTHETIC_SIZE);
}

System *sweep_system(Scope *scope, const Sweep *sweep) {
    const Node *node = tree_get(sweep->root, "system"), *sizes = tree_get(node, "synthetic");
    SyntheticSize size = DEFAULT_SYNTHETIC_SIZE;
    if (node && node->kind != NODE_MAP)
        return system_in_folder(scope, sweep, node);
    if (node)
        tree_expect_keys(scope, node, "system", WORDS("synthetic"));
    if (!tree_is_blank(sizes))
        tree_expect_keys(scope, sizes, "synthetic", WORDS("banks", "markets", "seed"));
    size.banks = (int)optional_whole(sizes, "banks", size.banks, 1, MOST_BANKS);
    size.markets = (int)optional_whole(sizes, "markets", size.markets, 0, MOST_SYNTHETIC_MARKETS);
    size.seed = (uint64_t)optional_whole(sizes, "seed", (double)size.seed, 0, MOST_SEED);
    return synthetic_system(scope, size);
}
