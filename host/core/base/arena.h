/* An arena owns memory and other resources, and releases them, newest first, when it or its parent is closed.
 * Allocation never returns NULL: it fails (see errors.h). */
#pragma once

#include "host/os/standard.h"

typedef struct Arena Arena;

/* NULL when out of memory. */
Arena *arena_root(void);
Arena *arena_child(Arena *parent);
void arena_close(Arena *arena);
/* Declares a child that is closed when its block ends. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration
#define SCRATCH(name, parent) __attribute__((cleanup(arena_close_at))) Arena *name = arena_child(parent)
static inline void arena_close_at(Arena **arena) {
    arena_close(*arena);
}

/* Zeroed. */
void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
/* Zeroed, and aligned to a cache line. */
void *arena_alloc_aligned(Arena *arena, size_t bytes) __attribute__((returns_nonnull));
/* Resizes a block from arena_alloc, or makes one from NULL. Added bytes are not zeroed. */
void *arena_resize(Arena *arena, void *block, size_t count, size_t size) __attribute__((returns_nonnull));
/* `release` must not fail. It runs at once if there is no memory to remember it. */
void arena_defer(Arena *arena, void (*release)(void *), void *resource);

char *arena_text(Arena *arena, const char *format, ...) PRINTF_LIKE(2) __attribute__((returns_nonnull));
char *arena_copy(Arena *arena, const char *text, size_t length) __attribute__((returns_nonnull));

#define NEW(arena, type, count) ((type *)arena_alloc(arena, (size_t)(count), sizeof(type)))
/* One, with these members. */
#define MAKE(arena, type, ...) ((type *)memcpy(NEW(arena, type, 1), &(type){__VA_ARGS__}, sizeof(type)))

/* Adds `item` to an array of `count` items that only this macro has grown. */
#define APPEND(arena, array, count, item)                                                                              \
    do {                                                                                                               \
        if (((count) & ((count)-1)) == 0)                                                                              \
            (array) = arena_resize(arena, array, (count) ? 2 * (size_t)(count) : 1, sizeof(__typeof__(*(array))));     \
        (array)[count] = (item);                                                                                       \
        (count)++;                                                                                                     \
    } while (0)

/* A list that ends in a zero. */
#define LIST(type, ...) ((const type[]){__VA_ARGS__, 0})
#define WORDS(...) LIST(char *const, __VA_ARGS__)

#define LENGTH(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
