/* The way into the module that reads Excel workbooks. It is loaded on first use, with the libraries for ZIP and XML. */
#pragma once

#include "host/core/base/errors.h"

/* A workbook stores a date as a number of days, and only the cell's format tells it from an amount. */
typedef enum { SHEET_PLAIN, SHEET_DATE, SHEET_UNCALCULATED } SheetCellKind;

/* One that is not empty. Rows and columns count from 1. */
typedef struct {
    int row, column;
    const char *text; /* as it is stored, on one line */
    double number;    /* NaN unless the workbook stores it as one; a date counts days from 1970 */
    SheetCellKind kind;
} SheetCell;

typedef struct {
    int top, left, bottom, right;
} MergedRange;

typedef struct {
    Arena *arena; /* owns the answer */
    const char *path;
    const char *sheet; /* its name, in any case */
    bool or_first;     /* where there is none of that name */
    /* The answer. */
    const char *found;  /* the name of the sheet that was read, or NULL */
    const char **names; /* of all sheets */
    int name_count;
    SheetCell *cells;
    int count, width;
    MergedRange *merged;
    int merged_count;
} SheetOrder;

typedef struct {
    void (*read)(SheetOrder *order, Task *task);
} WorkbookModule;

#define WORKBOOK_FILE "libstressgrid-workbook" OS_MODULE_SUFFIX
/* The number changes with anything above. */
#define WORKBOOK_SYMBOL stressgrid_workbook_3
