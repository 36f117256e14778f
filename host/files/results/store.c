#include "host/files/results/store.h"

static const char *const state_files[] = {"state-0.partial", "state-1.partial"};

static const char *path_of(const Store *store, const char *name) {
    return join_path(store->arena, store->folder, name);
}

/* A list read from the folder is not trusted to stay inside it. */
static bool is_run_file(const char *name) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    const bool figure = !strncmp(name, "figures/", strlen("figures/"));
    name += figure ? strlen("figures/") : (strncmp(name, "system/", strlen("system/")) ? 0 : strlen("system/"));
    return word_index(figure ? WORDS(".png", ".svg", ".pdf", ".csv", ".tex")
                             : WORDS(".csv", ".nc", ".html", ".bin", ".txt", ".yaml"),
                      name + strspn(name, letters)) >= 0;
}

static void remove_listed(const Store *store, const json_t *record) {
    const json_t *files = json_object_get(record, "files");
    for (size_t k = 0; k < json_array_size(files); k++) {
        const char *name = json_string_value(json_array_get(files, k));
        if (!name || !is_run_file(name))
            continue;
        remove_if_present(path_of(store, name));
        remove_if_present(partial_name(store->arena, path_of(store, name)));
    }
    os_remove_folder(path_of(store, "figures"));
}

static void read_record(Arena *arena, void *argument) {
    void **path_then_record = argument;
    *path_then_record = json_incref(read_versioned(arena, *path_then_record));
}

/* NULL if the file is absent or, unless `strict`, unreadable. */
static json_t *earlier_record(const Store *store, const char *name, bool strict) {
    void *slot = (void *)path_of(store, name);
    Outcome *outcome = NEW(store->arena, Outcome, 1);
    if (!file_exists(slot))
        return NULL;
    if (attempt(NULL, read_record, &slot, outcome, NULL) == STATUS_OK)
        return json_owned(store->arena, slot);
    if (strict)
        fail_again(outcome);
    return NULL;
}

static void refuse_existing(const Store *store) {
    const json_t *files = json_object_get(store->manifest, "files");
    if (file_exists(path_of(store, CHECKPOINT_FILE)))
        refuse("%s holds an unfinished run; give --resume to go on with it, or --force to start again", store->folder);
    for (size_t k = 0; k <= json_array_size(files); k++) {
        const char *name = k ? json_string_value(json_array_get(files, k - 1)) : MANIFEST_FILE;
        if (file_exists(path_of(store, name)))
            refuse("%s exists; choose another folder with --out, or give --force to replace the result",
                   path_of(store, name));
    }
}

/* The details tables have the same names as a system's files. */
static void protect_systems(const Store *store, const Plan *plan) {
    bool holds_system = file_exists(path_of(store, "holdings.csv")) || file_exists(path_of(store, "holdings.xlsx"));
    for (int k = 0; k < plan->member_count; k++)
        holds_system |= os_same_file(store->folder, plan->members[k].subject.system->folder);
    if (holds_system)
        refuse("%s holds a system, whose files a run could overwrite; choose another folder with --out", store->folder);
}

/* `record` lists files that this run would write or remove. */
static void protect_inputs(const Store *store, const Plan *plan, const json_t *record) {
    const json_t *files = json_object_get(record, "files");
    const Names inputs = plan_files(store->arena, plan);
    for (size_t k = 0; k < json_array_size(files); k++)
        if (json_is_string(json_array_get(files, k)))
            protect_input(path_of(store, json_string_value(json_array_get(files, k))), &inputs);
}

static double bytes_of_listed(const Store *store, const json_t *record) {
    const json_t *files = json_object_get(record, "files");
    double bytes = 0;
    for (size_t k = 0; k < 2 * json_array_size(files); k++) {
        const char *name = json_string_value(json_array_get(files, k / 2));
        if (name)
            bytes +=
                (double)os_file_facts(k % 2 ? partial_name(store->arena, path_of(store, name)) : path_of(store, name))
                    .bytes_on_disk;
    }
    return bytes;
}

static void require_space(const Store *store, const json_t *earlier) {
    double needed = 0;
    for (int k = 0; k < store->writer_count; k++)
        needed += store->writers[k]->estimated_bytes;
    const double room = os_free_bytes(store->folder) + bytes_of_listed(store, earlier);
    if (needed > room)
        fail("%s: the results would take about %.3g GB, and the disk has %.3g GB free. Use fewer points or details, "
             "--format netcdf or none, or another disk",
             store->folder, needed / 1e9, room / 1e9);
}

static bool differ(const json_t *a, const json_t *b) {
    return (a || b) && !json_equal(a, b);
}

