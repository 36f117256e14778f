/* A slice of one of a run's tables, in memory. */
#pragma once

#include "host/files/results/stored.h"

/* As a slice's `most`: the column holds values between the steps, and any is kept. */
enum { ANY_VALUE = -1 };

/* The results come from the excerpt, in the grid's order. A table with a row for each point also gets their columns,
 * unless the excerpt is NULL. Without a slice, all of a stored table is read. Returns NULL if the folder has no such
 * table. */
Frame *frame_load(Arena *arena, const StoredRun *run, const Excerpt *excerpt, const char *table, const Slice *slice);
