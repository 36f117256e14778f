/* The XML files inside a workbook's ZIP archive, as streams of elements. */
#pragma once

#include "host/core/base/errors.h"

typedef struct {
    Arena *arena;
    const char *path;
    void *archive;
} Package;

/* Names are without their namespace. Each handler may be NULL, and may fail. */
typedef struct {
    void (*start)(void *user, const char *name, const char **attributes);
    void (*text)(void *user, const char *text, int length);
    void (*end)(void *user, const char *name);
    void *user;
} Handlers;

Package package_open(Arena *arena, const char *path);
/* Returns false if there is no such part. Refuses one that unpacks beyond the limit. */
bool package_read(const Package *package, const char *part, Handlers handlers);
/* Empty if absent. */
const char *attribute(const char **attributes, const char *name);
