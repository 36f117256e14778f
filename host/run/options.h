/* The options of a run, set by name and text so that the command and the library's users share one parser. */
#pragma once

#include "host/sweep/backend.h"

typedef struct {
    BackendChoice backend;
    bool netcdf, plots, force, resume;
} RunOptions;

#define DEFAULT_RUN_OPTIONS ((RunOptions){.backend = DEFAULT_BACKEND_CHOICE, .plots = true})

/* Returns false for an unknown name, and refuses a bad value. */
bool options_set(Scope *scope, RunOptions *options, const char *name, const char *value);
