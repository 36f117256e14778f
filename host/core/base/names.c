#include "host/core/base/names.h"

unsigned name_hash(const char *name) {
    unsigned hash = 2166136261U;
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 16777619U;
    return hash;
}

static int *bucket_for(const Names *names, const char *name) {
    size_t at = name_hash(name) % names->bucket_count;
    while (names->buckets[at] && strcmp(names->items[names->buckets[at] - 1], name) != 0)
        at = (at + 1) % names->bucket_count;
    return &names->buckets[at];
}

int names_find(const Names *names, const char *name) {
    return names->count ? *bucket_for(names, name) - 1 : -1;
}

static void grow(Arena *arena, Names *names) {
    names->bucket_count = 4 * (size_t)names->count + 13;
    names->buckets = arena_resize(arena, names->buckets, names->bucket_count, sizeof(int));
    memset(names->buckets, 0, names->bucket_count * sizeof(int));
    for (int k = 0; k < names->count; k++)
        *bucket_for(names, names->items[k]) = k + 1;
}

int names_add(Arena *arena, Names *names, const char *name) {
    if (2 * (size_t)names->count >= names->bucket_count)
        grow(arena, names);
    int *bucket = bucket_for(names, name);
    if (!*bucket) {
        APPEND(arena, names->items, names->count, arena_copy(arena, name, strlen(name)));
        *bucket = names->count;
    }
    return *bucket - 1;
}

Names names_of(Arena *arena, const char *const *words) {
    Names names = {0};
    for (; *words; words++)
        names_add(arena, &names, *words);
    return names;
}

enum { COMPARED_LENGTH = 48, MOST_COMPARED = 5000, LISTED_IN_FULL = 8, MOST_LISTED = 12 };

/* Levenshtein's, ignoring case. */
static int edit_distance(const char *a, const char *b) {
    const int columns = (int)strnlen(b, COMPARED_LENGTH);
    int row[COMPARED_LENGTH + 1];
    for (int j = 0; j <= COMPARED_LENGTH; j++)
        row[j] = j;
    for (int i = 0; a[i] && i < COMPARED_LENGTH; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= columns; j++) {
            const int swap = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            const int gap = LESSER(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = LESSER(swap, gap);
        }
    }
    return row[columns];
}

static const char *joined(Arena *arena, const Names *names, int most, const char *quote) {
    const char *text = "";
    for (int k = 0; k < names->count && k < most; k++)
        text = arena_text(arena, "%s%s%s%s%s", text, k ? ", " : "", quote, names->items[k], quote);
    return names->count > most ? arena_text(arena, "%s and %d more", text, names->count - most) : text;
}

const char *names_join(Arena *arena, const Names *names, int most) {
    return joined(arena, names, most, "");
}

const char *names_quoted(Arena *arena, const Names *names, int most) {
    return joined(arena, names, most, "'");
}

const char *names_near(const Names *names, const char *name) {
    const char *nearest = NULL;
    int least = strlen(name) > 5 ? 3 : (strlen(name) > 2 ? 2 : 1);
    for (int k = 0; k < names->count && k < MOST_COMPARED; k++)
        if (edit_distance(name, names->items[k]) < least)
            least = edit_distance(name, nearest = names->items[k]);
    return nearest;
}

static int folded(char letter) {
    return letter && strchr(" .-", letter) ? '_' : tolower((unsigned char)letter);
}

bool same_heading(const char *cell, const char *name) {
    while (*cell && folded(*cell) == folded(*name))
        cell++, name++;
    return !*cell && !*name;
}

/* A name is close if it has the other within it, or if few of its letters differ. */
const char *names_hint(Arena *arena, const Names *names, const char *name) {
    int nearest = -1,
        least = (int)LESSER(strlen(name), COMPARED_LENGTH) / 3 + 1 + (strlen(name) > 1 && strlen(name) != 3);
    for (int k = 0; k < names->count && k < MOST_COMPARED; k++) {
        const char *known = names->items[k];
        const bool within = LESSER(strlen(name), strlen(known)) > 2 && (strstr(known, name) || strstr(name, known));
        const int distance = LESSER(edit_distance(name, known), within ? 1 + (strlen(name) > 5) : INT_MAX);
        if (distance < least) {
            least = distance;
            nearest = k;
        }
    }
    if (!names->count)
        return "; there are none to choose from";
    if (nearest < 0)
        return arena_text(arena, "; the valid names are: %s", names_join(arena, names, MOST_LISTED));
    if (names->count > LISTED_IN_FULL)
        return arena_text(arena, "; the nearest valid name is '%s'", names->items[nearest]);
    return arena_text(arena, "; the nearest valid name is '%s' (all: %s)", names->items[nearest],
                      names_join(arena, names, LISTED_IN_FULL));
}

int word_index(const char *const *words, const char *word) {
    for (int k = 0; words[k]; k++)
        if (!strcmp(words[k], word))
            return k;
    return -1;
}
