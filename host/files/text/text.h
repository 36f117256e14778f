/* Turns a file's bytes, as people save them, into normalised UTF-8 with "\n" line ends. */
#pragma once

#include "host/core/base/names.h"
#include "host/files/disk/files.h"

/* Refuses workbooks and other binary files. `path` is for messages. */
char *decode_text(Arena *arena, const char *path, Bytes raw);
/* Drops white space, no-break spaces included, from both ends, in place. */
char *trim(char *text);
/* What is left of a name without its case, its spaces and its Unicode form. */
const char *folded(Arena *arena, const char *name);
/* Says what is wrong with a name, or returns NULL. */
const char *name_fault(const char *name);

/* Names as people retype them: in another case, with other spaces, or in another Unicode form. */
typedef struct {
    Arena *arena;
    const Names *names;
    Names folded;
    int *member; /* for each of those, its name; -1 where there are several */
} Spellings;

Spellings spellings_of(Arena *arena, const Names *names);
/* The name that is written just so, or else the only one that it could be; or -1. */
int find_spelling(const Spellings *spellings, const char *text);
/* For each name, the first one before it that is spelt alike; or -1. */
int *twins_among(Arena *arena, const Names *names);

typedef struct {
    const char *name;
    size_t width; /* of a unit, in bytes: 1 is Windows-1252 */
    bool big_endian;
} Encoding;

/* Refuses, with its line, what is not valid. */
Bytes to_utf8(Arena *arena, const char *path, Bytes raw, Encoding encoding);
