/* A table of amounts between two sets of names: a list of `row, column, amount`, or a matrix. */
#pragma once

#include "host/core/system/system.h"
#include "host/files/text/table.h"

typedef struct {
    const char *headings[4]; /* of the list's three columns, then NULL */
    const Names *rows, *columns;
} AmountShape;

TableShape amounts_table_shape(const AmountShape *shape);
/* Where rows and columns are the same banks, a loan to oneself is a problem. The entries belong to `arena`. So does
 * `kept`, which takes any further columns, and may be NULL. */
void read_amounts(Arena *arena, Table *table, const AmountShape *shape, Entries *entries, AmountRows *kept);
