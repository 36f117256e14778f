#include "host/core/base/scope.h"

#include "host/core/base/errors.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* The head of an allocation, in its owner's ring. */
typedef struct Block {
    struct Block *newer, *older;
    void (*release)(void *);
    void *resource;
} Block;

/* A scope is itself an allocation, in its parent's ring or in none. */
struct Scope {
    Block ring;
};

static void link_block(Scope *scope, Block *block) {
    block->newer = &scope->ring;
    block->older = scope->ring.older;
    block->older->newer = block->newer->older = block;
}

static void release_block(Block *block) {
    block->newer->older = block->older;
    block->older->newer = block->newer;
    if (block->release)
        block->release(block->resource);
    free(block);
}

static void empty_scope(void *resource) {
    Scope *scope = resource;
    while (scope->ring.older != &scope->ring)
        release_block(scope->ring.older); // NOLINT(clang-analyzer-unix.Malloc): the block has left the ring
}

Scope *scope_root(void) {
    Block *block = calloc(1, sizeof(Block) + sizeof(Scope));
    if (!block)
        return NULL;
    Scope *scope = (Scope *)(block + 1);
    *block = (Block){block, block, empty_scope, scope};
    scope->ring.newer = scope->ring.older = &scope->ring;
    return scope;
}

Scope *scope_child(Scope *parent) {
    Scope *scope = scope_root();
    if (!scope)
        fail("out of memory");
    link_block(parent, (Block *)scope - 1);
    return scope;
}

void scope_close(Scope *scope) {
    if (scope)
        release_block((Block *)scope - 1);
}

static noreturn void out_of_memory(size_t count, size_t size) {
    fail("out of memory: could not allocate %.0f MB", (double)count * (double)size / 1e6);
}

static size_t block_size(size_t count, size_t size) {
    if (size && count > SIZE_MAX / 4 / size)
        out_of_memory(count, size);
    return sizeof(Block) + count * size;
}

/* Touching a large block for the first time costs a fault for each page, so it should have few. */
static void ask_for_large_pages(Block *block, size_t bytes) {
    const size_t page = 4096, large = 6 << 20, skipped = -(uintptr_t)block % page;
    if (bytes >= large)
        madvise((char *)block + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
}

void *scope_alloc(Scope *scope, size_t count, size_t size) {
    Block *block = calloc(1, block_size(count, size));
    if (!block)
        out_of_memory(count, size);
    ask_for_large_pages(block, count * size);
    link_block(scope, block);
    return block + 1;
}

void *scope_alloc_aligned(Scope *scope, size_t bytes) {
    char *start = scope_alloc(scope, bytes + 63, 1);
    return start + (-(uintptr_t)start & 63);
}

void *scope_alloc_dense(Scope *scope, size_t bytes) {
#ifdef MADV_HUGEPAGE
    enum { HUGE_PAGE = 2 << 20 };
    if (bytes >= HUGE_PAGE) {
        char *start = scope_alloc(scope, bytes + HUGE_PAGE, 1);
        start += -(uintptr_t)start % HUGE_PAGE;
        (void)madvise(start, bytes, MADV_HUGEPAGE);
        return start;
    }
#endif
    return scope_alloc_aligned(scope, bytes);
}

void *scope_resize(Scope *scope, void *block, size_t count, size_t size) {
    if (!block)
        return scope_alloc(scope, count, size);
    Block *moved = realloc((Block *)block - 1, block_size(count, size));
    if (!moved)
        out_of_memory(count, size);
    moved->newer->older = moved->older->newer = moved;
    return moved + 1;
}

void scope_defer(Scope *scope, void (*release)(void *), void *resource) {
    Block *block = malloc(sizeof *block);
    if (!block) {
        release(resource);
        fail("out of memory");
    }
    block->release = release;
    block->resource = resource;
    link_block(scope, block);
}

char *scope_text(Scope *scope, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NEW(scope, char, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

char *scope_copy(Scope *scope, const char *text, size_t length) {
    return memcpy(NEW(scope, char, length + 1), text, length);
}
