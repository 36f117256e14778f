/* The command. Only this folder prints or exits. */
#pragma once

#include "host/core/base/texts.h"
#include "host/run/run.h"

typedef struct {
    const char *name;
    const char *value; /* what it takes, for help; NULL for a switch */
    const char *help;
} Flag;

typedef struct Arguments Arguments;

typedef struct {
    const char *name, *operands, *summary;
    int least, most; /* operands */
    const Flag *const *flags;
    void (*run)(Arena *arena, const Arguments *arguments);
} Command;

struct Arguments {
    const Command *command;
    const char **operands, **overrides;
    int operand_count, override_count;
    const char **pairs; /* every flag's name and value, in order, then NULL */
    int pair_words;
    RunOptions options;
};

/* Ends in a zeroed entry. */
extern const Command commands[];

/* The words after the command's name. */
Arguments parse_arguments(Arena *arena, const Command *command, int count, char **words);
/* NULL if the flag was not given; empty for a switch that was. */
const char *flag_text(const Arguments *arguments, const char *name);
/* Warns that these flags, if they were given, have no effect `where`. */
void warn_if_given(const Arguments *arguments, const char *const *names, const char *where);
double flag_whole(Arena *arena, const Arguments *arguments, const char *name, double fallback, double least,
                  double most);
/* A parameter's value from the flag of its name. */
double flag_parameter(Arena *arena, const Arguments *arguments, const Model *model, int slot);
void print_usage(FILE *out);
void print_help(const Command *command);
void print_manual(Arena *arena, const Arguments *arguments);
void print_completion(Arena *arena, const Arguments *arguments);

/* Messages, progress and Ctrl-C. */
const Listener *terminal_listener(void);
void terminal_set_quiet(bool quiet);
/* Prints to standard error, unless quiet. */
void say(const char *format, ...) PRINTF_LIKE(1);
void print_error(const char *message);

/* The sweep, its systems and the options. */
RunRequest request_from(Arena *arena, const Arguments *arguments, const char *path);
/* Fails if standard output could not be written. */
void finish_output(void);

void run_command(Arena *arena, const Arguments *arguments);
void question_command(Arena *arena, const Arguments *arguments);
void demo_command(Arena *arena, const Arguments *arguments);
void plot_command(Arena *arena, const Arguments *arguments);
void verify_command(Arena *arena, const Arguments *arguments);
void bench_command(Arena *arena, const Arguments *arguments);
void check_command(Arena *arena, const Arguments *arguments);
void indices_command(Arena *arena, const Arguments *arguments);
void generate_command(Arena *arena, const Arguments *arguments);
void rebuild_command(Arena *arena, const Arguments *arguments);
void import_command(Arena *arena, const Arguments *arguments);
void models_command(Arena *arena, const Arguments *arguments);
void sweeps_command(Arena *arena, const Arguments *arguments);
void devices_command(Arena *arena, const Arguments *arguments);

/* Processes started together by mpirun. Without MPI there is one, of rank 0. */
int processes_start(void);
/* Ends the others too. After a failure anywhere but at rank 0, or in the middle of a batch, it does not return. */
void processes_end(Status status);
/* At rank 0: the others, or NULL if there are none. Sets choice->rank. */
Cluster *processes_cluster(Arena *arena, BackendChoice *choice);
/* At any other rank: works for rank 0 until it is done. */
void processes_serve(Arena *arena, const Arguments *arguments);
