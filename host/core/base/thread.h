/* A thread that may be joined whether or not it was started. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t id;
    bool started; /* and not yet joined */
} Thread;

/* Returns false if the system has no thread to give. */
static inline bool thread_start(Thread *thread, void *(*work)(void *), void *argument) {
    thread->started = pthread_create(&thread->id, NULL, work, argument) == 0;
    return thread->started;
}

/* Takes a Thread, in the form that scope_defer needs. */
static inline void thread_join(void *resource) {
    Thread *thread = resource;
    if (thread->started)
        pthread_join(thread->id, NULL);
    thread->started = false;
}
