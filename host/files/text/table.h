/* A CSV file as people save it: the delimiter and the header's line are found by looking for the expected names. */
#pragma once

#include "host/core/base/names.h"
#include "host/files/disk/files.h"

typedef struct {
    char **cells;
    int count, line;
    double *numbers;     /* where cells come typed, those that are numbers, and NaN for the rest; otherwise NULL */
    const char **faults; /* per cell, why it cannot be an amount, or NULL; itself NULL where none has one */
} Row;

/* The text of a formula that was never calculated. */
#define NO_VALUE "#N/A"

/* A table as it arrives: the text of a file, or the typed cells of a sheet or a data frame. */
typedef struct {
    const char *path;
    const char *sha256; /* NULL for a table that came from memory */
    bool found;
    Bytes text; /* without bytes where there are rows */
    Row *rows;
    int count, width;
    Names sheets; /* all that its workbook has; none for another source */
} TableSource;

typedef enum { MARK_UNKNOWN, MARK_POINT, MARK_COMMA } DecimalMark;

typedef struct {
    Arena *arena;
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

/* Rows with too few or too many fields are noted as problems and left out. Uses the source up. */
Table *table_parse(Arena *arena, TableSource source, TableShape shape);
/* Its first step: fills `rows` by the delimiter. Returns the line on which an unclosed quotation starts, or 0. */
int split_text(Table *table, const char *text, size_t size);
/* Adds a typed cell, row by row. `number` is NaN for a text. A number's text serves for names and messages. */
void source_put(Arena *arena, TableSource *source, int line, int column, const char *text, double number);
/* Notes a problem for each cell that a stray quotation mark has made of several rows. */
void find_swallowed_rows(const Table *table);
/* Warns of headings that nothing reads, but that look like one of `known`, which ends in NULL. */
void warn_of_misspelt_headings(const Table *table, const char *const *known);
/* -1 if absent. Case, and spaces, dots or hyphens for underscores, do not matter. */
int table_column(const Table *table, const char *name);
/* Notes a problem if absent. */
int table_require(const Table *table, const char *name);
/* Empty for column -1. */
const char *table_cell(const Row *row, int column);

bool is_workbook(const char *path);
/* It is not `found` if there is no such sheet. */
TableSource read_sheet(Arena *arena, const char *path, const char *sheet);
/* Of a workbook, it says which sheet it read: `sheet`; or, if that is NULL, the one with the file's own name or else
 * the first. */
TableSource read_table_file(Arena *arena, const char *path, const char *sheet);
/* Leaves out what stands beside a sheet's table or under it, and says so. */
void pass_over_notes(Table *table);
