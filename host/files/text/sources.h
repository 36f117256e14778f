/* The text of a table, from a CSV file or from a sheet of a workbook. */
#pragma once

#include "host/files/disk/files.h"

bool is_workbook(const char *path);
/* Its bytes are NULL if there is no such sheet. */
Bytes read_sheet(Scope *scope, const char *path, const char *sheet);
/* Of a workbook: the sheet that has the file's own name, or else the first. */
Bytes read_table_file(Scope *scope, const char *path);
