/* A finished run, from its folder alone. */
#pragma once

#include "host/core/reducers/excerpt.h"
#include "host/files/results/manifest.h"

/* What a run without a table of results keeps for its figures. */
#define EXCERPT_FILE "slices.bin"

typedef struct {
    const char *folder;
    json_t *manifest;
    const Sweep *sweep;
    Grid grid;
} StoredRun;

/* The overrides apply after those that the run had. */
StoredRun *stored_open(Arena *arena, const char *folder, const char *const *overrides, int override_count);
/* Fills an excerpt's values. Refuses if the folder does not have them all. */
void stored_fill(Arena *arena, const StoredRun *run, Excerpt *excerpt);
void save_excerpt(Arena *arena, const char *folder, const Excerpt *excerpt);
