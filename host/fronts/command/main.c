#include "host/fronts/command/command.h"

typedef struct {
    int count, rank;
    char **words;
    bool serving; /* until then, whatever goes wrong at another rank goes wrong at rank 0 too */
} Invocation;

void finish_output(void) {
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write to standard output: %s", strerror(errno));
}

static bool is_help(const char *word) {
    return !strcmp(word, "--help") || !strcmp(word, "-h");
}

static const Command *find_command(Arena *arena, const char *name) {
    Names valid = {0};
    for (const Command *command = commands; command->name; command++)
        names_add(arena, &valid, command->name);
    if (names_find(&valid, name) < 0)
        refuse("unknown command '%s'%s. See `stressgrid --help`", name, names_hint(arena, &valid, name));
    return &commands[names_find(&valid, name)];
}

static void dispatch(Arena *arena, void *argument) {
    Invocation *call = argument;
    const Command *command = find_command(arena, call->words[1]);
    for (int k = 2; k < call->count; k++)
        if (is_help(call->words[k])) {
            if (!call->rank)
                print_help(command);
            return;
        }
    const Arguments arguments = parse_arguments(arena, command, call->count - 2, call->words + 2);
    terminal_set_quiet(flag_text(&arguments, "quiet") != NULL);
    call->serving = call->rank != 0;
    if (!call->serving)
        command->run(arena, &arguments);
    else
        processes_serve(arena, &arguments);
    finish_output();
}

int main(int count, char **words) {
    static Outcome outcome;
    words = os_start_command(&count, words);
    if (count < 2 || is_help(words[1]) || !strcmp(words[1], "help")) {
        print_usage(count < 2 ? stderr : stdout);
        return count < 2 ? STATUS_BAD_INPUT : STATUS_OK;
    }
    if (!strcmp(words[1], "--version")) {
        puts("stressgrid " STRESSGRID_VERSION);
        return STATUS_OK;
    }

    Invocation call = {count, processes_start(), words};
    attempt(call.rank ? &(Listener){0} : terminal_listener(), dispatch, &call, &outcome, NULL);
    if (!call.rank || call.serving)
        print_error(outcome.message);
    if (call.rank && !call.serving)
        processes_serve(NULL, NULL);
    processes_end(outcome.status);
    return (int)outcome.status;
}
