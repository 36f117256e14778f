#include "host/core/base/arena.h"

#include "host/core/base/errors.h"

/* The head of an allocation, in its owner's ring. */
typedef struct Block {
    struct Block *newer, *older;
    void (*release)(void *);
    void *resource;
} Block;

/* An arena is itself an allocation, in its parent's ring or in none. */
struct Arena {
    Block ring;
};

static void link_block(Arena *arena, Block *block) {
    block->newer = &arena->ring;
    block->older = arena->ring.older;
    block->older->newer = block->newer->older = block;
}

static void release_block(Block *block) {
    block->newer->older = block->older;
    block->older->newer = block->newer;
    if (block->release)
        block->release(block->resource);
    free(block);
}

static void empty_arena(void *resource) {
    Arena *arena = resource;
    while (arena->ring.older != &arena->ring)
        release_block(arena->ring.older); // NOLINT(clang-analyzer-unix.Malloc): the block has left the ring
}

Arena *arena_root(void) {
    Block *block = calloc(1, sizeof(Block) + sizeof(Arena));
    if (!block)
        return NULL;
    Arena *arena = (Arena *)(block + 1);
    *block = (Block){block, block, empty_arena, arena};
    arena->ring.newer = arena->ring.older = &arena->ring;
    return arena;
}

Arena *arena_child(Arena *parent) {
    Arena *arena = arena_root();
    if (!arena)
        fail("out of memory");
    link_block(parent, (Block *)arena - 1);
    return arena;
}

void arena_close(Arena *arena) {
    if (arena)
        release_block((Block *)arena - 1);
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
    if (bytes >= 6 << 20)
        os_prefer_huge_pages(block, bytes);
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    Block *block = calloc(1, block_size(count, size));
    if (!block)
        out_of_memory(count, size);
    ask_for_large_pages(block, count * size);
    link_block(arena, block);
    return block + 1;
}

void *arena_alloc_aligned(Arena *arena, size_t bytes) {
    char *start = arena_alloc(arena, bytes + 63, 1);
    return start + (-(uintptr_t)start & 63);
}

void *arena_resize(Arena *arena, void *block, size_t count, size_t size) {
    if (!block)
        return arena_alloc(arena, count, size);
    Block *moved = realloc((Block *)block - 1, block_size(count, size));
    if (!moved)
        out_of_memory(count, size);
    moved->newer->older = moved->older->newer = moved;
    return moved + 1;
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource) {
    Block *block = malloc(sizeof *block);
    if (!block) {
        release(resource);
        fail("out of memory");
    }
    block->release = release;
    block->resource = resource;
    link_block(arena, block);
}

char *arena_text(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NEW(arena, char, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

char *arena_copy(Arena *arena, const char *text, size_t length) {
    return memcpy(NEW(arena, char, length + 1), text, length);
}
