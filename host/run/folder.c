#include "host/run/request.h"

#include "host/core/questions/spot_check.h"
#include "host/files/disk/csv_out.h"
#include "host/run/present.h"
#include "host/run/resume.h"

/* On a card, a checkpoint must fetch the reducers' state. */
static const double CHECKPOINT_SECONDS = 2, CARD_CHECKPOINT_SECONDS = 60;

typedef struct {
    Sink base;
    Arena *arena;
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

static void list_file(const Run *run, const char *name) {
    json_array_append_new(json_object_get(run->store.manifest, "files"), json_string(name));
}

static void add_writer(Run *run, Writer *writer) {
    APPEND(run->arena, run->store.writers, run->store.writer_count, writer);
    list_file(run, writer->name);
}

static void add_row_writers(Run *run) {
    const ResultFormat format = run->request->options.format;
    ThreadPool *pool = run->evaluator->platform.pool;
    Writer *results = NULL;
    if (format != FORMAT_NONE)
        results =
            format == FORMAT_CSV ? csv_writer(run->arena, run->plan, NULL, pool) : netcdf_writer(run->arena, run->plan);
    run->store.manifest =
        manifest_new(run->store.arena, run->request->sweep, run->evaluator, results ? results->name : "");
    if (results)
        add_writer(run, results);
    for (int k = 0; k < run->plan->block_count; k++)
        if (run->plan->blocks[k].hidden)
            run->store.needs_state = true;
        else
            add_writer(run, csv_writer(run->arena, run->plan, &run->plan->blocks[k], pool));
    run->store.needs_state |= run->plan->study->is_path && flagged_block(run->plan);
}

static void record_frontier(const Run *run) {
    const RunRequest *request = run->request;
    json_object_update_new(run->store.manifest,
                           json_pack("{s{ss ss} s{sO}}", "frontier", "solve", request->solve,
                                     request->each ? "each" : "until", request->each ? request->each : request->until,
                                     "findings", "frontier", frontier_json(run->arena, run->plan, &run->frontier)));
}

static void add_reducers(Run *run) {
    Reduction *reduction = run->reduction =
        reduction_for(run->arena, run->request, run->evaluator, &run->frontier, true);
    if (run->request->solve)
        record_frontier(run);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++)
        for (int k = 0; k < LENGTH((*reducer)->tables); k++)
            if ((*reducer)->tables[k] && (*reducer)->streams)
                add_writer(run, frame_writer(run->arena, (*reducer)->tables[k]));
            else if ((*reducer)->tables[k])
                list_file(run, arena_text(run->arena, "%s.csv", (*reducer)->tables[k]->name));
}

/* The slices are kept even where nothing is drawn, so that a run can be resumed with figures or without. */
static void add_gallery(Run *run) {
    run->stored = (StoredRun){run->request->folder, run->store.manifest, run->request->sweep, run->plan->grid};
    run->gallery = gallery_of(run->arena, &run->stored);
    reduction_include(run->reduction, excerpt_reducer(run->arena, &run->gallery.excerpt));
    if (run->request->options.format == FORMAT_NONE)
        list_file(run, EXCERPT_FILE);
    if (run->request->options.plots)
        list_pictures(run->arena, &run->stored, &run->gallery);
}

static void require_agreement(const Run *run) {
    json_t *manifest = run->store.manifest;
    if (!run->check || !run->check->comparison->failed)
        return;
    json_object_set(manifest, "cpu_check", comparison_json(run->check->comparison));
    json_object_set_new(manifest, "status", json_string("failed"));
    json_write(run->arena, join_path(run->arena, run->store.folder, MANIFEST_FILE), manifest);
    spot_check_require(run->check);
}

static void take(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    Run *run = (Run *)sink;
    reduction_add(run->reduction, batch);
    require_agreement(run);
    store_add(&run->store, batch, false);
    if (store_checkpoint_due(&run->store, run->reduction->sums.card ? CARD_CHECKPOINT_SECONDS : CHECKPOINT_SECONDS)) {
        reduction_settle(run->reduction);
        store_checkpoint(&run->store, false);
    }
}

