/* Tables as a paper prints them: in the report, and as LaTeX beside the figures. */
#pragma once

#include "host/pictures/choose/gallery.h"

/* One of a run's, at one point of its grid where that matters. */
typedef struct {
    const PaperTable *kind;
    const char *note; /* with the system and the point */
    Frames parts;
} Typeset;

typedef struct {
    Typeset *items;
    int count;
} Typesets;

/* The kinds that the run has the sources of, then NULL. */
const PaperTable **paper_tables_of(Arena *arena, const StoredRun *run);
/* Within the run's folder. */
const char *latex_file(Arena *arena, const PaperTable *kind);
Typesets typeset_tables(Arena *arena, const StoredRun *run, const PaperTable *kind);

/* In latex.c: writes each kind's file. */
void write_latex(Arena *arena, const StoredRun *run);
bool is_rule(const Frame *part, int row);
