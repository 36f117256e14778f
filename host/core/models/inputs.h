/* The columns of a system that a model reads. It declares each once, and checking, help and packing follow from that.
 *
 * Reading a system keeps every column, and judges only the standard ones. A model's own are judged when it runs, so
 * that a new model never makes an old system unreadable. */
#pragma once

#include "host/core/system/system.h"

/* A column of banks or assets arrives as array `slot`, by bank, by asset or, under MARKETS_ONLY, by market. A text
 * arrives as its number among the distinct ones there. A column of holdings arrives as matrix `slot`, with repeated
 * rows added up. */
typedef struct {
    ColumnSpec column; /* a standard column needs no help of its own */
    int slot;
    double fallback; /* for the blanks of an optional column; may be NaN */
    int when;        /* see WITH_PATH in model.h */
} Input;

/* Notes a problem for each cell that breaks the rules. `user` is who needs the column. */
void check_input(Arena *arena, const System *system, ColumnSpec column, const char *user);
/* Puts a column that has passed that check into its slot. */
void read_input(Arena *arena, const System *system, const Input *input, Inputs *inputs);
/* How many entries its array has. */
int input_length(const System *system, const Input *input);
/* Any column's cell as a text, which is empty for a blank or for a column of NULL. */
const char *text_of_cell(Arena *arena, const DataColumn *given, int row);
/* The distinct texts of a column, in the order of their numbers. */
Names input_texts(Arena *arena, const System *system, const Input *input);
/* The table that holds a file's columns. */
const DataTable *table_of_file(const System *system, SystemFile file);