static void stop(Sink *sink) {
    Run *run = (Run *)sink;
    if (run->store.finished)
        return;
    reduction_settle(run->reduction);
    store_checkpoint(&run->store, true);
    stop_run(&run->store, run->plan);
}

static void save_reductions(Run *run) {
    const Reduction *reduction = run->reduction;
    const Findings findings = reduction_finish(run->reduction);
    json_t *found = findings_json(run->arena, run->plan, &findings);
    if (run->request->solve)
        json_object_set(found, "frontier", frontier_json(run->arena, run->plan, &run->frontier));
    json_object_set(run->store.manifest, "findings", found);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++)
        for (int k = 0; k < LENGTH((*reducer)->tables) && !(*reducer)->streams; k++)
            if ((*reducer)->tables[k])
                save_frame(run->store.folder, (*reducer)->tables[k]);
    if (run->request->options.format == FORMAT_NONE)
        save_excerpt(run->arena, run->store.folder, &run->gallery.excerpt);
}

void folder_check(Arena *arena, const RunRequest *request, const Plan *plan) {
    if (request->options.force && request->options.resume)
        refuse("give --force to start again, or --resume to go on, but not both");
    plots_check(arena, request->sweep, &plan->grid);
}

static void start_reducers(Run *run) {
    Store *store = &run->store;
    reduction_start(run->reduction, store->state->numbers);
    if (store->done)
        resume_reduction(store, run->reduction);
    run->check = spot_check_open(run->arena, run->evaluator, store->done);
    reduction_include(run->reduction, run->check ? &run->check->base : NULL);
    if (!report_progress(store->done, run->plan->grid.points))
        stop_run(store, run->plan);
}

Sink *folder_open(Arena *arena, const RunRequest *request, Evaluator *evaluator) {
    const RunOptions *options = &request->options;
    Run *run =
        MAKE(arena, Run, {take, stop}, arena, request, evaluator->plan, evaluator, .store = {arena, request->folder});
    add_row_writers(run);
    add_reducers(run);
    add_gallery(run);
    run->store.state_size = run->reduction->size;
    run->store.state_format = state_format_of(request);
    store_open(&run->store, options->resume ? STORE_RESUME : (options->force ? STORE_FORCE : STORE_NEW), run->plan);
    if (!run->store.finished)
        start_reducers(run);
    run->base.from = run->store.finished ? run->plan->grid.points : run->store.done;
    return &run->base;
}

/* The older formats would leave a long line to one thread. */
ResultPlace folder_move_to_card(Sink *sink) {
    const Run *run = (Run *)sink;
    const RunRequest *request = run->request;
    if (run->store.finished || request->cluster || request->older_format || request->options.format != FORMAT_NONE)
        return RESULTS_ON_HOST;
    return reduction_move_to_card(run->reduction, run->plan->block_count > 0);
}

static void finish_tables(Run *run, double seconds) {
    Store *store = &run->store;
    const Cluster *cluster = run->request->cluster;
    store_flush(store);
    spot_check_close(run->check);
    save_reductions(run);
    json_object_update_new(store->manifest,
                           json_pack("{sf sf si}", "seconds_compute", seconds, "seconds_total",
                                     now() - run->request->began, "processes", cluster ? cluster->size : 1));
    manifest_add_work(run->arena, store->manifest, run->evaluator);
    if (run->check)
        json_object_set(store->manifest, "cpu_check", comparison_json(run->check->comparison));
    store_finish(store);
}

json_t *folder_finish(Sink *sink, double seconds) {
    Run *run = (Run *)sink;
    const RunRequest *request = run->request;
    const char *path = join_path(run->arena, request->folder, MANIFEST_FILE);
    if (run->store.finished) {
        inform("%s already holds this run, finished", request->folder);
        return request->options.plots ? present_stored(run->arena, request->folder, NULL, 0, false)
                                      : read_versioned(run->arena, path);
    }
    finish_tables(run, seconds);
    if (request->options.plots) {
        present(run->arena, &run->stored, &run->gallery, run->evaluator->platform.pool);
        json_object_set_new(run->store.manifest, "seconds_total", json_real(now() - request->began));
        json_write(run->arena, path, run->store.manifest);
    }
    return run->store.manifest;
}
