#include "host/files/disk/files.h"

#include "host/core/base/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void close_file(void *file) {
    if (*(int *)file >= 0)
        close(*(int *)file);
}

int open_file(Scope *scope, const char *path, int flags) {
    int *file = NEW(scope, int, 1);
    *file = -1;
    scope_defer(scope, close_file, file);
    *file = open(path, flags | O_CLOEXEC, 0666);
    if (*file < 0 && (flags & O_ACCMODE) == O_RDONLY)
        refuse("%s: cannot read it: %s", path, strerror(errno));
    if (*file < 0)
        fail("%s: cannot write it: %s", path, strerror(errno));
    return *file;
}

Bytes read_file(Scope *scope, const char *path, size_t limit) {
    Scope *scratch = scope_child(scope);
    const int file = open_file(scratch, path, O_RDONLY);
    struct stat facts;
    size_t room = fstat(file, &facts) == 0 ? (size_t)facts.st_size + 1 : 1;
    Bytes content = {0};
    for (ssize_t got = 1; got > 0; content.size += (size_t)got) {
        if (room > limit + 1 || content.size > limit)
            refuse("%s: larger than the limit of %zu MB for such a file", path, limit >> 20);
        if (content.size == room)
            room = LESSER(2 * room + 4096, limit + 1);
        content.bytes = scope_resize(scope, content.bytes, room + 1, 1);
        got = read(file, content.bytes + content.size, room - content.size);
        if (got < 0)
            refuse("%s: cannot read it: %s", path, strerror(errno));
    }
    content.bytes[content.size] = '\0';
    scope_close(scratch);
    return content;
}

bool file_exists(const char *path) {
    struct stat facts;
    return lstat(path, &facts) == 0;
}

bool is_folder(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

void make_folders(Scope *scope, const char *path) {
    char *part = scope_text(scope, "%s/", path);
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int error = mkdir(part, 0777) == 0 ? 0 : errno;
        if (error && !is_folder(part))
            fail("%s: cannot make this folder: %s", part, strerror(error));
        *slash = '/';
    }
}

void remove_if_present(const char *path) {
    if (unlink(path) != 0 && errno != ENOENT && errno != ENOTDIR)
        fail("%s: cannot remove it: %s", path, strerror(errno));
}

void rename_file(const char *from, const char *to) {
    if (rename(from, to) != 0)
        fail("%s: cannot write it: %s", to, strerror(errno));
}

static ssize_t absorb(void *state, const char *bytes, size_t size) {
    sha256_update(state, size, (const uint8_t *)bytes);
    return (ssize_t)size;
}

static void close_stream(void *stream) {
    fclose(stream);
}

Digest *digest_open(Scope *scope) {
    Digest *digest = NEW(scope, Digest, 1);
    sha256_init(&digest->state);
    if ((digest->stream = fopencookie(&digest->state, "w", (cookie_io_functions_t){.write = absorb})) == NULL)
        fail("out of memory");
    scope_defer(scope, close_stream, digest->stream);
    return digest;
}

char *digest_hex(Scope *scope, Digest *digest) {
    uint8_t bytes[SHA256_DIGEST_SIZE];
    char *hex = NEW(scope, char, 2 * sizeof bytes + 1);
    fflush(digest->stream);
    sha256_digest(&digest->state, sizeof bytes, bytes);
    base16_encode_update(hex, sizeof bytes, bytes);
    return hex;
}

char *sha256_hex(Scope *scope, const void *bytes, size_t size) {
    Digest *digest = digest_open(scope);
    fwrite(bytes, 1, size, digest->stream);
    return digest_hex(scope, digest);
}

char *partial_name(Scope *scope, const char *path) {
    return scope_text(scope, "%s.partial", path);
}

static void abandon_draft(void *resource) {
    Draft *draft = resource;
    if (draft->stream)
        fclose(draft->stream);
    if (draft->partial)
        unlink(draft->partial);
}

Draft *draft_open(Scope *scope, const char *path) {
    Draft *draft = NEW(scope, Draft, 1);
    draft->path = scope_text(scope, "%s", path);
    draft->partial = partial_name(scope, path);
    scope_defer(scope, abandon_draft, draft);
    draft->stream = fopen(draft->partial, "we");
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

int write_at(int file, const void *bytes, size_t size, long long offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t wrote = pwrite(file, (const char *)bytes + done, size - done, offset + (long long)done);
        if (wrote < 0 && errno != EINTR)
            return errno;
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    return 0;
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

MemoryFile *memory_open(Scope *scope) {
    MemoryFile *file = NEW(scope, MemoryFile, 1);
    scope_defer(scope, release_memory, file);
    if ((file->stream = open_memstream(&file->text.bytes, &file->text.size)) == NULL)
        fail("out of memory");
    return file;
}

Bytes memory_close(MemoryFile *file) {
    const bool spoilt = ferror(file->stream), closed = fclose(file->stream) == 0;
    file->stream = NULL;
    if (spoilt || !closed)
        fail("out of memory");
    return file->text;
}
