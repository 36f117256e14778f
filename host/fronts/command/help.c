/* Help, the manual page and shell completion, from the table of commands. */
#include "host/fronts/command/command.h"

#define PURPOSE "bank-contagion stress tests over whole grids of assumptions"
#define EXIT_STATUS "0 done; 1 failed, or verify found a difference; 2 bad input or usage."

void print_usage(FILE *out) {
    fputs("stressgrid: " PURPOSE "\n\nusage: stressgrid COMMAND [OPTIONS]\n\n", out);
    for (const Command *command = commands; command->name; command++)
        fprintf(out, "  %-11s %s\n", command->name, command->summary);
    fputs("\n`stressgrid COMMAND --help` lists a command's options, and --version prints the version.\nExit "
          "status: " EXIT_STATUS "\n",
          out);
}

void print_help(const Command *command) {
    printf("usage: stressgrid %s %s [OPTIONS]\n\n%s\n\n", command->name, command->operands, command->summary);
    for (const Flag *const *group = command->flags; *group; group++)
        for (const Flag *flag = *group; flag->name; flag++)
            printf("  --%s %s\n        %s\n", flag->name, flag->value ? flag->value : "", flag->help);
}

static void print_roff(const char *text) {
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
}

void print_manual(Arena *arena, UNUSED const Arguments *arguments) {
    puts(".TH STRESSGRID 1 \"\" \"stressgrid " STRESSGRID_VERSION "\"\n.SH NAME\nstressgrid \\- " PURPOSE
         "\n.SH SYNOPSIS\n"
         ".B stressgrid\n.I command\n.RI [ options ]\n.SH DESCRIPTION\n"
         "A sweep file names a model, a banking system and a grid of parameters. stressgrid computes every point of "
         "the\n"
         "grid, on a GPU or on the CPU's vector units, and writes tables, figures and a report.\nStart with\n.BR "
         "\"stressgrid demo\" .\n.SH COMMANDS");
    for (const Command *command = commands; command->name; command++) {
        print_roff(arena_text(arena, ".SS \"%s %s\"\n%s\n", command->name, command->operands, command->summary));
        for (const Flag *const *group = command->flags; *group; group++)
            for (const Flag *flag = *group; flag->name; flag++)
                print_roff(arena_text(arena, ".TP\n\\fB--%s\\fR %s\n%s\n", flag->name, flag->value ? flag->value : "",
                                      flag->help));
    }
    puts(".SH EXIT STATUS\n" EXIT_STATUS "\n.SH FILES\nUnder the installation's prefix, share/doc/stressgrid has the "
         "manual,\nand share/stressgrid/sweeps the shipped sweeps.");
}

static void print_choices(Arena *arena, const Command *command, const Flag *flag) {
    const char *choices = with_replaced(arena, flag->value, '|', ' ');
    printf("    \"%s --%s\") words=\"%s\" ;;\n", command->name, flag->name, strchr(flag->value, '|') ? choices : "");
}

void print_completion(Arena *arena, UNUSED const Arguments *arguments) {
    puts("_stressgrid() {\n  local current=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} words=\n"
         "  if ((COMP_CWORD == 1)); then");
    fputs("    words=\"--help --version", stdout);
    for (const Command *command = commands; command->name; command++)
        printf(" %s", command->name);
    puts("\"\n  elif [[ $current == -* ]]; then\n    case $command in");
    for (const Command *command = commands; command->name; command++) {
        printf("    %s) words=\"--help", command->name);
        for (const Flag *const *group = command->flags; *group; group++)
            for (const Flag *flag = *group; flag->name; flag++)
                printf(" --%s", flag->name);
        puts("\" ;;");
    }
    puts("    esac\n  else\n    case \"$command ${COMP_WORDS[COMP_CWORD - 1]}\" in");
    for (const Command *command = commands; command->name; command++)
        for (const Flag *const *group = command->flags; *group; group++)
            for (const Flag *flag = *group; flag->name; flag++)
                if (flag->value)
                    print_choices(arena, command, flag);
    puts("    \"import import\") words=\"neva table syslosseval eba2011\" ;;\n"
         "    \"sweeps sweeps\") words=$(\"$1\" sweeps | cut -d' ' -f1) ;;\n"
         "    esac\n  fi\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n}\n"
         "complete -o default -F _stressgrid stressgrid");
}
