#include "host/run/run.h"

#include "host/analysis/frontier.h"
#include "host/base/files.h"
#include "host/figures/figures.h"
#include "host/output/store.h"
#include "host/run/spot_check.h"

#include <string.h>

typedef struct {
    Scope *scope;
    const RunRequest *request;
    const Plan *plan;
    Backend *backend;
    Engine *engine;
    Store store;
    Sink **sinks;
    int sink_count;
} Run;

Backend *announce_backend(Scope *scope, BackendChoice choice) {
    Backend *backend = backend_open(scope, choice);
    inform("back end: %s, %s, on %s%s%s", backend_names[backend->kind], precision_names[backend->single],
           backend->device, backend->reason ? ", because " : "", backend->reason ? backend->reason : "");
    return backend;
}

static void add_sink(Run *run, Sink *sink) {
    if (!sink)
        return;
    APPEND(run->scope, run->sinks, run->sink_count, sink);
    for (const char *const *name = sink->files; *name; name++)
        json_array_append_new(json_object_get(run->store.manifest, "files"), json_string(*name));
}

static void add_sinks(Run *run) {
    static Sink *(*const makers[])(SinkSetup) = {extremes_sink, sensitivity_sink, draws_sink,
                                                 ranking_sink,  overlap_sink,     stepwise_shares_sink};
    const RunRequest *request = run->request;
    const SinkSetup setup = {run->scope, run->plan, request->folder, run->backend->threads};
    for (int k = 0; k < LENGTH(makers); k++)
        add_sink(run, makers[k](setup));
    if (!request->solve)
        return;
    add_sink(run,
             frontier_sink(setup, frontier_parse(run->scope, run->plan, request->solve, request->until), run->engine));
    json_object_set_new(run->store.manifest, "frontier",
                        json_pack("{ss ss}", "solve", request->solve, "until", request->until));
}

static void add_writers(Run *run) {
    Store *store = &run->store;
    const Plan *plan = run->plan;
    const int threads = run->backend->threads;
    json_t *files = json_owned(run->scope, json_array());
    APPEND(run->scope, store->writers, store->writer_count,
           run->request->options.netcdf ? netcdf_writer(run->scope, plan)
                                        : csv_writer(run->scope, plan, NULL, threads));
    for (int k = 0; k < plan->block_count; k++)
        APPEND(run->scope, store->writers, store->writer_count,
               csv_writer(run->scope, plan, &plan->blocks[k], threads));
    for (int k = 0; k < store->writer_count; k++)
        json_array_append_new(files, json_string(store->writers[k]->name));
    if (run->request->options.plots)
        json_array_append_new(files, json_string(REPORT_FILE));
    store->manifest = manifest_new(run->scope, plan, run->backend, store->writers[0]->name);
    json_object_set(store->manifest, "files", files);
}

static void feed_sinks(const Run *run, const Batch *batch) {
    for (int k = 0; k < run->sink_count; k++)
        run->sinks[k]->add(run->sinks[k], batch);
}

static noreturn void stop(const Run *run) {
    fail("stopped after %lld of %lld points; run the same command with --resume to go on", (long long)run->store.done,
         (long long)run->plan->grid.points);
}

/* Stored numbers read back exactly, so the analyses end as they would have without a break. */
static void replay(const Run *run) {
    const Grid *grid = &run->plan->grid;
    Scope *scratch = scope_child(run->scope);
    Reader *reader = results_reader(
        scratch, grid, partial_name(scratch, join_path(scratch, run->store.folder, run->store.writers[0]->name)));
    Batch batch = engine_batch(scratch, run->engine);
    double values[MOST_FIELDS];
    inform("resuming after %lld of %lld points", (long long)run->store.done, (long long)grid->points);
    for (; batch.first < run->store.done; batch.first += batch.count) {
        batch.count = (int)LESSER(run->store.done - batch.first, engine_capacity(run->engine));
        for (int k = 0; k < batch.count; k++) {
            reader->read(reader, batch.first + k, values);
            for (int c = 0; c <= grid->column_count; c++)
                batch_column(&batch, c < grid->column_count ? grid->columns[c].at : COLUMN_STATUS)[k] = values[c];
        }
        feed_sinks(run, &batch);
        if (!report_progress(batch.first + batch.count, grid->points))
            stop(run);
    }
    json_object_set_new(run->store.manifest, "resumed_after", json_integer(run->store.done));
    scope_close(scratch);
}

static void check_batch(const Run *run, SpotCheck *check, const Batch *batch) {
    json_t *manifest = run->store.manifest;
    if (!check || spot_check_passes(check, batch))
        return;
    json_object_set(manifest, "cpu_check", comparison_json(check->comparison));
    json_object_set_new(manifest, "status", json_string("failed"));
    json_write(run->scope, join_path(run->scope, run->store.folder, MANIFEST_FILE), manifest);
    spot_check_fail(check);
}

