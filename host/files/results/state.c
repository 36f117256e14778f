#include "host/files/results/state.h"

#include "host/core/base/errors.h"
#include "host/files/disk/files.h"

enum { MOST_IN_MEMORY = 24 << 20, PIECE_BYTES = 4 << 20 };

static size_t bytes_of(const State *state) {
    return state->count * sizeof(double);
}

static void unmap(void *resource) {
    const State *state = resource;
    os_unmap(state->numbers, bytes_of(state));
}

State *state_open(Arena *arena, const char *folder, size_t count) {
    State *state = MAKE(arena, State, NULL, count, count * sizeof(double) > MOST_IN_MEMORY);
    if (!state->mapped) {
        state->numbers = arena_alloc_aligned(arena, bytes_of(state));
        return state;
    }
    const char *path = join_path(arena, folder, "working.partial");
    const int file = open_file(arena, path, OPEN_EMPTIED);
    remove_if_present(path);
    void *start = NULL;
    const int error = os_map_file(file, bytes_of(state), &start);
    state->numbers = start;
    if (error)
        fail("%s: cannot write a working file there: %s", folder, strerror(error));
    arena_defer(arena, unmap, state);
    return state;
}

void state_rest(const State *state) {
    if (state->mapped)
        os_release_pages(state->numbers, bytes_of(state));
}

void state_save(Arena *arena, const State *state, const char *path) {
    const int file = open_file(arena, path, OPEN_EMPTIED);
    for (size_t done = 0; done < bytes_of(state); done += PIECE_BYTES) {
        require_written(path, os_write_at(file, (const char *)state->numbers + done,
                                          LESSER(bytes_of(state) - done, PIECE_BYTES), (long long)done));
        state_rest(state);
    }
}

bool state_fits(const char *path, size_t count) {
    const FileFacts facts = os_file_facts(path);
    return facts.exists && (size_t)facts.size == count * sizeof(double);
}

void state_load(Arena *arena, const State *state, const char *path) {
    const int file = open_file(arena, path, OPEN_TO_READ);
    for (size_t done = 0; done < bytes_of(state);) {
        size_t got;
        const int error =
            os_read(file, (char *)state->numbers + done, LESSER(bytes_of(state) - done, PIECE_BYTES), &got);
        if (!got)
            fail("%s: cannot read it: %s", path, error ? strerror(error) : "it is cut short");
        done += got;
        state_rest(state);
    }
}
