#include "host/files/results/lines.h"

#include "host/core/base/number.h"
#include "host/files/disk/csv_out.h"
#include "host/files/results/writer.h"

static void close_lines(void *resource) {
    Lines *lines = resource;
    if (lines->stream)
        fclose(lines->stream);
}

Lines *lines_open(Arena *arena, const char *path) {
    Lines *lines = NEW(arena, Lines, 1);
    lines->arena = arena;
    lines->path = path;
    arena_defer(arena, close_lines, lines);
    if ((lines->stream = os_open_stream(path, "r")) == NULL)
        refuse("%s: cannot read it: %s", path, strerror(errno));
    setvbuf(lines->stream, NULL, _IOFBF, 1 << 18);
    return lines;
}

bool lines_next(Lines *lines) {
    lines->number++;
    size_t size = 0;
    do {
        if (size + 2 > lines->room)
            lines->text = arena_resize(lines->arena, lines->text, lines->room = 2 * lines->room + 1024, 1);
        if (!fgets(lines->text + size, (int)LESSER(lines->room - size, INT_MAX), lines->stream))
            break;
        size += GREATER(strlen(lines->text + size), 1);
    } while (lines->text[size - 1] != '\n');
    return size > 0;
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

Names lines_header(Arena *arena, Lines *lines) {
    Names header = {0};
    if (!lines_next(lines))
        refuse("%s is empty", lines->path);
    lines_split(lines, 0);
    for (int cell = 0; cell < lines->count; cell++)
        if (names_add(arena, &header, lines->cells[cell] + (strncmp(lines->cells[cell], "\xEF\xBB\xBF", 3) ? 0 : 3)) <
            cell)
            refuse_damaged(lines);
    return header;
}

double lines_value(const Lines *lines, int cell, const char *const *words) {
    const int place = words ? word_index(words, csv_plain_name(lines->cells[cell])) : 0;
    if (place < 0)
        refuse_damaged(lines);
    return words ? place : lines_number(lines, cell);
}

Locator locator_for(Arena *arena, const Grid *grid, const Names *header) {
    Locator locator = {grid};
    for (int a = 0; a < grid->axis_count; a++) {
        const Axis *axis = &grid->axes[a];
        const bool counted = axis->slot == PARAM_DRAW || axis->slot == PARAM_POINT;
        locator.cell[a] = names_find(header, axis->name);
        for (int step = 0; locator.cell[a] >= 0 && !counted && step < axis->count; step++)
            names_add(arena, &locator.steps[a], axis_text(arena, axis, step));
    }
    return locator;
}

int locate_step(const Locator *locator, const Lines *lines, int axis) {
    const Axis *along = &locator->grid->axes[axis];
    const int found = names_find(&locator->steps[axis], csv_plain_name(lines->cells[locator->cell[axis]]));
    if (found >= 0)
        return found;
    const double value = along->labels ? NAN : lines_number(lines, locator->cell[axis]);
    if (!locator->steps[axis].count && value >= 0 && value < along->count)
        return (int)value;
    for (int step = 0; step < along->count; step++)
        if (fabs(along->values[step] - value) <= 1e-14 * fabs(value))
            return step;
    refuse_damaged(lines);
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
    if (lines->number != point + 2)
        refuse_damaged(lines);
    for (int c = 0; c <= columns; c++)
        values[c] = lines_value(lines, axes + c, c < columns ? reader->grid->columns[c].options : status_names);
}

Reader *csv_reader(Arena *arena, const Grid *grid, const char *path) {
    return &MAKE(arena, CsvReader, {read_point}, grid, lines_open(arena, path))->base;
}
