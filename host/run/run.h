/* A whole run: from a plan to a folder of tables and figures. */
#pragma once

#include "host/base/json.h"
#include "host/run/feed.h"
#include "host/run/options.h"

typedef struct {
    const Plan *plan;
    RunOptions options;
    const char *folder;
    double began;              /* by now(), before the inputs were read */
    const char *solve, *until; /* for a frontier; otherwise NULL */
    Cluster *cluster;          /* may be NULL */
} RunRequest;

/* Returns what run.json holds. */
json_t *run_to_folder(Scope *scope, const RunRequest *request);
/* Draws a finished run's figures and report, in place of any that it has. The caller holds the folder's lock. */
json_t *present_run(Scope *scope, const char *folder, const char *const *overrides, int override_count);
/* Opens the back end, and says which it is. */
Backend *announce_backend(Scope *scope, BackendChoice choice);
