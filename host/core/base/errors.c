#include "host/core/base/errors.h"

#include <setjmp.h>

enum { MOST_KINDS = 32, LISTED_OF_A_KIND = 5 };

/* Problems are alike if they have the same wording and are in the same file. */
typedef struct {
    const char *format;
    char file[256];
    int count;
} Likeness;

typedef struct Trap {
    jmp_buf escape;
    struct Trap *outer;
    Listener listener;
    Outcome *outcome;
    int problems, unlisted;
    Likeness kinds[MOST_KINDS];
    char warnings[4 * LINE_SIZE]; /* each with its NUL, and then an empty one */
    char progress[256];
} Trap;

static _Thread_local Trap *trap;

static void run_trapped(Trap *here, Work *work, Arena *arena, void *argument) {
    if (setjmp(here->escape))
        return;
    if (!arena)
        fail("out of memory");
    work(arena, argument);
    refuse_if_problems();
}

Status attempt(const Listener *listener, Work *work, void *argument, Outcome *outcome, Arena **keep) {
    Trap here = {.outer = trap, .outcome = outcome};
    if (listener || trap)
        here.listener = listener ? *listener : trap->listener;
    outcome->status = STATUS_OK;
    outcome->message[0] = '\0';
    void *locale = os_use_c_locale();
    Arena *arena = arena_root();
    trap = &here;
    run_trapped(&here, work, arena, argument);
    if (keep && outcome->status == STATUS_OK)
        *keep = arena;
    else
        arena_close(arena);
    trap = here.outer;
    os_restore_locale(locale);
    return outcome->status;
}

static void append_line(const char *line) {
    char *message = trap->outcome->message;
    const size_t used = strlen(message);
    snprintf(message + used, MESSAGE_SIZE - used, "%s%s", used ? "\n" : "", line);
}

static void list_problem(const char *line) {
    if (trap->listener.problem)
        trap->listener.problem(trap->listener.user, line);
    else if (strlen(trap->outcome->message) < MESSAGE_SIZE - 3 * LINE_SIZE)
        append_line(line);
    else
        trap->unlisted++;
}

static void list_counts(void) {
    for (Likeness *kind = trap->kinds; kind < trap->kinds + MOST_KINDS; kind++) {
        char line[LINE_SIZE];
        if (kind->count <= LISTED_OF_A_KIND)
            continue;
        snprintf(line, sizeof line, "%s: and %d more like these", kind->file, kind->count - LISTED_OF_A_KIND);
        list_problem(line);
    }
}

static noreturn void escape(Status status, const char *line) {
    char more[96];
    list_counts();
    snprintf(more, sizeof more, "and %d more problems; `stressgrid check` lists them all", trap->unlisted);
    if (trap->unlisted)
        append_line(more);
    if (line)
        append_line(line);
    trap->outcome->status = status;
    longjmp(trap->escape, 1);
}

void fail(const char *format, ...) {
    FORMAT_LINE(line, LINE_SIZE, format);
    escape(STATUS_FAILED, line);
}

void refuse(const char *format, ...) {
    FORMAT_LINE(line, LINE_SIZE, format);
    escape(STATUS_BAD_INPUT, line);
}

void fail_again(const Outcome *outcome) {
    escape(outcome->status, outcome->message);
}

void problem(const char *format, ...) {
    FORMAT_LINE(line, LINE_SIZE, format);
    char file[sizeof trap->kinds->file];
    Likeness *kind = trap->kinds;
    const size_t drive = os_is_absolute(line) && line[1] == ':' ? 2 : 0;
    snprintf(file, sizeof file, "%.*s", (int)(drive + strcspn(line + drive, ":")), line);
    while (kind < trap->kinds + MOST_KINDS - 1 && kind->format &&
           (kind->format != format || strcmp(kind->file, file) != 0))
        kind++;
    if (!kind->format && kind < trap->kinds + MOST_KINDS - 1)
        memcpy(kind->file, file, sizeof file);
    kind->format = format;
    trap->problems++;
    if (!*kind->file || ++kind->count <= LISTED_OF_A_KIND)
        list_problem(line);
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

const char *next_warning(const char *previous) {
    const char *next = previous ? previous + strlen(previous) + 1 : trap->warnings;
    return *next ? next : NULL;
}

/* Returns false if it was known. */
static bool remember(const char *line) {
    char *free_from = trap->warnings;
    for (; *free_from; free_from += strlen(free_from) + 1)
        if (!strcmp(free_from, line))
            return false;
    if (strlen(line) + 2 <= (size_t)(trap->warnings + sizeof trap->warnings - free_from))
        memcpy(free_from, line, strlen(line) + 1);
    return true;
}

static void note(bool warning, const char *line) {
    if ((!warning || remember(line)) && trap->listener.note)
        trap->listener.note(trap->listener.user, warning, line);
}

void warn(const char *format, ...) {
    FORMAT_LINE(line, LINE_SIZE, format);
    note(true, line);
}

void inform(const char *format, ...) {
    FORMAT_LINE(line, LINE_SIZE, format);
    note(false, line);
}

bool report_progress(int64_t done, int64_t total) {
    return !trap->listener.progress || trap->listener.progress(trap->listener.user, done, total);
}

void progress_or_stop(int64_t done, int64_t total) {
    if (!report_progress(done, total))
        fail("stopped");
}

void describe_progress(const char *format, ...) {
    FORMAT_LINE(line, sizeof trap->progress, format);
    memcpy(trap->progress, line, strlen(line) + 1);
}

const char *progress_words(void) {
    return trap ? trap->progress : "";
}

static void hold_note(void *user, bool warning, const char *text) {
    Task *task = user;
    if (task->note_count == LENGTH(task->notes))
        return;
    task->notes[task->note_count].warning = warning;
    snprintf(task->notes[task->note_count++].text, sizeof task->notes->text, "%s", text);
}

void task_run(Task *task, Work *work, void *argument) {
    task->note_count = 0;
    attempt(&(Listener){.note = hold_note, .user = task}, work, argument, &task->outcome, NULL);
}

void task_collect(Task *task) {
    for (int k = 0; k < task->note_count; k++)
        note(task->notes[k].warning, task->notes[k].text);
    task->note_count = 0;
    if (task->outcome.status != STATUS_OK)
        fail_again(&task->outcome);
}
