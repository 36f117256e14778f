/* Numbers and paths as text that a scope owns. */
#pragma once

#include "host/core/base/scope.h"

/* The shortest that reads back exactly. */
const char *number_text(Scope *scope, double value);
/* Rounded for reading. */
const char *short_number(Scope *scope, double value);

char *join_path(Scope *scope, const char *folder, const char *name);
char *folder_of(Scope *scope, const char *path);
/* The last part of a path; and the same without its extension. */
char *name_of(Scope *scope, const char *path);
char *stem_of(Scope *scope, const char *path);
