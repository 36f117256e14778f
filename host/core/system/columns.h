/* Open tables: the typed columns of banks.csv and the other files, with whatever else the user has put there. */
#pragma once

#include "host/core/base/arena.h"

typedef enum { FILE_BANKS, FILE_ASSETS, FILE_HOLDINGS, FILE_LOANS, FILE_SCENARIOS, SYSTEM_FILES } SystemFile;
/* banks.csv, assets.csv and so on, then NULL. */
extern const char *const system_files[];

/* A column's type and range. Without CELL_TEXT or CELL_FLAG it holds numbers. */
enum {
    CELL_OPTIONAL = 1, /* may be blank */
    CELL_RATE = 2,     /* may end in a percent sign */
    CELL_POSITIVE = 4,
    CELL_NOT_NEGATIVE = 8,
    CELL_TEXT = 16,
    CELL_FLAG = 32,
    MARKETS_ONLY = 64, /* counts for marketable assets alone */
    CELL_MONEY = 128   /* so that its sum has a meaning */
};

typedef struct {
    SystemFile file;
    const char *name;
    int rules;
    const char *help;
} ColumnSpec;

/* Those that every system has, blank or not, and that are checked whenever one is read. It ends in a zeroed entry.
 * The list and its order are part of the format, so a new model declares its columns itself: see models/inputs.h. */
extern const ColumnSpec standard_columns[];
/* NULL if there is none of that name. */
const ColumnSpec *standard_column(SystemFile file, const char *name);
/* Why the rules do not allow a number, as in "must be positive"; or NULL. */
const char *number_fault(double value, int rules);

/* A column of codes, such as 007, has both numbers and texts. Its texts are what is written back. */
typedef struct {
    const char *name;
    const ColumnSpec *standard; /* or NULL */
    double *numbers;            /* NaN for a blank; NULL for a column of text */
    const char **texts;         /* empty for a blank; NULL for a column of numbers */
    const char *fault;          /* why a column of the user's own has no numbers, with the place */
    int percent_line;           /* the first with a percent sign in such a column; or 0 */
} DataColumn;

typedef struct {
    int rows, room;
    int *lines; /* in the file; 0 where there is none */
    DataColumn *columns;
    int count;
} DataTable;

/* With the file's standard columns, and no rows. */
DataTable data_table(Arena *arena, SystemFile file);
/* A blank one, while the table has standard columns only. Returns its number. */
int data_add_row(Arena *arena, DataTable *table, int line);
/* Once the table has all its rows. */
void data_add_column(Arena *arena, DataTable *table, DataColumn column);
/* A copy of these rows, in this order. NULL stands for the first `count`. */
DataTable data_rows(Arena *arena, const DataTable *table, const int *rows, int count);
/* NULL if absent. Case, and spaces, dots or hyphens for underscores, do not matter. */
const DataColumn *data_column(const DataTable *table, const char *name);
/* Of a standard column. */
double *numbers_of(const DataTable *table, const char *name);
const char **texts_of(const DataTable *table, const char *name);
