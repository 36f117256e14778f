#include "host/output/lines.h"

#include "host/base/number.h"
#include "host/base/report.h"
#include "host/output/writer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void close_lines(void *resource) {
    Lines *lines = resource;
    free(lines->text);
    if (lines->stream)
        fclose(lines->stream);
}

Lines *lines_open(Scope *scope, const char *path) {
    Lines *lines = NEW(scope, Lines, 1);
    lines->path = path;
    scope_defer(scope, close_lines, lines);
    if ((lines->stream = fopen(path, "re")) == NULL)
        refuse("%s: cannot read it: %s", path, strerror(errno));
    setvbuf(lines->stream, NULL, _IOFBF, 1 << 18);
    return lines;
}

bool lines_next(Lines *lines) {
    lines->number++;
    return getline(&lines->text, &lines->room, lines->stream) > 0;
}

static noreturn void refuse_damaged(const Lines *lines) {
    refuse("%s:%lld: this is not as the run wrote it; was the file edited or cut short?", lines->path,
           (long long)lines->number);
}

void lines_split(Lines *lines, int expected) {
    char *out = lines->text;
    bool quoted = false;
    lines->cells[0] = out;
    lines->count = 1;
    for (const char *in = lines->text; *in && *in != '\n' && *in != '\r'; in++)
        if (*in == '"' && !(quoted && in[1] == '"')) {
            quoted = !quoted;
        } else if (*in == ',' && !quoted && lines->count < MOST_LINE_CELLS) {
            *out++ = '\0';
            lines->cells[lines->count++] = out;
        } else {
            in += *in == '"';
            *out++ = *in;
        }
    *out = '\0';
    if (expected && lines->count != expected)
        refuse_damaged(lines);
}

double lines_number(const Lines *lines, int cell) {
    double value;
    if (!read_number(lines->cells[cell], lines->cells[cell] + strlen(lines->cells[cell]), &value))
        refuse_damaged(lines);
    return value;
}

typedef struct {
    Reader base;
    const Grid *grid;
    Lines *lines;
} CsvReader;

static void read_point(Reader *base, int64_t point, double *values) {
    const CsvReader *reader = (CsvReader *)base;
    const int axes = reader->grid->axis_count, columns = reader->grid->column_count;
    Lines *lines = reader->lines;
    while (lines->number < point + 2) {
        if (!lines_next(lines))
            refuse_damaged(lines);
        if (lines->number == point + 2)
            lines_split(lines, axes + columns + 1);
    }
    for (int c = 0; c < columns; c++)
        values[c] = lines_number(lines, axes + c);
    if (lines->number != point + 2 || (values[columns] = word_index(status_names, lines->cells[axes + columns])) < 0)
        refuse_damaged(lines);
}

Reader *csv_reader(Scope *scope, const Grid *grid, const char *path) {
    CsvReader *reader = NEW(scope, CsvReader, 1);
    *reader = (CsvReader){{read_point}, grid, lines_open(scope, path)};
    return &reader->base;
}
