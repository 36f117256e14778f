#include "host/files/disk/csv_out.h"

#include "host/core/base/number.h"

static bool looks_like_formula(const char *name) {
    name += strspn(name, "'");
    return *name && strchr("=+-@", *name);
}

const char *csv_name(Arena *arena, const char *name) {
    if (looks_like_formula(name))
        name = arena_text(arena, "'%s", name);
    if (!strpbrk(name, ",\";\n"))
        return name;
    char *quoted = NEW(arena, char, 2 * strlen(name) + 3), *out = quoted;
    for (*out++ = '"'; *name; *out++ = *name++)
        if (*name == '"')
            *out++ = '"';
    *out = '"';
    return quoted;
}

const char **csv_names(Arena *arena, const Names *names) {
    const char **cells = NEW(arena, const char *, names->count);
    for (int k = 0; k < names->count; k++)
        cells[k] = csv_name(arena, names->items[k]);
    return cells;
}

const char *csv_plain_name(const char *cell) {
    return cell + (*cell == '\'' && looks_like_formula(cell));
}

void put_headings(FILE *stream, const Frame *frame) {
    for (int f = 0; f < frame->field_count; f++)
        fprintf(stream, "%s%c", csv_name(frame->arena, frame->fields[f].name), f + 1 < frame->field_count ? ',' : '\n');
}

void put_rows(FILE *stream, const Frame *frame) {
    SCRATCH(scratch, frame->arena);
    const char ***labels = NEW(scratch, const char **, frame->field_count);
    for (int f = 0; frame->rows && f < frame->field_count; f++)
        labels[f] = frame->fields[f].labelled ? csv_names(scratch, &frame->fields[f].labels) : NULL;
    for (int row = 0; row < frame->rows; row++)
        for (int f = 0; f < frame->field_count; f++) {
            const double value = frame->fields[f].values[row];
            char text[NUMBER_SIZE];
            if (labels[f] && !isnan(value))
                fputs(labels[f][(int)value], stream);
            else
                fwrite(text, 1, (size_t)(write_number(text, value) - text), stream);
            fputc(f + 1 < frame->field_count ? ',' : '\n', stream);
        }
}

void put_frame(FILE *stream, const Frame *frame) {
    put_headings(stream, frame);
    put_rows(stream, frame);
}

Bytes frame_text(Arena *arena, const Frame *frame, void (*put)(FILE *, const Frame *)) {
    MemoryFile *file = memory_open(arena);
    put(file->stream, frame);
    return memory_close(file);
}

void save_frame(const char *folder, const Frame *frame) {
    SCRATCH(scratch, frame->arena);
    Draft *draft = draft_open(scratch, join_path(scratch, folder, arena_text(scratch, "%s.csv", frame->name)));
    put_frame(draft->stream, frame);
    draft_commit(draft);
}
