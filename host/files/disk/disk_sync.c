#include "host/files/disk/disk_sync.h"

#include "host/core/base/errors.h"
#include "host/core/base/thread.h"
#include "host/files/disk/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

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
        if (fdatasync(sync->files[k]) != 0 && errno != EINVAL) {
            sync->error = errno;
            sync->failed = k;
        }
    sync->ended = true;
    return NULL;
}

DiskSync *disk_sync_start(Scope *scope, const char *const *paths, int count) {
    DiskSync *sync = NEW(scope, DiskSync, 1);
    *sync = (DiskSync){paths, NEW(scope, int, count), count};
    for (int k = 0; k < count; k++)
        sync->files[k] = open_file(scope, paths[k], O_WRONLY);
    scope_defer(scope, thread_join, &sync->thread);
    if (!thread_start(&sync->thread, sync_files, sync))
        sync_files(sync);
    return sync;
}

bool disk_sync_ended(const DiskSync *sync) {
    return sync->ended;
}

void disk_sync_wait(DiskSync *sync) {
    thread_join(&sync->thread);
    if (sync->error)
        fail("%s: cannot write it: %s", sync->paths[sync->failed], strerror(sync->error));
}
