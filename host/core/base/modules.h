/* The parts of stressgrid that are loaded only when they are used. */
#pragma once

#include "host/core/base/arena.h"

#define TEXT_OF(name) #name
#define SYMBOL_TEXT(name) TEXT_OF(name)

/* A symbol of a module that is on the loader's path, or beside this program or library. NULL, with the loader's reason,
 * if there is none. */
const void *module_symbol(Arena *arena, const char *file, const char *symbol, const char **why_not);
