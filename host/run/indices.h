/* A system's indices as tables. */
#pragma once

#include "host/core/base/frame.h"
#include "host/core/system/system.h"

/* Each override is NAME=VALUE, of a parameter that depths depend on. `pairs` gives the table of the indices against
 * each other, in place of that of the banks. */
Frame *index_table(Arena *arena, const System *system, const char *const *overrides, int override_count, bool pairs);
/* Leverage and leverage overlap. */
Frame *asset_table(Arena *arena, const System *system);
