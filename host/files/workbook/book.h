/* What a workbook says of all its sheets: where their parts are, and how to read their numbers. */
#pragma once

#include "host/files/workbook/module.h"
#include "host/files/workbook/package.h"

typedef struct {
    const char *sheet_part, *strings_part; /* NULL for none */
    bool wants_recalculation;              /* as programs ask that write formulas without working them out */
    int day_of_1970;
    bool *is_date; /* per cell style */
    int style_count;
} Book;

/* Also gives the order its `names` and `found`. */
Book book_open(const Package *package, SheetOrder *order);
