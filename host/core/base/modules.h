/* The parts of stressgrid that are loaded only when they are used. */
#pragma once

#include "host/core/base/scope.h"

#define TEXT_OF(name) #name
#define SYMBOL_TEXT(name) TEXT_OF(name)

/* A symbol of a module that is on the loader's path, or beside this program or library. NULL, with the loader's reason,
 * if there is none. A module is never closed: neither CUDA's runtime nor GLib survives that. */
const void *module_symbol(Scope *scope, const char *file, const char *symbol, const char **why_not);
