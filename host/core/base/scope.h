/* A scope owns memory and other resources, and releases them, newest first, when it or its parent is closed.
 * Allocation never returns NULL: it fails (see errors.h). */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Scope Scope;

/* NULL when out of memory. */
Scope *scope_root(void);
Scope *scope_child(Scope *parent);
void scope_close(Scope *scope);

/* Zeroed. */
void *scope_alloc(Scope *scope, size_t count, size_t size) __attribute__((returns_nonnull));
/* Zeroed, and aligned to a cache line. */
void *scope_alloc_aligned(Scope *scope, size_t bytes) __attribute__((returns_nonnull));
/* The same for a block that is all in use, and read out of order: it gets huge pages, where the system has them. */
void *scope_alloc_dense(Scope *scope, size_t bytes) __attribute__((returns_nonnull));
/* Resizes a block from scope_alloc, or makes one from NULL. Added bytes are not zeroed. */
void *scope_resize(Scope *scope, void *block, size_t count, size_t size) __attribute__((returns_nonnull));
/* `release` must not fail. It runs at once if there is no memory to remember it. */
void scope_defer(Scope *scope, void (*release)(void *), void *resource);

char *scope_text(Scope *scope, const char *format, ...) __attribute__((format(printf, 2, 3), returns_nonnull));
char *scope_copy(Scope *scope, const char *text, size_t length) __attribute__((returns_nonnull));

#define NEW(scope, type, count) ((type *)scope_alloc(scope, (size_t)(count), sizeof(type)))

/* Adds `item` to an array of `count` items that only this macro has grown. */
#define APPEND(scope, array, count, item)                                                                              \
    do {                                                                                                               \
        if (((count) & ((count)-1)) == 0)                                                                              \
            (array) = scope_resize(scope, array, (count) ? 2 * (size_t)(count) : 1, sizeof(__typeof__(*(array))));     \
        (array)[count] = (item);                                                                                       \
        (count)++;                                                                                                     \
    } while (0)

/* A list that ends in a zero. */
#define LIST(type, ...) ((const type[]){__VA_ARGS__, 0})
#define WORDS(...) LIST(char *const, __VA_ARGS__)

#define LENGTH(array) ((int)(sizeof(array) / sizeof(__typeof__(*(array)))))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
