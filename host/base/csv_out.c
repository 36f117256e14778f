#include "host/base/csv_out.h"

#include "host/base/number.h"

#include <csv.h>
#include <string.h>

static bool looks_like_formula(const char *name) {
    name += strspn(name, "'");
    return *name && strchr("=+-@", *name);
}

const char *csv_name(Scope *scope, const char *name) {
    if (looks_like_formula(name))
        name = scope_text(scope, "'%s", name);
    if (!strpbrk(name, ",\";"))
        return name;
    const size_t size = csv_write(NULL, 0, name, strlen(name));
    char *quoted = NEW(scope, char, size + 1);
    csv_write(quoted, size, name, strlen(name));
    return quoted;
}

const char **csv_names(Scope *scope, const Names *names) {
    const char **cells = NEW(scope, const char *, names->count);
    for (int k = 0; k < names->count; k++)
        cells[k] = csv_name(scope, names->items[k]);
    return cells;
}

const char *csv_plain_name(const char *cell) {
    return cell + (*cell == '\'' && looks_like_formula(cell));
}

const char *number_text(Scope *scope, double value) {
    char *text = NEW(scope, char, NUMBER_SIZE + 1);
    write_number(text, value);
    return text;
}

void put_number(FILE *stream, double value) {
    char text[NUMBER_SIZE + 1] = ",";
    fwrite(text, 1, (size_t)(write_number(text + 1, value) - text), stream);
}

void put_numbers(FILE *stream, const double *values, int count) {
    for (int k = 0; k < count; k++)
        put_number(stream, values[k]);
}
