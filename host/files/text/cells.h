/* The meaning of a table's cells. Each reader notes a problem with the file, line and cause, and goes on. */
#pragma once

#include "host/core/system/columns.h"
#include "host/files/text/table.h"

/* Call on all numeric columns before reading any. Whether 1,234 is one or a thousand is settled for the whole file,
 * by the cells that can be read only one way. Skips column -1. */
void learn_decimal_mark(Table *table, int column);
/* NaN after a problem. `what` names the cell in messages. Under CELL_OPTIONAL an empty cell, NA and the like give NaN
 * too. */
double cell_number(Table *table, const Row *row, int column, const char *what, int rules);
/* NaN, and no problem, for anything else. */
double cell_if_number(const Table *table, const Row *row, int column);
/* Whether it arrived as a number, and not as text. */
bool is_typed_number(const Row *row, int column);
/* False for a formula that was never calculated; and, `as_number`, for a date. */
bool cell_has_value(const Table *table, const Row *row, int column, const char *what, bool as_number);
bool cell_flag(const Table *table, const Row *row, int column, const char *what);
/* NULL after a problem. */
const char *cell_name(const Table *table, const Row *row, int column, const char *what);
/* The place of the cell's name among `names`, or -1 after a problem. */
int cell_member(const Table *table, const Row *row, int column, const char *what, const Names *names);

/* A number in plain notation, perhaps with a percent sign. */
bool parse_plain_number(const char *text, double *value);

/* Adds a column to `kept`, which has a row for each of the table's: as numbers if it is all numbers, and otherwise as
 * text. One without a heading is left out. */
void keep_column(Arena *arena, const Table *table, int column, DataTable *kept);