static void require_same_run(const Store *store, json_t *earlier) {
    const char *name;
    json_t *hash, *inputs = json_object_get(store->manifest, "inputs");
    json_object_foreach(inputs, name, hash) {
        if (!json_equal(hash, json_object_get(json_object_get(earlier, "inputs"), name)))
            refuse("%s: cannot resume, because an input has changed since the run began: %s", store->folder, name);
    }
    for (const char *const *key = WORDS("inputs", "backend", "precision", "results", "scenarios", "draws", "seed",
                                        "axes", "columns", "tables", "frontier");
         *key; key++)
        if (differ(json_object_get(earlier, *key), json_object_get(store->manifest, *key)))
            refuse("%s: cannot resume, because the run began with different %s", store->folder, *key);
    if (!json_equal(json_object_get(json_object_get(earlier, "sweep"), "set"),
                    json_object_get(json_object_get(store->manifest, "sweep"), "set")))
        refuse("%s: cannot resume, because the run began with different --set values", store->folder);
    if (strcmp(json_text_at(earlier, "device"), json_text_at(store->manifest, "device")) != 0)
        warn("the run began on %s, so last digits may differ from an unbroken run's", json_text_at(earlier, "device"));
}

/* A run without its reducers' state reads its results back; one with neither starts from the beginning. */
static void find_progress(Store *store, const json_t *checkpoint) {
    const json_t *state = json_object_get(checkpoint, "state");
    const int file = word_index(WORDS(state_files[0], state_files[1]), json_text_at(state, "file"));
    store->done =
        checkpoint
            ? (int64_t)fmax(0, fmin(json_number_at(checkpoint, "done"), json_number_at(store->manifest, "points")))
            : 0;
    store->turn = file == 0;
    if (store->done && file >= 0 && json_number_at(state, "format") == store->state_format &&
        state_fits(path_of(store, state_files[file]), store->state_size))
        store->saved_state = path_of(store, state_files[file]);
    if (store->done && !store->saved_state && (store->needs_state || !*json_text_at(store->manifest, "results"))) {
        warn("%s: the saved state is missing or damaged, so the run starts again", store->folder);
        store->done = 0;
    }
}

static void open_writers(Store *store, const json_t *checkpoint) {
    for (int k = 0; k < store->writer_count; k++) {
        Writer *writer = store->writers[k];
        const char *path = path_of(store, writer->name), *partial = partial_name(store->arena, path);
        const bool goes_on = store->done && (store->saved_state || !writer->reduced);
        const double size = goes_on ? json_number_at(json_object_get(checkpoint, "sizes"), writer->name) : 0;
        if (goes_on && !file_exists(partial) && file_exists(path))
            rename_file(path, partial);
        if (goes_on && (!file_exists(partial) || !(size > 0 && size < 1e18)))
            refuse("%s is missing, so the run cannot be resumed; start again with --force", partial);
        writer->open(writer, partial, (int64_t)size);
    }
}

static json_t *checkpoint_record(Arena *arena, const Store *store) {
    json_t *checkpoint = json_owned(arena, json_copy(store->manifest)), *sizes = json_owned(arena, json_object());
    for (int k = 0; k < store->writer_count; k++)
        json_object_set_new(sizes, store->writers[k]->name, json_integer(store->writers[k]->size));
    json_object_set_new(checkpoint, "done", json_integer(store->done));
    json_object_set(checkpoint, "sizes", sizes);
    return checkpoint;
}

static void list_tables(const Store *store) {
    json_t *tables = json_owned(store->arena, json_array());
    for (int k = 0; k < store->writer_count; k++)
        if (!store->writers[k]->reduced)
            json_array_append_new(tables, json_string(store->writers[k]->name));
    json_object_set(store->manifest, "tables", tables);
}

static void clear(const Store *store, const json_t *checkpoint, const json_t *manifest) {
    remove_if_present(path_of(store, MANIFEST_FILE));
    remove_listed(store, manifest);
    remove_listed(store, checkpoint);
    remove_listed(store, store->manifest);
}

/* A resumed run may be asked for figures that the first was not. */
static void refuse_new_clashes(const Store *store, const json_t *earlier) {
    const json_t *files = json_object_get(store->manifest, "files");
    for (size_t k = 0; k < json_array_size(files); k++) {
        const char *name = json_string_value(json_array_get(files, k));
        if (!json_has_text(json_object_get(earlier, "files"), name) && file_exists(path_of(store, name)))
            refuse("%s exists, and is not this run's; move it away to go on", path_of(store, name));
    }
}

