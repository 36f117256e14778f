/* A CSV file as people save it: the delimiter and the header's line are found by looking for the expected names. */
#pragma once

#include "host/core/base/names.h"
#include "host/files/disk/files.h"

typedef struct {
    char **cells;
    int count, line;
} Row;

typedef enum { MARK_UNKNOWN, MARK_POINT, MARK_COMMA } DecimalMark;

typedef struct {
    Scope *scope;
    const char *path;
    char delimiter;
    Row header; /* no cells in a table without one */
    Row *rows;  /* after the header, without blank ones */
    int count;
    DecimalMark mark; /* see cells.h */
    bool guessed_mark;
} Table;

typedef struct {
    const char *const *columns; /* names that mark the header, ending in NULL. NULL for a table without a header */
    const Names *labels;        /* or the names across the top of a matrix; may be NULL */
} TableShape;

/* Rows with too few or too many fields are noted as problems and left out. Overwrites `raw`. */
Table *table_parse(Scope *scope, const char *path, Bytes raw, TableShape shape);
/* Warns of headings that nothing reads, but that look like one of `known`, which ends in NULL. */
void warn_of_misspelt_headings(const Table *table, const char *const *known);
/* -1 if absent. Case, and spaces, dots or hyphens for underscores, do not matter. */
int table_column(const Table *table, const char *name);
/* Notes a problem if absent. */
int table_require(const Table *table, const char *name);
/* Empty for column -1. */
const char *table_cell(const Row *row, int column);
