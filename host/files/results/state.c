#include "host/files/results/state.h"

#include "host/core/base/errors.h"
#include "host/files/disk/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_IN_MEMORY = 24 << 20, PIECE_BYTES = 4 << 20 };

static size_t bytes_of(const State *state) {
    return state->count * sizeof(double);
}

static void unmap(void *resource) {
    const State *state = resource;
    munmap(state->numbers, bytes_of(state));
}

State *state_open(Scope *scope, const char *folder, size_t count) {
    State *state = NEW(scope, State, 1);
    *state = (State){NULL, count, count * sizeof(double) > MOST_IN_MEMORY};
    if (!state->mapped) {
        state->numbers = scope_alloc_aligned(scope, bytes_of(state));
        return state;
    }
    const char *path = join_path(scope, folder, "working.partial");
    const int file = open_file(scope, path, O_RDWR | O_CREAT | O_TRUNC);
    remove_if_present(path);
    /* Taking the room now makes a full disk an error here, and not a signal later. */
    int error = posix_fallocate(file, 0, (off_t)bytes_of(state));
    if (!error &&
        (state->numbers = mmap(NULL, bytes_of(state), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)) == MAP_FAILED)
        error = errno;
    if (error)
        fail("%s: cannot write a working file there: %s", folder, strerror(error));
    scope_defer(scope, unmap, state);
    return state;
}

void state_rest(const State *state) {
    if (state->mapped)
        madvise(state->numbers, bytes_of(state), MADV_DONTNEED);
}

void state_save(Scope *scope, const State *state, const char *path) {
    const int file = open_file(scope, path, O_WRONLY | O_CREAT | O_TRUNC);
    for (size_t done = 0; done < bytes_of(state); done += PIECE_BYTES) {
        require_written(path, write_at(file, (const char *)state->numbers + done,
                                       LESSER(bytes_of(state) - done, PIECE_BYTES), (long long)done));
        state_rest(state);
    }
}

bool state_fits(const char *path, size_t count) {
    struct stat facts;
    return stat(path, &facts) == 0 && (size_t)facts.st_size == count * sizeof(double);
}

void state_load(Scope *scope, const State *state, const char *path) {
    const int file = open_file(scope, path, O_RDONLY);
    for (size_t done = 0; done < bytes_of(state);) {
        const ssize_t got = read(file, (char *)state->numbers + done, LESSER(bytes_of(state) - done, PIECE_BYTES));
        if (got <= 0)
            fail("%s: cannot read it: %s", path, got ? strerror(errno) : "it is cut short");
        done += (size_t)got;
        state_rest(state);
    }
}
