/* Streams one of our own CSV files, in which a row is always one line. */
#pragma once

#include "host/core/plan/grid.h"

enum { MOST_LINE_CELLS = 192 };

typedef struct {
    Arena *arena;
    const char *path;
    FILE *stream;
    char *text;
    size_t room;
    int64_t number;
    char *cells[MOST_LINE_CELLS];
    int count;
} Lines;

Lines *lines_open(Arena *arena, const char *path);
/* False at the end. */
bool lines_next(Lines *lines);
/* Splits the current line into cells, without their quotes. Refuses another count than `expected`, unless that is 0. */
void lines_split(Lines *lines, int expected);
double lines_number(const Lines *lines, int cell);
/* Reads the header, which may follow a byte-order mark. */
Names lines_header(Arena *arena, Lines *lines);
/* A column of results: a number, or the place of its word. */
double lines_value(const Lines *lines, int cell, const char *const *words);

/* Tells a row's point from its cells, so that rows may be in any order. */
typedef struct {
    const Grid *grid;
    int cell[MOST_AXES];    /* of each axis, or -1 */
    Names steps[MOST_AXES]; /* as they are written */
} Locator;

Locator locator_for(Arena *arena, const Grid *grid, const Names *header);
/* Of the current line. A number may have been rounded to 15 digits, as spreadsheets do. */
int locate_step(const Locator *locator, const Lines *lines, int axis);
