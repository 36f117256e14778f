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
/* In caption.c. */
const char *caption_of(const Wording *wording, const StoredRun *run, const Shown *shown, const Slice *slice);
