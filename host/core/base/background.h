/* An errand on a thread of its own, while the caller goes on. */
#pragma once

#include "host/core/base/errors.h"
#include "host/core/base/thread.h"

typedef struct {
    Thread thread;
    Errand errand;
    Work *work;
    void *argument;
} Background;

static inline void *background_run(void *argument) {
    Background *background = argument;
    errand_run(&background->errand, background->work, background->argument);
    return NULL;
}

/* Returns false, with nothing done, if the system has no thread to give. */
static inline bool background_start(Background *background, Work *work, void *argument) {
    background->work = work;
    background->argument = argument;
    return thread_start(&background->thread, background_run, background);
}

/* Fails if the work did. Where none was started, it does nothing. */
static inline void background_wait(Background *background) {
    thread_join(&background->thread);
    errand_collect(&background->errand);
}
