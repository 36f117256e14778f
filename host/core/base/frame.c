#include "host/core/base/frame.h"

#include "host/core/base/errors.h"

Frame *frame_new(Arena *arena, const char *name, const char *const *labels, const char *const *ratios) {
    Frame *frame = MAKE(arena, Frame, .arena = arena, .name = name);
    for (; labels && *labels; labels++)
        frame_add_labels(frame, *labels);
    frame_add_fields(frame, RATIO, ratios);
    return frame;
}

Field *frame_add_field(Frame *frame, const char *name, ColumnKind kind) {
    const Field field = {.name = arena_copy(frame->arena, name, strlen(name)), .kind = kind};
    APPEND(frame->arena, frame->fields, frame->field_count, field);
    return &frame->fields[frame->field_count - 1];
}

void frame_add_fields(Frame *frame, ColumnKind kind, const char *const *names) {
    for (; names && *names; names++)
        frame_add_field(frame, *names, kind);
}

Field *frame_add_labels(Frame *frame, const char *name) {
    Field *field = frame_add_field(frame, name, COUNT);
    field->labelled = true;
    return field;
}

void frame_reserve(Frame *frame, int rows) {
    if (rows <= frame->room)
        return;
    for (Field *field = frame->fields; field < frame->fields + frame->field_count; field++)
        field->values = arena_resize(frame->arena, field->values, (size_t)rows, sizeof(double));
    frame->room = rows;
}

void frame_put(Frame *frame, double value) {
    if (frame->rows == frame->room && frame->rows > INT32_MAX / 2)
        fail("the table %s has more rows than fit in memory", frame->name);
    if (frame->rows == frame->room)
        frame_reserve(frame, GREATER(2 * frame->rows, 8));
    frame->fields[frame->filled++].values[frame->rows] = value;
    if (frame->filled == frame->field_count) {
        frame->filled = 0;
        frame->rows++;
    }
}

void frame_put_all(Frame *frame, const double *values, int count) {
    for (int k = 0; k < count; k++)
        frame_put(frame, values[k]);
}

void frame_put_label(Frame *frame, const char *label) {
    frame_put(frame, names_add(frame->arena, &frame->fields[frame->filled].labels, label));
}

void frame_put_labels(Frame *frame, const char *const *labels) {
    for (; *labels; labels++)
        frame_put_label(frame, *labels);
}

const Field *frame_field(const Frame *frame, const char *name) {
    for (int f = 0; name && f < frame->field_count; f++)
        if (!strcmp(frame->fields[f].name, name))
            return &frame->fields[f];
    return NULL;
}

Frame *frames_add(Arena *arena, Frames *frames, Frame *frame) {
    APPEND(arena, frames->items, frames->count, frame);
    return frame;
}

Frame *frames_find(const Frames *frames, const char *name) {
    for (int k = 0; k < frames->count; k++)
        if (!strcmp(frames->items[k]->name, name))
            return frames->items[k];
    return NULL;
}

const char *label_at(const Field *field, int row) {
    return isnan(field->values[row]) ? "" : field->labels.items[(int)field->values[row]];
}

void frame_add_labels_of(Frame *frame, const Frame *other) {
    for (int f = 0; f < other->field_count && other->fields[f].labelled; f++)
        frame_add_labels(frame, other->fields[f].name);
}

void frame_put_labels_of(Frame *frame, const Frame *other, int row) {
    for (int f = 0; f < other->field_count && other->fields[f].labelled; f++)
        frame_put_label(frame, label_at(&other->fields[f], row));
}
