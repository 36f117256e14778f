/* Whole files and folders. Every function fails with the path and the system's reason. */
#pragma once

#include "host/core/base/names.h"
#include "host/core/base/texts.h"
#include "host/os/os.h"

typedef struct {
    char *bytes; /* with a NUL after the last */
    size_t size;
} Bytes;

Bytes read_file(Arena *arena, const char *path, size_t limit);
bool file_exists(const char *path);
bool is_folder(const char *path);
void make_folders(Arena *arena, const char *path);
void lock_folder(Arena *arena, const char *folder);
/* Refuses if the file is one of `inputs`, under whatever name. */
void protect_input(const char *path, const Names *inputs);
void remove_if_present(const char *path);
void rename_file(const char *from, const char *to);
char *sha256_hex(Arena *arena, const void *bytes, size_t size);

/* A file that takes its name only when it is complete. If its arena closes first, nothing is left. */
typedef struct {
    FILE *stream;
    const char *path, *partial;
} Draft;

Draft *draft_open(Arena *arena, const char *path);
/* Fails now, rather than at the commit, if anything could not be written. */
void draft_flush(Draft *draft);
void draft_commit(Draft *draft);

/* The name that a file has until it is complete. */
char *partial_name(Arena *arena, const char *path);
/* A descriptor that closes with the arena. */
int open_file(Arena *arena, const char *path, OpenMode mode);
/* Fails with an errno, unless it is 0. */
void require_written(const char *path, int error);

/* A stream that writes to memory. `text` is complete after memory_close. */
typedef struct {
    FILE *stream;
    Bytes text;
} MemoryFile;

MemoryFile *memory_open(Arena *arena);
Bytes memory_close(MemoryFile *file);

/* Waits on another thread for files to reach the disk, which can take as long as computing what is in them. */
typedef struct DiskSync DiskSync;

/* Covers what has been written so far. `paths` must last as long as `arena`, whose closing waits for the thread. */
DiskSync *disk_sync_start(Arena *arena, const char *const *paths, int count);
bool disk_sync_ended(const DiskSync *sync);
/* Fails if a file did not reach the disk. */
void disk_sync_wait(DiskSync *sync);
