/* A table in memory: what reducers and questions give, what figures are drawn from, and what the library hands out. */
#pragma once

#include "host/core/base/names.h"

/* How a column is compared and shown. A FLAG is 0 or 1. */
typedef enum { MONEY, RATIO, COUNT, FLAG } ColumnKind;

typedef struct {
    const char *name, *help; /* the help may be NULL */
    ColumnKind kind;
    bool labelled, logarithmic;
    Names labels; /* a labelled field's values are places in here, or NaN */
    double *values;
} Field;

typedef struct {
    Arena *arena;
    const char *name;
    Field *fields;
    int field_count, rows;
    int filled; /* cells of the row being added */
    int room;
    bool thinned;
} Frame;

/* Its first fields hold words, and the next ratios. Either list of names may be NULL. */
Frame *frame_new(Arena *arena, const char *name, const char *const *labels, const char *const *ratios);
/* All fields come before any row. The pointer lasts until the next field is added. */
Field *frame_add_field(Frame *frame, const char *name, ColumnKind kind);
void frame_add_fields(Frame *frame, ColumnKind kind, const char *const *names);
Field *frame_add_labels(Frame *frame, const char *name);
/* Makes room, for a caller that fills the fields' values and sets `rows` itself. */
void frame_reserve(Frame *frame, int rows);

/* Each fills the next cell, row by row. */
void frame_put(Frame *frame, double value);
void frame_put_all(Frame *frame, const double *values, int count);
void frame_put_label(Frame *frame, const char *label);
void frame_put_labels(Frame *frame, const char *const *labels);
#define PUT_NUMBERS(frame, ...) frame_put_all(frame, (double[]){__VA_ARGS__}, LENGTH(((double[]){__VA_ARGS__})))

/* The labelled fields that another frame begins with: as new fields, and as the next cells, from one of its rows. */
void frame_add_labels_of(Frame *frame, const Frame *other);
void frame_put_labels_of(Frame *frame, const Frame *other, int row);

/* Empty for NaN. */
const char *label_at(const Field *field, int row);
/* NULL if absent. */
const Field *frame_field(const Frame *frame, const char *name);

/* Starts zeroed. */
typedef struct {
    Frame **items;
    int count;
} Frames;

Frame *frames_add(Arena *arena, Frames *frames, Frame *frame);
/* NULL if absent. */
Frame *frames_find(const Frames *frames, const char *name);
