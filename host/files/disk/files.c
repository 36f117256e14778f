#include "host/files/disk/files.h"

#include "host/core/base/errors.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>

static void close_file(void *file) {
    if (*(int *)file >= 0)
        os_close(*(int *)file);
}

int open_file(Arena *arena, const char *path, OpenMode mode) {
    int *file = NEW(arena, int, 1);
    *file = -1;
    arena_defer(arena, close_file, file);
    const int error = os_open(path, mode, file);
    if (error && mode == OPEN_TO_READ)
        refuse("%s: cannot read it: %s", path, strerror(error));
    require_written(path, error);
    return *file;
}

Bytes read_file(Arena *arena, const char *path, size_t limit) {
    SCRATCH(scratch, arena);
    const int file = open_file(scratch, path, OPEN_TO_READ);
    size_t room = (size_t)os_file_facts(path).size + 1;
    Bytes content = {0};
    for (size_t got = 1; got > 0; content.size += got) {
        if (room > limit + 1 || content.size > limit)
            refuse("%s: larger than the limit of %zu MB for such a file", path, limit >> 20);
        if (content.size == room)
            room = LESSER(2 * room + 4096, limit + 1);
        content.bytes = arena_resize(arena, content.bytes, room + 1, 1);
        const int error = os_read(file, content.bytes + content.size, room - content.size, &got);
        if (error)
            refuse("%s: cannot read it: %s", path, strerror(error));
    }
    content.bytes[content.size] = '\0';
    return content;
}

bool file_exists(const char *path) {
    return os_file_facts(path).exists;
}

bool is_folder(const char *path) {
    return os_file_facts(path).is_folder;
}

void make_folders(Arena *arena, const char *path) {
    const char *parent = folder_of(arena, path);
    if (is_folder(path))
        return;
    if (strlen(parent) < strlen(path))
        make_folders(arena, parent);
    const int error = os_make_folder(path);
    if (error && !is_folder(path))
        fail("%s: cannot make this folder: %s", path, strerror(error));
}

void lock_folder(Arena *arena, const char *folder) {
    int *file = MAKE(arena, int, -1);
    arena_defer(arena, close_file, file);
    if (!is_folder(folder))
        refuse("%s: cannot read it: %s", folder, strerror(file_exists(folder) ? ENOTDIR : ENOENT));
    const int error = os_lock_folder(folder, file);
    if (error == EWOULDBLOCK)
        refuse("%s: another run is writing to this folder", folder);
    if (error)
        warn("%s: this file system cannot lock a folder, so take care that no other run writes to it", folder);
}

void protect_input(const char *path, const Names *inputs) {
    for (int k = 0; k < inputs->count; k++)
        if (os_same_file(path, inputs->items[k]))
            refuse("%s is an input, and is never replaced or removed; choose another place with --out", path);
}

void remove_if_present(const char *path) {
    const int error = os_remove(path);
    if (error && error != ENOENT && error != ENOTDIR)
        fail("%s: cannot remove it: %s", path, strerror(error));
}

void rename_file(const char *from, const char *to) {
    require_written(to, os_rename(from, to));
}

char *sha256_hex(Arena *arena, const void *bytes, size_t size) {
    struct sha256_ctx state;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char *hex = NEW(arena, char, 2 * sizeof digest + 1);
    sha256_init(&state);
    sha256_update(&state, size, bytes);
    sha256_digest(&state, sizeof digest, digest);
    base16_encode_update(hex, sizeof digest, digest);
    return hex;
}

char *partial_name(Arena *arena, const char *path) {
    return arena_text(arena, "%s.partial", path);
}

static void abandon_draft(void *resource) {
    Draft *draft = resource;
    if (draft->stream)
        fclose(draft->stream);
    if (draft->partial)
        os_remove(draft->partial);
}

Draft *draft_open(Arena *arena, const char *path) {
    Draft *draft = NEW(arena, Draft, 1);
    draft->path = arena_text(arena, "%s", path);
    draft->partial = partial_name(arena, path);
    arena_defer(arena, abandon_draft, draft);
    draft->stream = os_open_stream(draft->partial, "w");
    if (!draft->stream)
        fail("%s: cannot write it: %s", path, strerror(errno));
    return draft;
}

void draft_flush(Draft *draft) {
    if (fflush(draft->stream) != 0 || ferror(draft->stream))
        fail("%s: cannot write it: %s", draft->path, strerror(errno));
}

void draft_commit(Draft *draft) {
    draft_flush(draft);
    const int closed = fclose(draft->stream);
    draft->stream = NULL;
    if (closed != 0)
        fail("%s: cannot write it: %s", draft->path, strerror(errno));
    rename_file(draft->partial, draft->path);
    draft->partial = NULL;
}

void require_written(const char *path, int error) {
    if (error)
        fail("%s: cannot write it: %s", path, strerror(error));
}

static void release_memory(void *resource) {
    MemoryFile *file = resource;
    if (file->stream)
        fclose(file->stream);
    free(file->text.bytes);
}

MemoryFile *memory_open(Arena *arena) {
    MemoryFile *file = NEW(arena, MemoryFile, 1);
    arena_defer(arena, release_memory, file);
    if ((file->stream = os_memory_stream(&file->text.bytes, &file->text.size)) == NULL)
        fail("out of memory");
    return file;
}

Bytes memory_close(MemoryFile *file) {
    const bool closed = os_close_memory_stream(file->stream, &file->text.bytes, &file->text.size);
    file->stream = NULL;
    if (!closed)
        fail("out of memory");
    return file->text;
}
