/* Command lines for the report's reader to copy. */
#include "host/pictures/report/report.h"

static const char *shell_word(Arena *arena, const char *text) {
    const bool plain =
        *text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./=")];
    const char *quoted = "";
    for (const char *end; !plain && (end = strchr(text, '\'')) != NULL; text = end + 1)
        quoted = arena_text(arena, "%s%.*s'\\''", quoted, (int)(end - text), text);
    return plain ? text : arena_text(arena, "'%s%s'", quoted, text);
}

static const char *with_flag(Arena *arena, const char *command, const char *flag, const char *value) {
    return value ? arena_text(arena, "%s --%s %s", command, flag, shell_word(arena, value)) : command;
}

/* `values` is a text, or a list of them. */
static const char *with_flags(Arena *arena, const char *command, const char *flag, const json_t *values) {
    for (size_t k = 0; k < json_array_size(values); k++)
        command = with_flag(arena, command, flag, json_string_value(json_array_get(values, k)));
    return with_flag(arena, command, flag, json_string_value(values));
}

static const char *with_systems(Arena *arena, const char *command, const json_t *manifest) {
    const json_t *list = json_object_get(manifest, "systems");
    for (size_t k = 0; k < json_array_size(list); k++)
        if (*json_text_at(json_array_get(list, k), "path"))
            command = with_flag(arena, command, "system", json_text_at(json_array_get(list, k), "name"));
    if (json_object_get(json_object_get(manifest, "inputs"), "banks.csv"))
        command = with_flag(arena, command, "system", json_text_at(json_object_get(manifest, "system"), "name"));
    return command;
}

const char *command_line(Arena *arena, const StoredRun *run, const json_t *point) {
    json_t *frontier = json_object_get(run->manifest, "frontier"),
           *question = json_object_get(run->manifest, "question"), *value;
    json_t *asked = point ? NULL : (question ? json_object_get(question, "flags") : frontier);
    const char *verb = question ? json_text_at(question, "name") : (frontier ? "frontier" : "run"), *flag;
    const char *command =
        arena_text(arena, "stressgrid %s %s", point ? "explain" : verb, shell_word(arena, run->sweep->study.origin));
    command = with_flag(arena, command, "backend", point ? NULL : json_text_at(run->manifest, "backend"));
    command = with_flag(arena, command, "precision", point ? NULL : json_text_at(run->manifest, "precision"));
    command = with_flags(arena, with_systems(arena, command, run->manifest), "set",
                         json_object_get(json_object_get(run->manifest, "sweep"), "set"));
    json_object_foreach(asked, flag, value) {
        command = with_flags(arena, command, flag, value);
    }
    return with_flags(arena, command, "at", point);
}
