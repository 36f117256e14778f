#include "host/core/base/texts.h"

#include "host/core/base/number.h"

#include <math.h>
#include <string.h>

const char *number_text(Scope *scope, double value) {
    char *text = NEW(scope, char, NUMBER_SIZE + 1);
    write_number(text, value);
    return text;
}

/* From 2e-05 to 2×10⁻⁵. */
static const char *with_power(Scope *scope, const char *plain) {
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const char *mark = strchr(plain, 'e');
    if (!mark)
        return plain;
    const char *text = scope_text(scope, "%.*s×10%s", (int)(mark - plain), plain, mark[1] == '-' ? "⁻" : "");
    for (const char *digit = mark + 2 + (mark[2] == '0'); *digit; digit++)
        text = scope_text(scope, "%s%s", text, digits[*digit - '0']);
    return strncmp(plain, "1e", 2) ? text : text + strlen("1×");
}

const char *short_number(Scope *scope, double value) {
    const char *sign = value < 0 ? "−" : "";
    const double size = fabs(value);
    if (size < 9999.5 || !(size < 1e9))
        return with_power(scope, scope_text(scope, "%s%.4g", sign, size));
    const long whole = lround(size);
    if (whole < 1000000)
        return scope_text(scope, "%s%ld,%03ld", sign, whole / 1000, whole % 1000);
    return scope_text(scope, "%s%ld,%03ld,%03ld", sign, whole / 1000000, whole / 1000 % 1000, whole % 1000);
}

char *join_path(Scope *scope, const char *folder, const char *name) {
    if (name[0] == '/' || !*folder || !strcmp(folder, "."))
        return scope_text(scope, "%s", name);
    return scope_text(scope, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

char *folder_of(Scope *scope, const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? scope_copy(scope, path, (size_t)(slash - path) + (slash == path)) : scope_text(scope, ".");
}

char *name_of(Scope *scope, const char *path) {
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/')
        end--;
    const char *slash = memrchr(path, '/', end), *name = slash ? slash + 1 : path;
    return scope_copy(scope, name, (size_t)(path + end - name));
}

char *stem_of(Scope *scope, const char *path) {
    char *name = name_of(scope, path), *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
    return name;
}
