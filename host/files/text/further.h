/* Keeps the columns of a table that no reader asks for. */
#pragma once

#include "host/core/system/columns.h"
#include "host/files/text/table.h"

/* Adds a column to `kept`, which has a row for each of the table's: as numbers if it is all numbers, and otherwise as
 * text. One without a heading is left out. */
void keep_column(Arena *arena, const Table *table, int column, DataTable *kept);
