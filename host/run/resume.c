#include "host/run/resume.h"

#include "host/core/plan/points.h"
#include "host/files/results/lines.h"

noreturn void stop_run(const Store *store, const Plan *plan) {
    fail("stopped after %lld of %lld points; run the same command with --resume to go on", (long long)store->done,
         (long long)plan->grid.points);
}

static const Sweep *sweep_as_begun(Arena *arena, const Sweep *sweep, const json_t *begun) {
    const char *shipped = shipped_sweep(arena, sweep->study.origin);
    if (!shipped || strcmp(shipped, sweep->text) != 0)
        return sweep;
    if (strcmp(json_text_at(begun, "file"), sweep->study.origin) != 0)
        return sweep;
    return sweep_parse(arena, sweep->study.origin, json_text_at(begun, "text"), sweep->overrides,
                       sweep->override_count);
}

/* The first lacks some analyses, so a run that has its rows starts its reducers again from those. */
static StateFormat older_format_of(const json_t *begun) {
    const double format = json_number_at(json_object_get(begun, "state"), "format");
    if (format == STATE_FORMAT_1 && !*json_text_at(begun, "results"))
        return STATE_FORMAT_1;
    return format == STATE_FORMAT_2 ? STATE_FORMAT_2 : 0;
}

void request_as_begun(Arena *arena, RunRequest *request) {
    const char *path = join_path(arena, request->folder, CHECKPOINT_FILE);
    if (!file_exists(path))
        return;
    const json_t *begun = read_versioned(arena, path);
    BackendChoice *choice = &request->options.backend;
    request->sweep = sweep_as_begun(arena, request->sweep, json_object_get(begun, "sweep"));
    request->older_format = older_format_of(begun);
    choice->any_size = true;
    if (choice->kind == BACKEND_AUTO && !strcmp(json_text_at(begun, "backend"), backend_names[BACKEND_CPU]))
        choice->kind = BACKEND_CPU;
}

static const char *growing_file(Arena *arena, const Store *store, const char *name) {
    return partial_name(arena, join_path(arena, store->folder, name));
}

/* The flags are not among the results, but in their own table. */
static void replay_flags(Arena *arena, const Store *store, const Plan *plan, Reducer *shares) {
    const Detail *detail = flagged_block(plan)->detail;
    Lines *lines = lines_open(arena, growing_file(arena, store, arena_text(arena, "%s.csv", detail->name)));
    const Names header = lines_header(arena, lines);
    const int scenario = names_find(&header, "scenario"), flag = names_find(&header, detail->columns->name);
    const char **scenarios = NEW(arena, const char *, plan->scenarios.count + 1);
    memcpy(scenarios, plan->scenarios.items, (size_t)plan->scenarios.count * sizeof *scenarios);
    if (scenario < 0 || flag < 0)
        refuse("%s is not as the run wrote it; start again with --force", lines->path);
    for (int64_t row = 0; lines_next(lines); row++) {
        lines_split(lines, header.count);
        shares_count(shares, (int)lines_value(lines, scenario, scenarios), (int)(row % detail->expansion),
                     lines_number(lines, flag));
    }
}

/* Stored numbers read back exactly, so the reducers end as they would have without a break. */
static void replay_results(Arena *arena, Store *store, Reduction *reduction) {
    const Plan *plan = reduction->evaluator->plan;
    const Grid *grid = &plan->grid;
    const char *name = json_text_at(store->manifest, "results");
    Reader *reader =
        (strcmp(name, "results.nc") ? csv_reader : netcdf_reader)(arena, grid, growing_file(arena, store, name));
    Batch batch = evaluator_batch(arena, reduction->evaluator, store->done, 0);
    double values[MOST_FIELDS];
    for (int64_t first = 0; first < store->done; first += batch.count) {
        fill_range(plan, &batch, first, (int)LESSER(store->done - first, batch.capacity));
        for (int k = 0; k < batch.count; k++) {
            reader->read(reader, first + k, values);
            for (int c = 0; c <= grid->column_count; c++)
                batch_column(&batch, result_at(grid, c))[k] = values[c];
        }
        reduction_add(reduction, &batch);
        store_add(store, &batch, true);
        if (!report_progress(first + batch.count, grid->points))
            stop_run(store, plan);
    }
}

void resume_reduction(Store *store, Reduction *reduction) {
    const Plan *plan = reduction->evaluator->plan;
    SCRATCH(scratch, store->arena);
    inform("resuming after %lld of %lld points", (long long)store->done, (long long)plan->grid.points);
    json_object_set_new(store->manifest, "resumed_after", json_integer(store->done));
    if (store->saved_state)
        state_load(scratch, store->state, store->saved_state);
    else
        replay_results(scratch, store, reduction);
    if (!store->saved_state && reduction->shares) {
        memset(reduction->shares->state, 0, reduction->shares->state_size * sizeof(double));
        replay_flags(scratch, store, plan, reduction->shares);
    }
}
