/* Numbers and paths as text that an arena owns. */
#pragma once

#include "host/core/base/arena.h"

/* The shortest that reads back exactly. */
const char *number_text(Arena *arena, double value);
/* The same, but a whole number has no exponent, since it may be an identifier. */
const char *exact_text(Arena *arena, double value);
/* Rounded for reading. */
const char *short_number(Arena *arena, double value);

char *join_path(Arena *arena, const char *folder, const char *name);
char *folder_of(Arena *arena, const char *path);
/* The last part of a path; and the same without its extension. */
char *name_of(Arena *arena, const char *path);
char *stem_of(Arena *arena, const char *path);

/* Cuts `*rest` at the first of the delimiters, moves it past that, and returns what came before; NULL at the end. */
char *next_piece(char **rest, const char *delimiters);
char *with_replaced(Arena *arena, const char *text, char old, char new);
/* Where `part` first is in `text`, whatever its case; or NULL. */
const char *find_in_any_case(const char *text, const char *part);

/* Returns the end of the copy. */
static inline char *append_bytes(char *out, const char *bytes, size_t size) {
    return (char *)memcpy(out, bytes, size) + size;
}
