/* run.json: what was run, on what, and with what outcome. */
#pragma once

#include "host/base/json.h"
#include "host/output/writer.h"
#include "host/sweep/backend.h"

#define MANIFEST_FILE "run.json"

/* All that is known before the run. */
json_t *manifest_new(Scope *scope, const Plan *plan, const Backend *backend, const char *results_file);
/* Refuses a file from a later release. */
json_t *read_versioned(Scope *scope, const char *path);

/* A finished run, from its folder alone. */
typedef struct {
    const char *folder;
    json_t *manifest;
    const Sweep *sweep;
    Grid grid;
} StoredRun;

/* The overrides apply after those that the run had. */
StoredRun *stored_open(Scope *scope, const char *folder, const char *const *overrides, int override_count);
Reader *results_reader(Scope *scope, const Grid *grid, const char *path);
Reader *stored_reader(Scope *scope, const StoredRun *run);
