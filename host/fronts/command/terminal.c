/* Messages, the progress bar and Ctrl-C. */
#include "host/fronts/command/command.h"

enum { BAR_WIDTH = 30, REMEMBERED = 64 };

static struct {
    bool quiet, bar_shown, listening;
    double began, drawn;
    int64_t first;
    unsigned warnings[REMEMBERED]; /* hashes: each variant of a system would repeat its warnings */
    int warning_count;
} terminal;

void terminal_set_quiet(bool quiet) {
    terminal.quiet = quiet;
}

static void clear_bar(void) {
    if (terminal.bar_shown)
        fputs("\r\033[K", stderr);
    terminal.bar_shown = false;
}

/* Names from files must not reach the terminal as control sequences. */
static void print_line(const char *prefix, const char *text, size_t length) {
    char line[MESSAGE_SIZE];
    snprintf(line, sizeof line, "%s%.*s", prefix, (int)length, text);
    for (char *letter = line; *letter; letter++)
        *letter = (char)((unsigned char)*letter < ' ' ? ' ' : *letter);
    clear_bar();
    fprintf(stderr, "%s\n", line);
}

void print_error(const char *message) {
    for (size_t length; *message; message += length + (message[length] != '\0'))
        print_line("error: ", message, length = strcspn(message, "\n"));
}

void say(const char *format, ...) {
    FORMAT_LINE(line, 2 * LINE_SIZE, format);
    if (!terminal.quiet)
        print_line("", line, strlen(line));
}

static void on_note(UNUSED void *user, bool warning, const char *text) {
    const unsigned hash = name_hash(text);
    if (!warning) {
        say("%s", text);
        return;
    }
    for (int k = 0; k < terminal.warning_count; k++)
        if (terminal.warnings[k] == hash)
            return;
    if (terminal.warning_count < REMEMBERED)
        terminal.warnings[terminal.warning_count++] = hash;
    print_line("warning: ", text, strlen(text));
}

/* The first Ctrl-C asks the work to stop at its next report, and a second ends the process. Before any work has
 * reported, there is nothing to save. */
static void listen_for_signals(void) {
    if (!terminal.listening)
        os_catch_interrupts();
    terminal.listening = true;
}

static void draw_bar(int64_t done, int64_t total) {
    const double share = (double)done / (double)total,
                 rate = (double)(done - terminal.first) / (now() - terminal.began);
    fputs("\r[", stderr);
    for (int k = 0, width = *progress_words() ? BAR_WIDTH / 3 : BAR_WIDTH; k < width; k++)
        fputc(k < share * width ? '#' : '-', stderr);
    if (*progress_words())
        fprintf(stderr, "] %s\033[K", progress_words());
    else
        fprintf(stderr, "] %3.0f%%  %lld of %lld, %.0f s left\033[K", 100 * share, (long long)done, (long long)total,
                (double)(total - done) / rate);
    terminal.bar_shown = true;
    terminal.drawn = now();
}

static bool on_progress(UNUSED void *user, int64_t done, int64_t total) {
    listen_for_signals();
    if (terminal.began == 0 || (done <= terminal.first && !*progress_words())) {
        terminal.began = terminal.drawn = now();
        terminal.first = done;
    }
    if (done == total) {
        clear_bar();
        terminal.began = 0;
    } else if (!terminal.quiet && now() - terminal.drawn > 0.1 && os_stderr_is_terminal()) {
        draw_bar(done, total);
    }
    return !os_interrupted();
}

const Listener *terminal_listener(void) {
    static const Listener listener = {.note = on_note, .progress = on_progress};
    return &listener;
}
