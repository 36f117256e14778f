/* A run's folder. Until the run ends, its tables are NAME.partial and a checkpoint says how much of them is good. */
#pragma once

#include "host/base/disk_sync.h"
#include "host/output/manifest.h"

typedef struct {
    Scope *scope;
    const char *folder;
    json_t *manifest; /* its "files" lists all that the run writes */
    Writer **writers;
    int writer_count;
    int64_t done;  /* points stored */
    bool finished; /* the folder already held this very run, complete */
    double last_checkpoint;
    struct {
        Scope *scope;
        json_t *record;
        DiskSync *sync;
    } pending; /* a checkpoint whose tables are still on their way to the disk */
} Store;

typedef enum { STORE_NEW, STORE_FORCE, STORE_RESUME } StoreMode;

/* Locks the folder until the scope closes, and opens the writers. Nothing is changed if it refuses. */
void store_open(Store *store, StoreMode mode, const char *system_folder);
void store_add(Store *store, const Batch *batch);
/* Returns once a checkpoint covers all that was added. */
void store_checkpoint(Store *store);
/* Gives the tables their names, and writes run.json. */
void store_finish(Store *store);

void lock_folder(Scope *scope, const char *folder);
/* Removes those of the listed files that a run can have written. With a `prefix`, only those that start so. */
void remove_listed(Scope *scope, const char *folder, const json_t *files, const char *prefix);