static void record_work(const Run *run, double seconds, const SpotCheck *check) {
    json_t *manifest = run->store.manifest;
    const EngineTally tally = engine_tally(run->engine);
    const GpuTimes *gpu = run->backend->gpu_times;
    json_object_set_new(manifest, "seconds_compute", json_real(seconds));
    json_object_set_new(manifest, "seconds_total", json_real(now() - run->request->began));
    json_object_set_new(manifest, "processes", json_integer(run->request->cluster ? run->request->cluster->size : 1));
    if (tally.upstream_points)
        json_object_set_new(manifest, "cascades", json_integer(tally.upstream_points));
    if (plan_greatest(run->plan, PARAM_NETWORK) > 0)
        json_object_set_new(manifest, "unplaced_lending_share", json_real(tally.unplaced));
    if (check)
        json_object_set(manifest, "cpu_check", comparison_json(check->comparison));
    if (gpu)
        json_object_set_new(manifest, "gpu",
                            json_pack("{sf sf sI sI}", "seconds_kernels", gpu->kernels, "seconds_transfers",
                                      gpu->transfers, "fused_points", (json_int_t)gpu->fused_points, "cublas_points",
                                      (json_int_t)gpu->cublas_points));
}

static void compute(Run *run) {
    Store *store = &run->store;
    const double preparing = engine_tally(run->engine).seconds;
    json_t *findings = json_owned(run->scope, json_object());
    for (int k = 0; k < run->sink_count; k++)
        if (run->sinks[k]->start)
            run->sinks[k]->start(run->sinks[k]);
    if (store->done)
        replay(run);
    if (run->request->cluster)
        run->request->cluster->enlist(run->request->cluster, run->scope, run->plan, run->backend);
    SpotCheck *check = spot_check_open(run->scope, run->plan, run->backend);
    Feed *feed = feed_open(run->scope, run->plan, run->engine, run->request->cluster, store->done, check != NULL);
    for (const Batch *batch; (batch = feed_next(feed)) != NULL;) {
        check_batch(run, check, batch);
        store_add(store, batch);
        feed_sinks(run, batch);
        if (!report_progress(store->done, run->plan->grid.points)) {
            store_checkpoint(store);
            stop(run);
        }
    }
    for (int k = 0; k < run->sink_count; k++)
        run->sinks[k]->finish(run->sinks[k], findings);
    json_object_set(store->manifest, "findings", findings);
    record_work(run, preparing + feed_seconds(feed), check);
    store_finish(store);
}

json_t *present_run(Scope *scope, const char *folder, const char *const *overrides, int override_count) {
    const StoredRun *run = stored_open(scope, folder, overrides, override_count);
    const Plots plots = plots_for(scope, run->sweep, &run->grid, run->manifest);
    const json_t *before = json_object_get(run->manifest, "files");
    json_t *files = json_owned(scope, json_array());
    for (size_t k = 0; k < json_array_size(before); k++) {
        const char *name = json_string_value(json_array_get(before, k));
        if (name && !strchr(name, '/') && strcmp(name, REPORT_FILE) != 0)
            json_array_append_new(files, json_string(name));
    }
    json_array_append_new(files, json_string(REPORT_FILE));
    for (int k = 0; k < plots.count; k++)
        for (const char *const *format = figure_formats; *format; format++)
            json_array_append_new(files, json_string(figure_file(scope, &plots.items[k], *format)));
    remove_listed(scope, folder, before, "figures/");
    json_object_set(run->manifest, "files", files);
    json_write(scope, join_path(scope, folder, MANIFEST_FILE), run->manifest);
    draw_figures(scope, run, plots);
    write_report(scope, run, plots);
    return run->manifest;
}

static StoreMode store_mode(const RunOptions *options) {
    if (options->force && options->resume)
        refuse("give --force to start again, or --resume to go on, but not both");
    return options->resume ? STORE_RESUME : (options->force ? STORE_FORCE : STORE_NEW);
}

json_t *run_to_folder(Scope *scope, const RunRequest *request) {
    const StoreMode mode = store_mode(&request->options);
    const char *path = join_path(scope, request->folder, MANIFEST_FILE);
    Run run = {scope_child(scope), request, request->plan};
    plots_check(scope, run.plan->sweep, &run.plan->grid);
    run.backend = announce_backend(run.scope, request->options.backend);
    run.engine = engine_open(run.scope, run.plan, run.backend);
    run.store = (Store){.scope = scope, .folder = request->folder};
    add_writers(&run);
    add_sinks(&run);
    engine_prepare(run.engine);
    store_open(&run.store, mode, run.plan->system->folder);
    if (run.store.finished)
        inform("%s already holds this run, finished", request->folder);
    else
        compute(&run);
    scope_close(run.scope);
    if (!request->options.plots)
        return read_versioned(scope, path);
    json_t *manifest = present_run(scope, request->folder, NULL, 0);
    if (!run.store.finished)
        json_object_set_new(manifest, "seconds_total", json_real(now() - request->began));
    json_write(scope, path, manifest);
    return manifest;
}
