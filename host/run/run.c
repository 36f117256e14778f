#include "host/run/run.h"

#include "host/core/questions/spot_check.h"
#include "host/files/disk/csv_out.h"
#include "host/files/results/findings.h"
#include "host/files/results/manifest.h"
#include "host/files/sweep/condition.h"
#include "host/run/present.h"
#include "host/run/resume.h"

#include <string.h>

/* On a card, a checkpoint must fetch the reducers' state. */
static const double CHECKPOINT_SECONDS = 2, CARD_CHECKPOINT_SECONDS = 60;

typedef struct {
    Scope *scope;
    const RunRequest *request;
    const Plan *plan;
    Evaluator *evaluator;
    Reduction *reduction;
    Store store;
    Frontier frontier;
    StoredRun stored;
    Gallery gallery;
    SpotCheck *check;
} Run;

Evaluator *announce_evaluator(Scope *scope, const Plan *plan, BackendChoice choice) {
    Evaluator *evaluator = evaluator_open(scope, plan, choice);
    const Platform *platform = evaluator_platform(evaluator);
    inform("back end: %s, %s, on %s%s%s", backend_names[platform->kind], precision_names[platform->precision],
           platform->device, platform->reason ? ", because " : "", platform->reason ? platform->reason : "");
    return evaluator;
}

const char *cluster_inputs(Scope *scope, const Sweep *sweep, const Evaluator *evaluator) {
    const char *text = backend_names[evaluator_platform(evaluator)->kind], *name;
    json_t *hash, *inputs = plan_inputs(scope, sweep, evaluator_plan(evaluator));
    json_object_foreach(inputs, name, hash) {
        text = scope_text(scope, "%s %s", text, json_string_value(hash));
    }
    return text;
}

static void list_file(const Run *run, const char *name) {
    json_array_append_new(json_object_get(run->store.manifest, "files"), json_string(name));
}

static void add_writer(Run *run, Writer *writer) {
    APPEND(run->scope, run->store.writers, run->store.writer_count, writer);
    list_file(run, writer->name);
}

static void add_row_writers(Run *run) {
    const ResultFormat format = run->request->options.format;
    Crew *crew = evaluator_platform(run->evaluator)->crew;
    Writer *results = NULL;
    if (format != FORMAT_NONE)
        results =
            format == FORMAT_CSV ? csv_writer(run->scope, run->plan, NULL, crew) : netcdf_writer(run->scope, run->plan);
    run->store.manifest =
        manifest_new(run->store.scope, run->request->sweep, run->evaluator, results ? results->name : "");
    if (results)
        add_writer(run, results);
    for (int k = 0; k < run->plan->block_count; k++)
        add_writer(run, csv_writer(run->scope, run->plan, &run->plan->blocks[k], crew));
}

static void add_frontier(Run *run) {
    const RunRequest *request = run->request;
    run->frontier = (Frontier){frontier_axis(run->scope, run->plan, request->solve),
                               condition_parse(run->scope, run->plan, request->until)};
    reduction_include(run->reduction, frontier_reducer(run->scope, run->evaluator, &run->frontier));
    json_object_update_new(run->store.manifest,
                           json_pack("{s{ss ss} s{sO}}", "frontier", "solve", request->solve, "until", request->until,
                                     "findings", "frontier", frontier_json(run->scope, run->plan, &run->frontier)));
}

static void add_reducers(Run *run) {
    Reduction *reduction = run->reduction = reduction_open(run->scope, run->evaluator);
    if (run->request->solve)
        add_frontier(run);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++)
        for (int k = 0; k < LENGTH((*reducer)->tables); k++)
            if ((*reducer)->tables[k] && (*reducer)->streams)
                add_writer(run, frame_writer(run->scope, (*reducer)->tables[k]));
            else if ((*reducer)->tables[k])
                list_file(run, scope_text(run->scope, "%s.csv", (*reducer)->tables[k]->name));
}

/* The slices are kept even where nothing is drawn, so that a run can be resumed with figures or without. */
static void add_gallery(Run *run) {
    run->stored = (StoredRun){run->request->folder, run->store.manifest, run->request->sweep, run->plan->grid};
    run->gallery = gallery_of(run->scope, &run->stored);
    reduction_include(run->reduction, excerpt_reducer(run->scope, &run->plan->grid, &run->gallery.excerpt));
    if (run->request->options.format == FORMAT_NONE)
        list_file(run, EXCERPT_FILE);
    if (run->request->options.plots)
        list_pictures(run->scope, &run->stored, &run->gallery);
}

static void require_agreement(const Run *run) {
    json_t *manifest = run->store.manifest;
    if (!run->check || !run->check->comparison->failed)
        return;
    json_object_set(manifest, "cpu_check", comparison_json(run->check->comparison));
    json_object_set_new(manifest, "status", json_string("failed"));
    json_write(run->scope, join_path(run->scope, run->store.folder, MANIFEST_FILE), manifest);
    spot_check_require(run->check);
}

