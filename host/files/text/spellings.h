/* Names as people retype them: in another case, with other spaces, or in another Unicode form. */
#pragma once

#include "host/core/base/names.h"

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
