#include "host/fronts/command/command.h"

static const Flag *find_flag(Arena *arena, const Command *command, const char *name) {
    Names valid = {0};
    for (const Flag *const *group = command->flags; *group; group++)
        for (const Flag *flag = *group; flag->name; flag++) {
            if (!strcmp(name + strspn(name, "-"), flag->name))
                return flag;
            names_add(arena, &valid, arena_text(arena, "--%s", flag->name));
        }
    refuse("%s has no option %s%s", command->name, name, names_hint(arena, &valid, name));
}

static void record_flag(Arena *arena, Arguments *arguments, const Flag *flag, const char *value) {
    APPEND(arena, arguments->pairs, arguments->pair_words, flag->name);
    APPEND(arena, arguments->pairs, arguments->pair_words, value);
    if (!strcmp(flag->name, "set"))
        APPEND(arena, arguments->overrides, arguments->override_count, value);
    else if (!strcmp(flag->name, "no-plots"))
        arguments->options.plots = false;
    else
        options_set(arena, &arguments->options, flag->name, flag->value ? value : "true");
}

/* Returns how many words it took. */
static int read_flag(Arena *arena, Arguments *arguments, const char *word, const char *next) {
    const char *equals = strchr(word, '=');
    const Flag *flag =
        find_flag(arena, arguments->command, equals ? arena_copy(arena, word, (size_t)(equals - word)) : word);
    const char *value = equals ? equals + 1 : next;
    if (!flag->value && equals)
        refuse("--%s takes no value", flag->name);
    if (flag->value && (!value || !*value || !strncmp(value, "--", 2)))
        refuse("--%s needs a value: %s", flag->name, flag->value);
    record_flag(arena, arguments, flag, flag->value ? value : "");
    return flag->value && !equals ? 2 : 1;
}

Arguments parse_arguments(Arena *arena, const Command *command, int count, char **words) {
    Arguments arguments = {.command = command, .options = DEFAULT_RUN_OPTIONS};
    bool only_operands = false;
    for (int k = 0; k < count;) {
        if (!only_operands && words[k][0] == '-' && strcmp(words[k], "--") != 0) {
            k += read_flag(arena, &arguments, words[k], k + 1 < count ? words[k + 1] : NULL);
            continue;
        }
        if (only_operands || words[k][0] != '-')
            APPEND(arena, arguments.operands, arguments.operand_count, words[k]);
        only_operands |= !strcmp(words[k++], "--");
    }
    APPEND(arena, arguments.pairs, arguments.pair_words, NULL);
    if (arguments.operand_count < command->least || arguments.operand_count > command->most)
        refuse("usage: stressgrid %s %s [OPTIONS]; see `stressgrid %s --help`", command->name, command->operands,
               command->name);
    return arguments;
}

const char *flag_text(const Arguments *arguments, const char *name) {
    return flag_in(arguments->pairs, name);
}

void warn_if_given(const Arguments *arguments, const char *const *names, const char *where) {
    for (; *names; names++)
        if (flag_text(arguments, *names))
            warn("--%s has no effect %s", *names, where);
}

double flag_whole(Arena *arena, const Arguments *arguments, const char *name, double fallback, double least,
                  double most) {
    const Node *node = flag_node(arena, arguments->pairs, name);
    return node ? tree_whole(node, name, least, most) : fallback;
}

double flag_parameter(Arena *arena, const Arguments *arguments, const Model *model, int slot) {
    const Parameter *parameter = model_parameter(model, slot);
    const Node *node = flag_node(arena, arguments->pairs, with_replaced(arena, parameter->name, '_', '-'));
    return node ? setting_parse(arena, parameter, node).values[0] : parameter->fallback;
}
