/* The options of a run, set by name and text so that the command and the library's users share one parser. */
#pragma once

#include "host/core/evaluator/backend.h"

typedef enum { FORMAT_CSV, FORMAT_NETCDF, FORMAT_NONE } ResultFormat;

typedef struct {
    BackendChoice backend;
    ResultFormat format;
    bool plots, force, resume;
} RunOptions;

#define DEFAULT_RUN_OPTIONS ((RunOptions){.backend = DEFAULT_BACKEND_CHOICE, .plots = true})

/* Returns false for an unknown name, and refuses a bad value. */
bool options_set(Arena *arena, RunOptions *options, const char *name, const char *value);
