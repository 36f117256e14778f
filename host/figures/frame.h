/* A slice of one of a run's tables, in memory. */
#pragma once

#include "host/output/manifest.h"

typedef struct {
    const char *name, *help; /* the help may be NULL */
    bool labelled, logarithmic, whole;
    Names labels; /* a labelled field's values are places in here */
    double *values;
} Field;

typedef struct {
    Scope *scope;
    Field *fields;
    int field_count, rows;
    bool thinned;
} Frame;

/* Per axis of the grid: one step, or at most `most` steps spread along it. */
typedef struct {
    int most[MOST_AXES], step[MOST_AXES];
} Slice;

/* As `most`: the column holds values between the steps, and any is kept. */
enum { ANY_VALUE = -1 };

/* The k-th of the steps that a slice keeps. */
int slice_step(const Slice *slice, const Grid *grid, int axis, int k);
int slice_size(const Slice *slice, const Grid *grid, int axis);

/* Rows are in the table's order. A details table also gets the results' columns that it does not have itself. */
Frame *frame_load(Scope *scope, const StoredRun *run, const char *table, const Slice *slice);
/* NULL if absent. */
const Field *frame_field(const Frame *frame, const char *name);
