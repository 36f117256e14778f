/* Files compiled into the library: the shipped sweeps, and the report's style and script. */
#pragma once

#include <string.h>

typedef struct {
    const char *path; /* within the project */
    const char *text;
} Embedded;

/* Ends in a zeroed entry. */
extern const Embedded embedded_files[];

static inline const char *embedded_text(const char *path) {
    const Embedded *file = embedded_files;
    while (file->path && strcmp(file->path, path) != 0)
        file++;
    return file->text;
}
