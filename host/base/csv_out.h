/* Cells of the CSV files that we write. */
#pragma once

#include "host/base/names.h"

#include <stdio.h>

/* A name as a cell: quoted where needed, and behind an apostrophe if a spreadsheet would take it for a formula. */
const char *csv_name(Scope *scope, const char *name);
const char **csv_names(Scope *scope, const Names *names);
/* The name that csv_name was given, from the cell's text without its quotes. */
const char *csv_plain_name(const char *cell);
const char *number_text(Scope *scope, double value);
/* Each writes a comma first. */
void put_number(FILE *stream, double value);
void put_numbers(FILE *stream, const double *values, int count);
