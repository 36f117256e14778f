/* A finished run's figures and report. */
#pragma once

#include "host/pictures/choose/gallery.h"

/* Adds the files that presenting will write to the run's list. */
void list_pictures(Arena *arena, const StoredRun *run, const Gallery *gallery);
/* The gallery's excerpt is filled. Drops from the run's list what could not be drawn. */
void present(Arena *arena, const StoredRun *run, const Gallery *gallery, ThreadPool *pool);
/* From the folder alone, whose lock the caller holds. Without `force`, it replaces only files that the run lists.
 * Returns what run.json holds. */
json_t *present_stored(Arena *arena, const char *folder, const char *const *overrides, int override_count, bool force);
