#include "host/output/manifest.h"

#include "host/base/files.h"

#include <string.h>
#include <time.h>

static json_t *value_json(const Parameter *parameter, double value) {
    return parameter->words ? json_string(parameter->words[(int)value]) : json_finite(value);
}

static json_t *setting_json(Scope *scope, const Setting *setting) {
    json_t *value = json_owned(scope, setting->kind == SOURCE_AXIS ? json_array() : json_object());
    for (int k = 0; setting->kind == SOURCE_AXIS && k < setting->count; k++)
        json_array_append_new(value, value_json(setting->parameter, setting->values[k]));
    for (int k = 0; setting->kind == SOURCE_DRAWN && k < setting->node->count; k++) {
        const char *key = setting->node->keys[k]->text;
        const Node *item = setting->node->items[k];
        json_object_set_new(
            value, key, strcmp(key, "distribution") ? json_finite(tree_number(item, key)) : json_string(item->text));
    }
    return json_incref(value);
}

static json_t *parameters_json(Scope *scope, const Plan *plan) {
    json_t *parameters = json_owned(scope, json_object());
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(plan->model, k)) != NULL; k++) {
        const Source *source = &plan->sources[parameter->slot];
        json_object_set_new(parameters, parameter->name,
                            source->kind == SOURCE_CONSTANT
                                ? value_json(parameter, source->value)
                                : setting_json(scope, sweep_setting(plan->sweep, parameter->slot)));
    }
    return parameters;
}

static json_t *texts_json(Scope *scope, const char *const *texts, int count) {
    json_t *list = json_owned(scope, json_array());
    for (int k = 0; k < count; k++)
        json_array_append_new(list, json_text(texts[k]));
    return list;
}

static json_t *inputs_json(Scope *scope, const Plan *plan) {
    const System *system = plan->system;
    json_t *inputs = json_owned(scope, json_pack("{ss}", "sweep", plan->sweep->sha256));
    for (int k = 0; k < system->input_count; k++)
        json_object_set_new(inputs, system->inputs[k].name, json_string(system->inputs[k].sha256));
    if (!system->input_count)
        json_object_set_new(inputs, "system", json_string(system_fingerprint(scope, system)));
    return inputs;
}

static const char *timestamp(Scope *scope) {
    char *text = NEW(scope, char, 32);
    struct tm parts;
    strftime(text, 32, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    return text;
}

json_t *manifest_new(Scope *scope, const Plan *plan, const Backend *backend, const char *results_file) {
    const Sweep *sweep = plan->sweep;
    const System *system = plan->system;
    const Grid *grid = &plan->grid;
    json_t *axes = json_owned(scope, json_array()), *columns = json_owned(scope, json_array());
    for (int a = 0; a < grid->axis_count; a++)
        json_array_append_new(axes, json_string(grid->axes[a].name));
    for (int c = 0; c < grid->column_count; c++)
        json_array_append_new(columns, json_string(grid->columns[c].name));
    // clang-format off
    return json_owned(scope, json_pack("{si ss ss ss ss ss ss ss si sI s{so sb si si si} sO sO si sI sO sO sO ss s{so so sO}}",
        "format_version", RESULT_FORMAT, "version", STRESSGRID_VERSION, "status", "running", "started", timestamp(scope),
        "model", plan->model->name, "backend", backend_names[backend->kind], "device", backend->device,
        "precision", precision_names[backend->single], "threads", backend->threads, "points", (json_int_t)grid->points,
        "system", "name", json_text(system->label), "synthetic", system->synthetic, "banks", system->bank_count,
                  "assets", system->asset_count, "markets", system->market_count,
        "scenarios", texts_json(scope, grid->axes[0].labels, plan->scenario_count),
        "parameters", parameters_json(scope, plan), "draws", sweep->draws, "seed", (json_int_t)sweep->seed,
        "axes", axes, "columns", columns, "inputs", inputs_json(scope, plan), "results", results_file,
        "sweep", "file", json_text(sweep->origin), "text", json_text(sweep->text),
                 "set", texts_json(scope, sweep->overrides, sweep->override_count)));
    // clang-format on
}

json_t *read_versioned(Scope *scope, const char *path) {
    json_t *content = json_read(scope, path);
    const double format = json_number_at(content, "format_version");
    if (isnan(format))
        refuse("%s: not a file that stressgrid wrote; it has no format_version", path);
    if (format > RESULT_FORMAT)
        refuse("%s: it is in format %g, which needs a newer stressgrid", path, format);
    return content;
}

static const char **texts_from(Scope *scope, const json_t *list, size_t spare) {
    const char **texts = NEW(scope, const char *, json_array_size(list) + spare);
    for (size_t k = 0; k < json_array_size(list); k++)
        if ((texts[k] = json_string_value(json_array_get(list, k))) == NULL)
            refuse(MANIFEST_FILE " is not as the run wrote it");
    return texts;
}

static const Sweep *stored_sweep(Scope *scope, const StoredRun *run, const char *const *overrides, int count) {
    const json_t *sweep = json_object_get(run->manifest, "sweep"), *set = json_object_get(sweep, "set");
    const char **all = texts_from(scope, set, (size_t)count);
    for (int k = 0; k < count; k++)
        all[json_array_size(set) + (size_t)k] = overrides[k];
    return sweep_parse(scope, json_text_at(sweep, "file"), json_text_at(sweep, "text"), all,
                       (int)json_array_size(set) + count);
}

/* Keeps the columns that the run had, in its order, in case a later release has more. */
static void keep_stored_columns(Scope *scope, Grid *grid, const json_t *list) {
    const char **names = texts_from(scope, list, 0);
    Column *columns = NEW(scope, Column, json_array_size(list));
    for (size_t c = 0; c < json_array_size(list); c++) {
        const int known = grid_column(grid, names[c]);
        if (known < 0 || c >= (size_t)grid->column_count)
            refuse(MANIFEST_FILE ": this stressgrid has no column '%s'", names[c]);
        columns[c] = grid->columns[known];
    }
    grid->columns = columns;
    grid->column_count = (int)json_array_size(list);
}

StoredRun *stored_open(Scope *scope, const char *folder, const char *const *overrides, int override_count) {
    const char *path = join_path(scope, folder, MANIFEST_FILE);
    StoredRun *run = NEW(scope, StoredRun, 1);
    run->folder = folder;
    run->manifest = file_exists(path) ? read_versioned(scope, path) : NULL;
    if (strcmp(json_text_at(run->manifest, "status"), "finished") != 0)
        refuse("%s holds no finished run", folder);
    run->sweep = stored_sweep(scope, run, overrides, override_count);
    const json_t *scenarios = json_object_get(run->manifest, "scenarios");
    run->grid = grid_of(scope, run->sweep, texts_from(scope, scenarios, 0), (int)json_array_size(scenarios));
    keep_stored_columns(scope, &run->grid, json_object_get(run->manifest, "columns"));
    if ((double)run->grid.points != json_number_at(run->manifest, "points"))
        refuse("%s is not as the run wrote it", path);
    return run;
}

Reader *results_reader(Scope *scope, const Grid *grid, const char *path) {
    const char *slash = strrchr(path, '/');
    return (strstr(slash ? slash : path, "results.nc") ? netcdf_reader : csv_reader)(scope, grid, path);
}

Reader *stored_reader(Scope *scope, const StoredRun *run) {
    const bool cube = !strcmp(json_text_at(run->manifest, "results"), "results.nc");
    return results_reader(scope, &run->grid, join_path(scope, run->folder, cube ? "results.nc" : "results.csv"));
}
