#include "host/core/base/texts.h"

#include "host/core/base/number.h"
#include "host/os/os.h"

const char *number_text(Arena *arena, double value) {
    char *text = NEW(arena, char, NUMBER_SIZE + 1);
    write_number(text, value);
    return text;
}

const char *exact_text(Arena *arena, double value) {
    return value == floor(value) && fabs(value) < 1e20 ? arena_text(arena, "%.0f", value + 0.0)
                                                       : number_text(arena, value);
}

/* From 2e-05 to 2×10⁻⁵. */
static const char *with_power(Arena *arena, const char *plain) {
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const char *mark = strchr(plain, 'e');
    if (!mark)
        return plain;
    const char *text = arena_text(arena, "%.*s×10%s", (int)(mark - plain), plain, mark[1] == '-' ? "⁻" : "");
    for (const char *digit = mark + 2 + (mark[2] == '0'); *digit; digit++)
        text = arena_text(arena, "%s%s", text, digits[*digit - '0']);
    return strncmp(plain, "1e", 2) ? text : text + strlen("1×");
}

const char *short_number(Arena *arena, double value) {
    const char *sign = value < 0 ? "−" : "";
    const double size = fabs(value);
    if (size < 9999.5 || !(size < 1e9))
        return with_power(arena, arena_text(arena, "%s%.4g", sign, size));
    const long whole = lround(size);
    if (whole < 1000000)
        return arena_text(arena, "%s%ld,%03ld", sign, whole / 1000, whole % 1000);
    return arena_text(arena, "%s%ld,%03ld,%03ld", sign, whole / 1000000, whole / 1000 % 1000, whole % 1000);
}

static bool is_separator(char letter) {
    return letter && strchr(os_separators, letter);
}

char *join_path(Arena *arena, const char *folder, const char *name) {
    if (os_is_absolute(name) || !*folder || !strcmp(folder, "."))
        return arena_text(arena, "%s", name);
    return arena_text(arena, "%s%s%s", folder, is_separator(folder[strlen(folder) - 1]) ? "" : "/", name);
}

char *folder_of(Arena *arena, const char *path) {
    size_t end = strlen(path);
    while (end && !is_separator(path[end - 1]))
        end--;
    /* A root keeps its separator, as in / and C:\. */
    const bool root = end == 1 || (end == 3 && os_is_absolute(path) && path[1] == ':');
    return end ? arena_copy(arena, path, end - !root) : arena_text(arena, ".");
}

char *name_of(Arena *arena, const char *path) {
    size_t end = strlen(path);
    while (end > 1 && is_separator(path[end - 1]))
        end--;
    const char *name = path + end;
    while (name > path && !is_separator(name[-1]))
        name--;
    return arena_copy(arena, name, (size_t)(path + end - name));
}

char *stem_of(Arena *arena, const char *path) {
    char *name = name_of(arena, path), *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
    return name;
}

char *next_piece(char **rest, const char *delimiters) {
    char *piece = *rest, *end = piece ? strpbrk(piece, delimiters) : NULL;
    *rest = end ? end + 1 : NULL;
    if (end)
        *end = '\0';
    return piece;
}

char *with_replaced(Arena *arena, const char *text, char old, char new) {
    char *copy = arena_text(arena, "%s", text);
    for (char *mark = copy; (mark = strchr(mark, old)) != NULL;)
        *mark = new;
    return copy;
}

const char *find_in_any_case(const char *text, const char *part) {
    for (const size_t length = strlen(part); *text; text++)
        if (!strncasecmp(text, part, length))
            return text;
    return NULL;
}
