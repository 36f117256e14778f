/* OpenMP threads that stay apart from those of the process that hosts the library.
 *
 * OpenMP keeps a pool of threads for each thread that starts a parallel region, and after a fork the child would wait
 * for that pool for ever. So no region starts on a caller's thread: a pool has a leader thread of its own, which a
 * forked child replaces. */
#pragma once

#include "host/core/base/errors.h"

typedef struct ThreadPool ThreadPool;

/* 0 threads means all. None is started until there is work for two. */
ThreadPool *pool_open(Arena *arena, int threads);
int pool_size(const ThreadPool *pool);

/* `worker` is below pool_size, and no two pieces run with the same one at once. A piece must not fail. */
typedef void Piece(void *argument, int piece, int worker);

/* Returns when all are done. Pieces start in order. One call at a time. */
void pool_run(ThreadPool *pool, int pieces, Piece *piece, void *argument);
/* The same for work that may fail or warn: piece k gets the k-th of `arguments`, which are `size` bytes each. */
void pool_attempt(ThreadPool *pool, int pieces, Work *work, void *arguments, size_t size);
