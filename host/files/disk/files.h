/* Whole files and folders. Every function fails with the path and the system's reason. */
#pragma once

#include "host/core/base/texts.h"

#include <nettle/sha2.h>
#include <stdio.h>

typedef struct {
    char *bytes; /* with a NUL after the last */
    size_t size;
} Bytes;

Bytes read_file(Scope *scope, const char *path, size_t limit);
bool file_exists(const char *path);
bool is_folder(const char *path);
void make_folders(Scope *scope, const char *path);
void remove_if_present(const char *path);
void rename_file(const char *from, const char *to);
char *sha256_hex(Scope *scope, const void *bytes, size_t size);

/* A stream that only hashes what is written to it. */
typedef struct {
    FILE *stream;
    struct sha256_ctx state;
} Digest;

Digest *digest_open(Scope *scope);
char *digest_hex(Scope *scope, Digest *digest);

/* A file that takes its name only when it is complete. If its scope closes first, nothing is left. */
typedef struct {
    FILE *stream;
    const char *path, *partial;
} Draft;

Draft *draft_open(Scope *scope, const char *path);
/* Fails now, rather than at the commit, if anything could not be written. */
void draft_flush(Draft *draft);
void draft_commit(Draft *draft);

/* The name that a file has until it is complete. */
char *partial_name(Scope *scope, const char *path);
/* A descriptor that closes with the scope. */
int open_file(Scope *scope, const char *path, int flags);
/* Returns 0 or an errno, so that threads may call it. */
int write_at(int file, const void *bytes, size_t size, long long offset);
/* Fails with that errno, unless it is 0. */
void require_written(const char *path, int error);

/* A stream that writes to memory. `text` is complete after memory_close. */
typedef struct {
    FILE *stream;
    Bytes text;
} MemoryFile;

MemoryFile *memory_open(Scope *scope);
Bytes memory_close(MemoryFile *file);
