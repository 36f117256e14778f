/* One row of `stressgrid bench`: a back end in one precision is checked on a sweep, and then timed. */
#pragma once

#include "host/files/disk/json.h"
#include "host/run/request.h"

typedef struct {
    RunRequest request; /* with the back end to try */
    int repeats;
    bool is_usual;   /* a shipped benchmark as it comes: a fast row gets a finer grid, and slow rows fewer repeats */
    bool needs_blas; /* there is no row unless cuBLAS has work */
} Trial;

/* Adds what it finds to the row. Returns false if there is to be no row. */
bool run_trial(Arena *arena, const Trial *trial, json_t *row);
