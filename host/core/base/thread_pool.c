#include "host/core/base/thread_pool.h"

#include <omp.h>

struct ThreadPool {
    Arena *arena;
    int threads;
    Thread leader;
    long process; /* that the leader runs in */
    Semaphore *ordered, *done;
    Piece *piece; /* NULL ends the leader */
    void *argument;
    int pieces;
};

static void *lead(void *argument) {
    ThreadPool *pool = argument;
    for (os_wait(pool->ordered); pool->piece; os_wait(pool->ordered)) {
#pragma omp parallel for schedule(monotonic : dynamic) num_threads(pool->threads)
        for (int piece = 0; piece < pool->pieces; piece++)
            pool->piece(pool->argument, piece, omp_get_thread_num());
        os_post(pool->done);
    }
    return NULL;
}

static bool has_leader(const ThreadPool *pool) {
    return pool->leader.handle && pool->process == os_process();
}

/* A forked child leaves its parent's semaphores alone, since a thread that it does not have may hold them. */
static bool start_leader(ThreadPool *pool) {
    if (pool->process != os_process()) {
        pool->ordered = os_new_semaphore();
        pool->done = os_new_semaphore();
        pool->process = os_process();
        pool->leader = (Thread){0};
    }
    return pool->ordered && pool->done && os_start_thread(&pool->leader, lead, pool);
}

static void dismiss(void *resource) {
    ThreadPool *pool = resource;
    if (pool->process != os_process())
        return;
    pool->piece = NULL;
    if (has_leader(pool))
        os_post(pool->ordered);
    os_join_thread(&pool->leader);
    os_free_semaphore(pool->ordered);
    os_free_semaphore(pool->done);
}

ThreadPool *pool_open(Arena *arena, int threads) {
    ThreadPool *pool = NEW(arena, ThreadPool, 1);
    pool->arena = arena_child(arena);
    pool->threads = threads > 0 ? threads : omp_get_max_threads();
    arena_defer(arena, dismiss, pool);
    return pool;
}

int pool_size(const ThreadPool *pool) {
    return pool->threads;
}

void pool_run(ThreadPool *pool, int pieces, Piece *piece, void *argument) {
    if (pieces < 2 || pool->threads < 2 || !(has_leader(pool) || start_leader(pool))) {
        for (int k = 0; k < pieces; k++)
            piece(argument, k, 0);
        return;
    }
    pool->piece = piece;
    pool->argument = argument;
    pool->pieces = pieces;
    os_post(pool->ordered);
    os_wait(pool->done);
}

typedef struct {
    Work *work;
    char *arguments;
    size_t size;
    Task *tasks;
} Attempts;

static void attempt_piece(void *argument, int piece, UNUSED int worker) {
    const Attempts *attempts = argument;
    task_run(&attempts->tasks[piece], attempts->work, attempts->arguments + (size_t)piece * attempts->size);
}

void pool_attempt(ThreadPool *pool, int pieces, Work *work, void *arguments, size_t size) {
    SCRATCH(scratch, pool->arena);
    Attempts attempts = {work, arguments, size, NEW(scratch, Task, pieces)};
    pool_run(pool, pieces, attempt_piece, &attempts);
    for (int k = 0; k < pieces; k++)
        task_collect(&attempts.tasks[k]);
}
