#include "host/core/base/crew.h"

#include "host/core/base/thread.h"

#include <errno.h>
#include <omp.h>
#include <semaphore.h>
#include <unistd.h>

struct Crew {
    Scope *scope;
    int threads;
    Thread leader;
    pid_t process; /* that the leader runs in */
    sem_t ordered, done;
    Piece *piece; /* NULL ends the leader */
    void *argument;
    int pieces;
};

static void wait_for(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0 && errno == EINTR)
        continue;
}

static void *lead(void *argument) {
    Crew *crew = argument;
    for (wait_for(&crew->ordered); crew->piece; wait_for(&crew->ordered)) {
#pragma omp parallel for schedule(monotonic : dynamic) num_threads(crew->threads)
        for (int piece = 0; piece < crew->pieces; piece++)
            crew->piece(crew->argument, piece, omp_get_thread_num());
        sem_post(&crew->done);
    }
    return NULL;
}

static bool has_leader(const Crew *crew) {
    return crew->leader.started && crew->process == getpid();
}

static bool start_leader(Crew *crew) {
    sem_init(&crew->ordered, 0, 0);
    sem_init(&crew->done, 0, 0);
    crew->process = getpid();
    return thread_start(&crew->leader, lead, crew);
}

static void dismiss(void *resource) {
    Crew *crew = resource;
    if (!has_leader(crew))
        return;
    crew->piece = NULL;
    sem_post(&crew->ordered);
    thread_join(&crew->leader);
}

Crew *crew_open(Scope *scope, int threads) {
    Crew *crew = NEW(scope, Crew, 1);
    crew->scope = scope_child(scope);
    crew->threads = threads > 0 ? threads : omp_get_max_threads();
    scope_defer(scope, dismiss, crew);
    return crew;
}

int crew_size(const Crew *crew) {
    return crew->threads;
}

void crew_share(Crew *crew, int pieces, Piece *piece, void *argument) {
    if (pieces < 2 || crew->threads < 2 || !(has_leader(crew) || start_leader(crew))) {
        for (int k = 0; k < pieces; k++)
            piece(argument, k, 0);
        return;
    }
    crew->piece = piece;
    crew->argument = argument;
    crew->pieces = pieces;
    sem_post(&crew->ordered);
    wait_for(&crew->done);
}

typedef struct {
    Work *work;
    char *arguments;
    size_t size;
    Errand *errands;
} Attempts;

static void attempt_piece(void *argument, int piece, int worker) {
    const Attempts *attempts = argument;
    (void)worker;
    errand_run(&attempts->errands[piece], attempts->work, attempts->arguments + (size_t)piece * attempts->size);
}

void crew_attempt(Crew *crew, int pieces, Work *work, void *arguments, size_t size) {
    Scope *scratch = scope_child(crew->scope);
    Attempts attempts = {work, arguments, size, NEW(scratch, Errand, pieces)};
    crew_share(crew, pieces, attempt_piece, &attempts);
    for (int k = 0; k < pieces; k++)
        errand_collect(&attempts.errands[k]);
    scope_close(scratch);
}
