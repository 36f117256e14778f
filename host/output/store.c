#include "host/output/store.h"

#include "host/base/files.h"
#include "host/models/common.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define CHECKPOINT_FILE "checkpoint.json"
static const double CHECKPOINT_SECONDS = 2;

static const char *path_of(const Store *store, const char *name) {
    return join_path(store->scope, store->folder, name);
}

/* The kernel drops the lock when the process ends, however it ends. */
void lock_folder(Scope *scope, const char *folder) {
    if (flock(open_file(scope, folder, O_RDONLY | O_DIRECTORY), LOCK_EX | LOCK_NB) == 0)
        return;
    if (errno == EWOULDBLOCK)
        refuse("%s: another run is writing to this folder", folder);
    warn("%s: this file system cannot lock a folder, so take care that no other run writes to it", folder);
}

/* A list read from the folder is not trusted to stay inside it. */
static bool is_run_file(const char *name) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    const bool figure = !strncmp(name, "figures/", strlen("figures/"));
    name += figure ? strlen("figures/") : 0;
    return word_index(figure ? WORDS(".png", ".svg", ".pdf") : WORDS(".csv", ".nc", ".html"),
                      name + strspn(name, letters)) >= 0;
}

void remove_listed(Scope *scope, const char *folder, const json_t *files, const char *prefix) {
    for (size_t k = 0; k < json_array_size(files); k++) {
        const char *name = json_string_value(json_array_get(files, k));
        if (!name || !is_run_file(name) || strncmp(name, prefix, strlen(prefix)) != 0)
            continue;
        remove_if_present(join_path(scope, folder, name));
        remove_if_present(partial_name(scope, join_path(scope, folder, name)));
    }
    rmdir(join_path(scope, folder, "figures"));
}

static void read_record(Scope *scope, void *argument) {
    void **path_then_record = argument;
    *path_then_record = json_incref(read_versioned(scope, *path_then_record));
}

