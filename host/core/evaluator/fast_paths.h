/* The developers' switch for the fast paths of kernels/tuning.h. */
#pragma once

#include "host/core/base/arena.h"

#include <stdint.h>

#define DISABLE_VARIABLE "STRESSGRID_DISABLE"

/* In the order of their constants, then NULL. */
extern const char *const fast_path_names[];
/* A bit for each that the variable names. Refuses an unknown name. */
uint32_t disabled_fast_paths(Arena *arena);
