#include "host/base/report.h"

#include <locale.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { LINE_SIZE = 2048 };

typedef struct Trap {
    jmp_buf escape;
    struct Trap *outer;
    Listener listener;
    Outcome *outcome;
    int problems, unlisted;
} Trap;

static _Thread_local Trap *trap;

#define FORMAT_LINE(line, format)                                                                                      \
    char line[LINE_SIZE];                                                                                              \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    vsnprintf(line, sizeof(line), format, arguments);                                                                  \
    va_end(arguments)

static void run_trapped(Trap *here, Work *work, Scope *scope, void *argument) {
    if (setjmp(here->escape))
        return;
    if (!scope)
        fail("out of memory");
    work(scope, argument);
    refuse_if_problems();
}

Status attempt(const Listener *listener, Work *work, void *argument, Outcome *outcome, Scope **keep) {
    Trap here = {.outer = trap, .outcome = outcome};
    if (listener || trap)
        here.listener = listener ? *listener : trap->listener;
    outcome->status = STATUS_OK;
    outcome->message[0] = '\0';
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = uselocale(plain);
    Scope *scope = scope_root();
    trap = &here;
    run_trapped(&here, work, scope, argument);
    if (keep && outcome->status == STATUS_OK)
        *keep = scope;
    else
        scope_close(scope);
    trap = here.outer;
    uselocale(before);
    if (plain)
        freelocale(plain);
    return outcome->status;
}

static void append_line(const char *line) {
    char *message = trap->outcome->message;
    const size_t used = strlen(message);
    snprintf(message + used, MESSAGE_SIZE - used, "%s%s", used ? "\n" : "", line);
}

static noreturn void escape(Status status, const char *line) {
    char more[96];
    snprintf(more, sizeof more, "and %d more problems; `stressgrid check` lists them all", trap->unlisted);
    if (trap->unlisted)
        append_line(more);
    if (line)
        append_line(line);
    trap->outcome->status = status;
    longjmp(trap->escape, 1);
}

void fail(const char *format, ...) {
    FORMAT_LINE(line, format);
    escape(STATUS_FAILED, line);
}

void refuse(const char *format, ...) {
    FORMAT_LINE(line, format);
    escape(STATUS_BAD_INPUT, line);
}

void fail_again(const Outcome *outcome) {
    escape(outcome->status, outcome->message);
}

void problem(const char *format, ...) {
    FORMAT_LINE(line, format);
    trap->problems++;
    if (trap->listener.problem)
        trap->listener.problem(trap->listener.user, line);
    else if (strlen(trap->outcome->message) < MESSAGE_SIZE - 3 * LINE_SIZE)
        append_line(line);
    else
        trap->unlisted++;
}

int problem_count(void) {
    return trap->problems;
}

void refuse_if_problems(void) {
    if (trap->problems && trap->listener.problem)
        refuse("%d problem%s found", trap->problems, trap->problems == 1 ? "" : "s");
    if (trap->problems)
        escape(STATUS_BAD_INPUT, NULL);
}

static void note(bool warning, const char *line) {
    if (trap->listener.note)
        trap->listener.note(trap->listener.user, warning, line);
}

void warn(const char *format, ...) {
    FORMAT_LINE(line, format);
    note(true, line);
}

void inform(const char *format, ...) {
    FORMAT_LINE(line, format);
    note(false, line);
}

bool report_progress(int64_t done, int64_t total) {
    return !trap->listener.progress || trap->listener.progress(trap->listener.user, done, total);
}

double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}
