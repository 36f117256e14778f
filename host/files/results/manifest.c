#include "host/files/results/manifest.h"

#include "host/files/disk/files.h"

static json_t *value_json(const Parameter *parameter, double value) {
    return parameter->options ? json_string(parameter->options[(int)value]) : json_finite(value);
}

/* A distribution is given as the sweep has it. */
static json_t *distribution_json(Arena *arena, const Node *node) {
    json_t *distribution = json_owned(arena, json_object());
    for (int k = 0; k < node->count; k++) {
        const char *key = node->keys[k]->text;
        json_object_set_new(distribution, key,
                            strcmp(key, "distribution") ? json_finite(tree_number(node->items[k], key))
                                                        : json_string(node->items[k]->text));
    }
    return json_incref(distribution);
}

static json_t *values_json(Arena *arena, const Sweep *sweep, const Setting *setting) {
    const Node *node = tree_get(tree_get(sweep->root, "parameters"), setting->parameter->name);
    if (setting->kind == SETTING_DRAWN)
        return distribution_json(arena, setting->column ? tree_get(node, "times") : node);
    if (setting->kind == SETTING_LISTED)
        return json_pack("{so}", "points", json_text(setting->place));
    if (setting->by_draw)
        return json_string("draw");
    if (setting->kind == SETTING_CONSTANT)
        return value_json(setting->parameter, setting->values[0]);
    json_t *list = json_owned(arena, json_array());
    for (int k = 0; k < setting->count; k++)
        json_array_append_new(list, value_json(setting->parameter, setting->values[k]));
    return json_incref(list);
}

static json_t *setting_json(Arena *arena, const Sweep *sweep, const Setting *setting) {
    if (setting->column && setting->parameter->options)
        return json_pack("{ss}", "column", setting->column);
    json_t *values = values_json(arena, sweep, setting);
    return setting->column ? json_pack("{ss so}", "column", setting->column, "times", values) : values;
}

static json_t *parameters_json(Arena *arena, const Sweep *sweep, const Plan *plan) {
    json_t *parameters = json_owned(arena, json_object());
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(plan->model, k)) != NULL; k++) {
        const Setting *setting = study_setting(plan->study, parameter->slot);
        json_object_set_new(parameters, parameter->name,
                            setting ? setting_json(arena, sweep, setting)
                                    : value_json(parameter, plan->constants[parameter->slot]));
    }
    return parameters;
}

static json_t *whole_path(const char *path) {
    char *whole = *path ? os_whole_path(path) : NULL;
    json_t *text = json_text(whole ? whole : "");
    free(whole);
    return text;
}

static json_t *system_json(const Subject *subject) {
    const System *system = subject->system;
    json_t *record =
        json_pack("{so sb si si si so ss ss}", "name", json_text(system->label), "synthetic", system->synthetic,
                  "banks", system->bank_count, "assets", system->asset_count, "markets", system->market_count, "path",
                  whole_path(system->folder), "unit", system->unit, "title", system->title);
    if (subject->name)
        json_object_set_new(record, "step", json_text(subject->name));
    return record;
}

