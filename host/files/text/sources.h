/* A table from a CSV file or from a sheet of a workbook. */
#pragma once

#include "host/files/text/table.h"

bool is_workbook(const char *path);
/* It is not `found` if there is no such sheet. */
TableSource read_sheet(Arena *arena, const char *path, const char *sheet);
/* Of a workbook: the sheet that has the file's own name, or else the first. */
TableSource read_table_file(Arena *arena, const char *path);