/* Returns the wall time of evaluating. */
static double feed_all(Run *run) {
    Store *store = &run->store;
    Cluster *cluster = run->request->cluster;
    const bool on_card = !cluster && run->request->options.format == FORMAT_NONE && !run->plan->block_count &&
                         reduction_move_to_card(run->reduction);
    const double preparing = evaluator_account(run->evaluator).seconds;
    Scope *scratch = scope_child(run->scope);
    Feed *feed = feed_open(scratch, run->evaluator, cluster, store->done, on_card);
    if (!report_progress(store->done, run->plan->grid.points))
        stop_run(store, run->plan);
    for (const Batch *batch; (batch = feed_next(feed)) != NULL;) {
        reduction_add(run->reduction, batch);
        require_agreement(run);
        store_add(store, batch, false);
        const bool stopping = !report_progress(store->done, run->plan->grid.points);
        if (stopping || store_checkpoint_due(store, on_card ? CARD_CHECKPOINT_SECONDS : CHECKPOINT_SECONDS)) {
            reduction_settle(run->reduction);
            store_checkpoint(store, stopping);
        }
        if (stopping)
            stop_run(store, run->plan);
    }
    const double seconds = preparing + feed_seconds(feed);
    scope_close(scratch);
    return seconds;
}

static void save_reductions(Run *run) {
    const Reduction *reduction = run->reduction;
    const Findings findings = reduction_finish(run->reduction);
    json_t *found = findings_json(run->scope, run->plan, &findings);
    if (run->request->solve)
        json_object_set(found, "frontier", frontier_json(run->scope, run->plan, &run->frontier));
    json_object_set(run->store.manifest, "findings", found);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++)
        for (int k = 0; k < LENGTH((*reducer)->tables) && !(*reducer)->streams; k++)
            if ((*reducer)->tables[k])
                save_frame(run->store.folder, (*reducer)->tables[k]);
    if (run->request->options.format == FORMAT_NONE)
        save_excerpt(run->scope, run->store.folder, &run->gallery.excerpt);
}

static void compute(Run *run) {
    Store *store = &run->store;
    Cluster *cluster = run->request->cluster;
    reduction_start(run->reduction, store->state->numbers);
    if (store->done)
        resume_reduction(store, run->reduction);
    if (cluster)
        cluster->enlist(cluster, cluster_inputs(run->scope, run->request->sweep, run->evaluator));
    run->check = spot_check_open(run->scope, run->evaluator, store->done);
    reduction_include(run->reduction, run->check ? &run->check->base : NULL);
    const double seconds = feed_all(run);
    store_flush(store);
    spot_check_close(run->check);
    save_reductions(run);
    json_object_update_new(store->manifest,
                           json_pack("{sf sf si}", "seconds_compute", seconds, "seconds_total",
                                     now() - run->request->began, "processes", cluster ? cluster->size : 1));
    manifest_add_work(run->scope, store->manifest, run->evaluator);
    if (run->check)
        json_object_set(store->manifest, "cpu_check", comparison_json(run->check->comparison));
    store_finish(store);
}

static StoreMode store_mode(const RunOptions *options) {
    if (options->force && options->resume)
        refuse("give --force to start again, or --resume to go on, but not both");
    return options->resume ? STORE_RESUME : (options->force ? STORE_FORCE : STORE_NEW);
}

json_t *run_to_folder(Scope *scope, const RunRequest *asked) {
    RunRequest *request = NEW(scope, RunRequest, 1);
    *request = *asked;
    request->sweep = asked->options.resume ? sweep_as_begun(scope, asked->sweep, asked->folder) : asked->sweep;
    const StoreMode mode = store_mode(&request->options);
    const char *path = join_path(scope, request->folder, MANIFEST_FILE);
    Run *run = NEW(scope, Run, 1);
    *run = (Run){scope, request, sweep_plan(scope, request->sweep, &request->sweep->study, request->systems),
                 .store = {scope, request->folder}};
    plots_check(scope, request->sweep, &run->plan->grid);
    run->evaluator = announce_evaluator(scope, run->plan, request->options.backend);
    add_row_writers(run);
    add_reducers(run);
    add_gallery(run);
    run->store.state_size = run->reduction->size;
    store_open(&run->store, mode, run->plan);
    if (run->store.finished) {
        inform("%s already holds this run, finished", request->folder);
        return request->options.plots ? present_stored(scope, request->folder, NULL, 0, false)
                                      : read_versioned(scope, path);
    }
    compute(run);
    if (request->options.plots) {
        present(scope, &run->stored, &run->gallery, evaluator_platform(run->evaluator)->crew);
        json_object_set_new(run->store.manifest, "seconds_total", json_real(now() - request->began));
        json_write(scope, path, run->store.manifest);
    }
    return run->store.manifest;
}