static const char *timestamp(Arena *arena) {
    char *text = NEW(arena, char, 32);
    const struct tm parts = os_utc_now();
    strftime(text, 32, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return text;
}

static void add_grid(Arena *arena, json_t *manifest, const Plan *plan) {
    const Grid *grid = &plan->grid;
    json_t *axes = json_owned(arena, json_array()), *columns = json_owned(arena, json_array()),
           *systems = json_owned(arena, json_array());
    for (int a = 0; a < grid->axis_count; a++)
        json_array_append_new(axes, json_string(grid->axes[a].name));
    for (int c = 0; c < grid->column_count; c++)
        json_array_append_new(columns, json_string(grid->columns[c].name));
    for (int k = 0; k < plan->member_count; k++)
        json_array_append_new(systems, system_json(&plan->members[k].subject));
    json_object_set(manifest, "system", json_array_get(systems, 0));
    if (plan->members->subject.name)
        json_object_set(manifest, "systems", systems);
    json_object_set(manifest, "scenarios", texts_json(arena, plan->scenarios.items, plan->scenarios.count));
    json_object_set(manifest, "axes", axes);
    json_object_set(manifest, "columns", columns);
    json_object_set_new(manifest, "details", json_array());
    for (int k = 0; k < plan->block_count; k++)
        if (!plan->blocks[k].hidden)
            json_array_append_new(json_object_get(manifest, "details"), json_string(plan->blocks[k].detail->name));
    json_object_set_new(manifest, "has_ratios", json_boolean(plan->has_ratios));
    if (plan->study->point_count)
        json_object_set_new(manifest, "listed",
                            json_pack("{si si}", "rows", plan->study->point_count, "columns", grid->listed_count));
}

static bool lists_banks(const Plan *plan) {
    return plan->layout.table_at[TABLE_BANKS] || plan->layout.table_at[TABLE_FAILURES] ||
           plan->study->descriptions.count || names_find(&plan->study->groupings, "bank") >= 0;
}

/* For figures that are drawn without the system. Only where a table can name banks. */
static void add_bank_names(Arena *arena, json_t *manifest, const Plan *plan) {
    json_t *names = json_owned(arena, json_object());
    for (const Member *member = plan->members; member < plan->members + plan->member_count; member++) {
        const System *system = member->subject.system;
        const char **titles = bank_titles(arena, system);
        for (int i = 0; i < system->bank_count; i++) {
            const char *id = system->bank_ids.items[i];
            if (titles[i] != id && (lists_banks(plan) || names_find(&plan->scenarios, id) >= 0))
                json_object_set_new(names, id, json_text(titles[i]));
        }
    }
    if (json_object_size(names))
        json_object_set(manifest, "bank_names", names);
}

json_t *manifest_new(Arena *arena, const Sweep *sweep, const Evaluator *evaluator, const char *results_file) {
    const Plan *plan = evaluator->plan;
    const Platform *platform = &evaluator->platform;
    json_t *manifest =
        json_owned(arena, json_pack("{si ss ss ss ss ss ss ss si sI}", "format_version", RESULT_FORMAT, "version",
                                    STRESSGRID_VERSION, "status", "running", "started", timestamp(arena), "model",
                                    plan->model->name, "backend", backend_names[platform->kind], "device",
                                    platform->device, "precision", precision_names[platform->precision], "threads",
                                    pool_size(platform->pool), "points", (json_int_t)plan->grid.points));
    add_grid(arena, manifest, plan);
    add_bank_names(arena, manifest, plan);
    json_object_update_new(manifest,
                           json_pack("{sO si sI sO ss s{so so so sO} s[]}", "parameters",
                                     parameters_json(arena, sweep, plan), "draws", plan->study->draws, "seed",
                                     (json_int_t)plan->study->seed, "inputs", plan_inputs(arena, sweep, plan),
                                     "results", results_file, "sweep", "file", json_text(plan->study->origin), "folder",
                                     whole_path(sweep->folder), "text", json_text(sweep->text), "set",
                                     texts_json(arena, sweep->overrides, sweep->override_count), "files"));
    return manifest;
}

void manifest_add_work(Arena *arena, json_t *manifest, const Evaluator *evaluator) {
    const Plan *plan = evaluator->plan;
    const Account account = evaluator_account(evaluator);
    const GpuUsage *gpu = &account.gpu;
    json_t *warnings = json_owned(arena, json_array());
    for (const char *warning = next_warning(NULL); warning; warning = next_warning(warning))
        json_array_append_new(warnings, json_text(warning));
    json_object_set(manifest, "warnings", warnings);
    json_t *uses = json_owned(arena, json_object());
    for (int path = 0; path < FAST_PATHS; path++)
        json_object_set_new(uses, fast_path_names[path], json_integer(account.uses[path]));
    if (getenv(DISABLE_VARIABLE))
        json_object_set(manifest, "fast_paths", uses);
    if (account.work.upstream_points)
        json_object_set_new(manifest, plan->model->upstream_runs, json_integer(account.work.upstream_points));
    if (evaluator->platform.precision == PRECISION_MIXED)
        json_object_set_new(manifest, "points_redone", json_integer(account.work.redone_points));
    if (plan_span(plan, PARAM_NETWORK).most > 0)
        json_object_set_new(manifest, "unplaced_lending_share", json_real(account.work.unplaced));
    if (evaluator->platform.kind == BACKEND_CUDA)
        json_object_set_new(manifest, "gpu",
                            json_pack("{sf sf sI sI so sI sI sI sI}", "seconds_kernels", gpu->kernels,
                                      "seconds_transfers", gpu->transfers, "fused_points",
                                      (json_int_t)gpu->fused_points, "cublas_points", (json_int_t)gpu->cublas_points,
                                      "live_lanes", json_finite((double)gpu->live_lanes / (double)gpu->all_lanes),
                                      "parked_points", (json_int_t)gpu->parked_points, "bytes_sent",
                                      (json_int_t)gpu->bytes_sent, "bytes_back", (json_int_t)gpu->bytes_back,
                                      "shared_bytes", (json_int_t)gpu->shared_bytes));
}

json_t *read_versioned(Arena *arena, const char *path) {
    json_t *content = json_read(arena, path);
    const double format = json_number_at(content, "format_version");
    if (isnan(format))
        refuse("%s: not a file that stressgrid wrote; it has no format_version", path);
    if (format > RESULT_FORMAT)
        refuse("%s: it is in format %g, which needs a newer stressgrid", path, format);
    return content;
}
