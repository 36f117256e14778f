/* Errors and messages.
 *
 * `fail` and `refuse` do not return: they unwind to the nearest `attempt` on the same thread, which closes its arena
 * and returns the status. Every entry to the library is an attempt, so callers only ever see a returned error.
 * Neither may be called inside an OpenMP region or a callback from another library. */
#pragma once

#include "host/core/base/arena.h"
#include "host/core/base/limits.h"
#include "host/os/os.h"

#include <stdnoreturn.h>

/* Also the command's exit status. */
typedef enum { STATUS_OK, STATUS_FAILED, STATUS_BAD_INPUT } Status;

enum { LINE_SIZE = 2048, MESSAGE_SIZE = 16384 };

/* In a function that is PRINTF_LIKE: declares `line`, and fills it. */
#define FORMAT_LINE(line, size, format)                                                                                \
    char line[size];                                                                                                   \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    vsnprintf(line, size, format, arguments);                                                                          \
    va_end(arguments)

typedef struct {
    Status status;
    char message[MESSAGE_SIZE];
} Outcome;

/* Any of these may be NULL. */
typedef struct {
    void (*note)(void *user, bool warning, const char *text);
    void (*problem)(void *user, const char *text); /* takes the problems that an Outcome would otherwise list */
    bool (*progress)(void *user, int64_t done, int64_t total); /* false stops the run */
    void *user;
} Listener;

typedef void Work(Arena *arena, void *argument);

/* Runs `work` in the C locale with a new arena. With `keep`, success hands that arena to the caller.
 * A NULL listener means that of the enclosing attempt. */
Status attempt(const Listener *listener, Work *work, void *argument, Outcome *outcome, Arena **keep);

noreturn void fail(const char *format, ...) PRINTF_LIKE(1);
/* For bad input or usage. Problems noted before it are listed too. */
noreturn void refuse(const char *format, ...) PRINTF_LIKE(1);
noreturn void fail_again(const Outcome *outcome);

/* Notes bad input and goes on, so that one pass finds it all. */
void problem(const char *format, ...) PRINTF_LIKE(1);
int problem_count(void);
void refuse_if_problems(void);

void warn(const char *format, ...) PRINTF_LIKE(1);
void inform(const char *format, ...) PRINTF_LIKE(1);
/* False if the user wants the work stopped; the second then fails. */
bool report_progress(int64_t done, int64_t total);
void progress_or_stop(int64_t done, int64_t total);
/* Words for a listener to show with this attempt's next reports; empty until they are set. */
void describe_progress(const char *format, ...) PRINTF_LIKE(1);
const char *progress_words(void);
/* The first few kilobytes of this attempt's warnings, each once; NULL after the last. */
const char *next_warning(const char *previous);

/* Work on another thread: an attempt whose messages wait, so that listeners are called on the caller's thread only. */
typedef struct {
    Outcome outcome;
    int note_count;
    struct {
        bool warning;
        char text[512];
    } notes[8];
} Task;

void task_run(Task *task, Work *work, void *argument);
/* Back on the caller's thread: passes on the messages, and the failure if there was one. */
void task_collect(Task *task);