void store_open(Store *store, StoreMode mode, const Plan *plan) {
    protect_systems(store, plan);
    protect_inputs(store, plan, store->manifest);
    if (mode == STORE_FORCE && plan->study->record)
        protect_input(path_of(store, MANIFEST_FILE), &(Names){1, (const char *[]){plan->study->record}});
    make_folders(store->arena, store->folder);
    lock_folder(store->arena, store->folder);
    list_tables(store);
    json_t *checkpoint = earlier_record(store, CHECKPOINT_FILE, mode == STORE_RESUME);
    json_t *manifest = earlier_record(store, MANIFEST_FILE, mode == STORE_RESUME),
           *earlier = checkpoint ? checkpoint : manifest;
    const bool resuming = mode == STORE_RESUME && earlier;
    protect_inputs(store, plan, resuming ? NULL : checkpoint);
    protect_inputs(store, plan, resuming ? NULL : manifest);
    if (resuming)
        require_same_run(store, earlier);
    else if (mode != STORE_FORCE)
        refuse_existing(store);
    store->finished = resuming && !checkpoint && !strcmp(json_text_at(manifest, "status"), "finished");
    if (store->finished)
        return;
    if (resuming)
        refuse_new_clashes(store, earlier);
    require_space(store, earlier);
    store->state = state_open(store->arena, store->folder, store->state_size);
    if (!resuming) {
        clear(store, checkpoint, manifest);
        json_write(store->arena, path_of(store, CHECKPOINT_FILE), checkpoint_record(store->arena, store));
    }
    remove_if_present(path_of(store, MANIFEST_FILE));
    find_progress(store, resuming ? checkpoint : NULL);
    open_writers(store, checkpoint);
    store->last_checkpoint = now();
}

void store_flush(const Store *store) {
    for (int k = 0; k < store->writer_count; k++)
        if (store->writers[k]->flush)
            store->writers[k]->flush(store->writers[k]);
}

/* The data must reach the disk before a checkpoint vouches for it, or a power cut could leave a hole. The state takes
 * turns between two files, so the last checkpoint's is whole until then. */
static void begin_checkpoint(Store *store) {
    Arena *arena = store->pending.arena = arena_child(store->arena);
    const char **paths = NEW(arena, const char *, store->writer_count + 1), *state = state_files[store->turn];
    const double began = now();
    store_flush(store);
    for (int k = 0; k < store->writer_count; k++)
        paths[k] = partial_name(arena, join_path(arena, store->folder, store->writers[k]->name));
    state_save(arena, store->state, paths[store->writer_count] = join_path(arena, store->folder, state));
    store->turn = !store->turn;
    store->pending.record = checkpoint_record(arena, store);
    json_object_set_new(store->pending.record, "state",
                        json_pack("{ss si}", "file", state, "format", store->state_format));
    store->pending.sync = disk_sync_start(arena, paths, store->writer_count + 1);
    store->last_checkpoint = now();
    store->checkpoint_seconds = now() - began;
}

static void end_checkpoint(Store *store) {
    Arena *arena = store->pending.arena;
    if (!store->pending.sync)
        return;
    disk_sync_wait(store->pending.sync);
    json_write(arena, join_path(arena, store->folder, CHECKPOINT_FILE), store->pending.record);
    store->pending.sync = NULL;
    arena_close(arena);
}

/* Saving a large state takes no more than a fiftieth of the run. */
bool store_checkpoint_due(Store *store, double seconds) {
    if (store->pending.sync && disk_sync_ended(store->pending.sync))
        end_checkpoint(store);
    const double expected = fmax(store->checkpoint_seconds, (double)store->state_size * sizeof(double) / 1e9);
    return now() - store->last_checkpoint > fmax(seconds, 50 * expected);
}

void store_checkpoint(Store *store, bool wait) {
    end_checkpoint(store);
    begin_checkpoint(store);
    if (wait)
        end_checkpoint(store);
}

void store_add(Store *store, const Batch *batch, bool read_back) {
    for (int k = 0; k < store->writer_count; k++)
        if (store->writers[k]->reduced || !read_back)
            store->writers[k]->add(store->writers[k], batch);
    store->done += read_back ? 0 : batch->count;
    state_rest(store->state);
}

void store_finish(Store *store) {
    end_checkpoint(store);
    store_flush(store);
    json_object_set_new(store->manifest, "status", json_string("finished"));
    /* Written first but named last, so that a full disk cannot stop the run between the two. */
    const char *manifest = path_of(store, MANIFEST_FILE), *waiting = partial_name(store->arena, manifest);
    json_write(store->arena, waiting, store->manifest);
    for (int k = store->writer_count - 1; k >= 0; k--) {
        const char *path = path_of(store, store->writers[k]->name);
        rename_file(partial_name(store->arena, path), path);
    }
    rename_file(waiting, manifest);
    remove_if_present(path_of(store, CHECKPOINT_FILE));
    for (int k = 0; k < LENGTH(state_files); k++)
        remove_if_present(path_of(store, state_files[k]));
}