/* NULL if the file is absent or, unless `strict`, unreadable. */
static json_t *earlier_record(const Store *store, const char *name, bool strict) {
    void *slot = (void *)path_of(store, name);
    Outcome *outcome = NEW(store->scope, Outcome, 1);
    if (!file_exists(slot))
        return NULL;
    if (attempt(NULL, read_record, &slot, outcome, NULL) == STATUS_OK)
        return json_owned(store->scope, slot);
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
static void protect_system(const Store *store, const char *system_folder) {
    struct stat ours, theirs;
    const bool same = *system_folder && stat(store->folder, &ours) == 0 && stat(system_folder, &theirs) == 0 &&
                      ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
    if (same || file_exists(path_of(store, "holdings.csv")))
        refuse("%s holds a system, whose files a run could overwrite; choose another folder with --out", store->folder);
}

static double bytes_of_listed(const Store *store, const json_t *record) {
    const json_t *files = json_object_get(record, "files");
    double bytes = 0;
    for (size_t k = 0; k < 2 * json_array_size(files); k++) {
        const char *name = json_string_value(json_array_get(files, k / 2));
        struct stat facts;
        if (name && stat(k % 2 ? partial_name(store->scope, path_of(store, name)) : path_of(store, name), &facts) == 0)
            bytes += 512.0 * (double)facts.st_blocks;
    }
    return bytes;
}

static void require_space(const Store *store, const json_t *earlier) {
    struct statvfs disk;
    double needed = 0;
    for (int k = 0; k < store->writer_count; k++)
        needed += store->writers[k]->estimated_bytes;
    if (statvfs(store->folder, &disk) != 0 || !disk.f_blocks)
        return;
    const double room = (double)disk.f_bavail * (double)disk.f_frsize + bytes_of_listed(store, earlier);
    if (needed > room)
        fail("%s: the results would take about %.3g GB, and the disk has %.3g GB free. Use fewer points or details, "
             "--format netcdf, or another disk",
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

static void open_writers(Store *store, const json_t *checkpoint) {
    store->done =
        checkpoint
            ? (int64_t)fmax(0, fmin(json_number_at(checkpoint, "done"), json_number_at(store->manifest, "points")))
            : 0;
    for (int k = 0; k < store->writer_count; k++) {
        Writer *writer = store->writers[k];
        const char *path = path_of(store, writer->name), *partial = partial_name(store->scope, path);
        const double size = store->done ? json_number_at(json_object_get(checkpoint, "sizes"), writer->name) : 0;
        if (store->done && !file_exists(partial) && file_exists(path))
            rename_file(path, partial);
        if (store->done && (!file_exists(partial) || !(size > 0 && size < 1e18)))
            refuse("%s is missing, so the run cannot be resumed; start again with --force", partial);
        writer->open(writer, partial, (int64_t)size);
    }
}

static json_t *checkpoint_record(Scope *scope, const Store *store) {
    json_t *checkpoint = json_owned(scope, json_copy(store->manifest)), *sizes = json_owned(scope, json_object());
    for (int k = 0; k < store->writer_count; k++)
        json_object_set_new(sizes, store->writers[k]->name, json_integer(store->writers[k]->size));
    json_object_set_new(checkpoint, "done", json_integer(store->done));
    json_object_set(checkpoint, "sizes", sizes);
    return checkpoint;
}

static void list_tables(const Store *store) {
    json_t *tables = json_owned(store->scope, json_array());
    for (int k = 0; k < store->writer_count; k++)
        json_array_append_new(tables, json_string(store->writers[k]->name));
    json_object_set(store->manifest, "tables", tables);
}

static void clear(const Store *store, const json_t *checkpoint, const json_t *manifest) {
    remove_if_present(path_of(store, MANIFEST_FILE));
    remove_listed(store->scope, store->folder, json_object_get(manifest, "files"), "");
    remove_listed(store->scope, store->folder, json_object_get(checkpoint, "files"), "");
    remove_listed(store->scope, store->folder, json_object_get(store->manifest, "files"), "");
}

void store_open(Store *store, StoreMode mode, const char *system_folder) {
    protect_system(store, system_folder);
    make_folders(store->scope, store->folder);
    lock_folder(store->scope, store->folder);
    list_tables(store);
    json_t *checkpoint = earlier_record(store, CHECKPOINT_FILE, mode == STORE_RESUME);
    json_t *manifest = earlier_record(store, MANIFEST_FILE, mode == STORE_RESUME),
           *earlier = checkpoint ? checkpoint : manifest;
    const bool resuming = mode == STORE_RESUME && earlier;
    if (resuming)
        require_same_run(store, earlier);
    else if (mode != STORE_FORCE)
        refuse_existing(store);
    store->finished = resuming && !checkpoint && !strcmp(json_text_at(manifest, "status"), "finished");
    if (store->finished)
        return;
    require_space(store, earlier);
    if (!resuming) {
        clear(store, checkpoint, manifest);
        json_write(store->scope, path_of(store, CHECKPOINT_FILE), checkpoint_record(store->scope, store));
    }
    remove_if_present(path_of(store, MANIFEST_FILE));
    open_writers(store, resuming ? checkpoint : NULL);
    store->last_checkpoint = now();
}

/* The data must reach the disk before a checkpoint vouches for it, or a power cut could leave a hole. */
static void begin_checkpoint(Store *store) {
    Scope *scope = store->pending.scope = scope_child(store->scope);
    const char **paths = NEW(scope, const char *, store->writer_count);
    for (int k = 0; k < store->writer_count; k++) {
        store->writers[k]->flush(store->writers[k]);
        paths[k] = partial_name(scope, join_path(scope, store->folder, store->writers[k]->name));
    }
    store->pending.record = checkpoint_record(scope, store);
    store->pending.sync = disk_sync_start(scope, paths, store->writer_count);
    store->last_checkpoint = now();
}

static void end_checkpoint(Store *store) {
    Scope *scope = store->pending.scope;
    if (!store->pending.sync)
        return;
    disk_sync_wait(store->pending.sync);
    json_write(scope, join_path(scope, store->folder, CHECKPOINT_FILE), store->pending.record);
    store->pending.sync = NULL;
    scope_close(scope);
}

void store_checkpoint(Store *store) {
    end_checkpoint(store);
    begin_checkpoint(store);
    end_checkpoint(store);
}

void store_add(Store *store, const Batch *batch) {
    for (int k = 0; k < store->writer_count; k++)
        store->writers[k]->add(store->writers[k], batch);
    store->done += batch->count;
    const bool due = now() - store->last_checkpoint > CHECKPOINT_SECONDS;
    if (due || (store->pending.sync && disk_sync_ended(store->pending.sync)))
        end_checkpoint(store);
    if (due)
        begin_checkpoint(store);
}

void store_finish(Store *store) {
    end_checkpoint(store);
    for (int k = 0; k < store->writer_count; k++)
        store->writers[k]->flush(store->writers[k]);
    json_object_set_new(store->manifest, "status", json_string("finished"));
    /* Written first but named last, so that a full disk cannot stop the run between the two. */
    const char *manifest = path_of(store, MANIFEST_FILE), *waiting = partial_name(store->scope, manifest);
    json_write(store->scope, waiting, store->manifest);
    for (int k = store->writer_count - 1; k >= 0; k--) {
        const char *path = path_of(store, store->writers[k]->name);
        rename_file(partial_name(store->scope, path), path);
    }
    rename_file(waiting, manifest);
    remove_if_present(path_of(store, CHECKPOINT_FILE));
}
