#include "host/core/base/errors.h"
#include "host/files/disk/files.h"

#include <stdatomic.h>

struct DiskSync {
    const char *const *paths;
    int *files, count;
    int error, failed; /* an errno, and the file that it is about */
    Thread thread;
    atomic_bool ended;
};

static void *sync_files(void *argument) {
    DiskSync *sync = argument;
    for (int k = 0; k < sync->count && !sync->error; k++)
        sync->error = os_sync(sync->files[sync->failed = k]);
    sync->ended = true;
    return NULL;
}

DiskSync *disk_sync_start(Arena *arena, const char *const *paths, int count) {
    DiskSync *sync = MAKE(arena, DiskSync, paths, NEW(arena, int, count), count);
    for (int k = 0; k < count; k++)
        sync->files[k] = open_file(arena, paths[k], OPEN_TO_WRITE);
    arena_defer(arena, os_join_thread, &sync->thread);
    if (!os_start_thread(&sync->thread, sync_files, sync))
        sync_files(sync);
    return sync;
}

bool disk_sync_ended(const DiskSync *sync) {
    return sync->ended;
}

void disk_sync_wait(DiskSync *sync) {
    os_join_thread(&sync->thread);
    if (sync->error)
        fail("%s: cannot write it: %s", sync->paths[sync->failed], strerror(sync->error));
}
