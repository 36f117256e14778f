/* Turns a file's bytes, as people save them, into normalised UTF-8 with "\n" line ends. */
#pragma once

#include "host/files/disk/files.h"

/* Refuses workbooks and other binary files. `path` is for messages. */
char *decode_text(Arena *arena, const char *path, Bytes raw);
/* Drops white space, no-break spaces included, from both ends, in place. */
char *trim(char *text);
/* What is left of a name without its case, its spaces and its Unicode form. */
const char *folded(Arena *arena, const char *name);
/* Says what is wrong with a name, or returns NULL. */
const char *name_fault(const char *name);
