/* The way into the module that reads Excel workbooks. It is loaded on first use, with the libraries for ZIP and XML. */
#pragma once

#include "host/core/base/errors.h"

#include <stdio.h>

typedef struct {
    const char *path;
    const char *sheet; /* its name, in any case */
    bool or_first;     /* where there is none of that name */
    FILE *out;         /* takes it as CSV, with a line for each row */
    bool found;
} SheetOrder;

typedef struct {
    void (*read)(SheetOrder *order, Errand *errand);
} WorkbookModule;

#define WORKBOOK_FILE "libstressgrid-workbook.so"
/* The number changes with anything above. */
#define WORKBOOK_SYMBOL stressgrid_workbook_1
