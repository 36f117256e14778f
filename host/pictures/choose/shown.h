/* The rows and columns that one figure shows. They are written beside it, with a table's names and values. */
#pragma once

#include "host/pictures/choose/plots.h"
#include "host/pictures/choose/wording.h"

typedef struct {
    Plot plot;           /* with the column that names its dots */
    const Frame *source; /* the slice of the table */
    int *rows;           /* of the source */
    Frame *table;
    const char *remark; /* on what is left out; may be NULL */
} Shown;

/* NULL if the slice lacks a column or has no rows, or there is too much to show. */
Shown *shown_of(Arena *arena, const StoredRun *run, const Plot *plot, const Frame *source);

/* In legible.c: the same with the labels and the units of its readers. */
Drawing *drawing_of(const Wording *wording, const Shown *shown);
/* What lies along one of a figure's scales. */
typedef struct {
    const char *column; /* NULL for nothing */
    Reading reading;
} ShownScale;

/* In marks.c. There is a scale for each direction. */
Marks marks_of(const Wording *wording, const Shown *shown, const ShownScale *scales);
/* In caption.c. */
const char *caption_of(const Wording *wording, const StoredRun *run, const Shown *shown, const Slice *slice);

/* A slice of one of a run's tables, in memory.
 * As a slice's `most`: the column holds values between the steps, and any is kept. */
enum { ANY_VALUE = -1 };

/* The results come from the excerpt, in the grid's order. A table with a row for each point also gets their columns,
 * unless the excerpt is NULL. Without a slice, all of a stored table is read. Returns NULL if the folder has no such
 * table. */
Frame *frame_load(Arena *arena, const StoredRun *run, const Excerpt *excerpt, const char *table, const Slice *slice);
