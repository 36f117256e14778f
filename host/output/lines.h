/* Streams one of our own CSV files, in which a row is always one line. */
#pragma once

#include "host/base/scope.h"

#include <stdint.h>
#include <stdio.h>

enum { MOST_LINE_CELLS = 192 };

typedef struct {
    const char *path;
    FILE *stream;
    char *text;
    size_t room;
    int64_t number;
    char *cells[MOST_LINE_CELLS];
    int count;
} Lines;

Lines *lines_open(Scope *scope, const char *path);
/* False at the end. */
bool lines_next(Lines *lines);
/* Splits the current line into cells, without their quotes. Refuses another count than `expected`, unless that is 0. */
void lines_split(Lines *lines, int expected);
double lines_number(const Lines *lines, int cell);
