/* The way into the module that reads Excel workbooks. It is loaded on first use, with the libraries for ZIP and XML. */
#pragma once

#include "host/core/base/errors.h"

/* One that is not empty. Rows and columns count from 1. */
typedef struct {
    int row, column;
    const char *text; /* on one line */
    double number;    /* NaN unless the workbook stores it as one */
} SheetCell;

typedef struct {
    Arena *arena; /* owns the cells */
    const char *path;
    const char *sheet; /* its name, in any case */
    bool or_first;     /* where there is none of that name */
    /* The answer. */
    bool found;
    SheetCell *cells;
    int count, width;
} SheetOrder;

typedef struct {
    void (*read)(SheetOrder *order, Task *task);
} WorkbookModule;

#define WORKBOOK_FILE "libstressgrid-workbook.so"
/* The number changes with anything above. */
#define WORKBOOK_SYMBOL stressgrid_workbook_2
