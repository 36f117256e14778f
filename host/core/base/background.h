/* A task on a thread of its own, while the caller goes on. */
#pragma once

#include "host/core/base/errors.h"

typedef struct {
    Thread thread;
    Task task;
    Work *work;
    void *argument;
} Background;

static inline void *background_run(void *argument) {
    Background *background = argument;
    task_run(&background->task, background->work, background->argument);
    return NULL;
}

/* Returns false, with nothing done, if the system has no thread to give. */
static inline bool background_start(Background *background, Work *work, void *argument) {
    background->work = work;
    background->argument = argument;
    return os_start_thread(&background->thread, background_run, background);
}

/* Fails if the work did. Where none was started, it does nothing. */
static inline void background_wait(Background *background) {
    os_join_thread(&background->thread);
    task_collect(&background->task);
}
