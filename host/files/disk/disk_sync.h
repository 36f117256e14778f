/* Waits on another thread for files to reach the disk, which can take as long as computing what is in them. */
#pragma once

#include "host/core/base/arena.h"

typedef struct DiskSync DiskSync;

/* Covers what has been written so far. `paths` must last as long as `arena`, whose closing waits for the thread. */
DiskSync *disk_sync_start(Arena *arena, const char *const *paths, int count);
bool disk_sync_ended(const DiskSync *sync);
/* Fails if a file did not reach the disk. */
void disk_sync_wait(DiskSync *sync);
