/* Distinct names in the order they were added, with look-up. Starts zeroed. */
#pragma once

#include "host/core/base/arena.h"

typedef struct {
    int count;
    const char **items;
    int *buckets; /* index + 1, or 0 */
    size_t bucket_count;
} Names;

/* -1 if absent. */
int names_find(const Names *names, const char *name);
/* The index of the name, which is copied if it is new. */
int names_add(Arena *arena, Names *names, const char *name);
/* From a list that ends in NULL. */
Names names_of(Arena *arena, const char *const *words);
/* Text to follow a complaint about `name`: the nearest name if one is close, or else the first few. */
const char *names_hint(Arena *arena, const Names *names, const char *name);
const char *names_join(Arena *arena, const Names *names, int most);
/* The same with each in quotes, for names from the user's files: bank '12' does not read as a count. */
const char *names_quoted(Arena *arena, const Names *names, int most);
/* The name that `name` is likely a misspelling of, or NULL. */
const char *names_near(const Names *names, const char *name);
/* Case, and spaces, dots or hyphens for underscores, do not matter. */
bool same_heading(const char *cell, const char *name);

/* The position of a word in a list that ends in NULL, or -1. */
int word_index(const char *const *words, const char *word);
/* FNV-1a. */
unsigned name_hash(const char *name);
