/* Market depth: how much can be sold of an asset before its price gives way. */
#pragma once

#include "host/core/system/system.h"

/* Whether markets have their own `depth`, or get it from volume and volatility. */
typedef enum { DEPTH_GIVEN, DEPTH_FROM_VOLUME, DEPTH_MIXED } DepthSource;

DepthSource depth_source(const System *system);
/* Notes a problem for each market that has neither. */
void require_depths(Arena *arena, const System *system);
/* Under a DEPTH_RULE_. `volume_factor` is depth_constant * sqrt(horizon). */
double *market_depths(Arena *arena, const System *system, int rule, double volume_factor);

#define DEFAULT_DEPTH_CONSTANT 0.3
#define DEFAULT_HORIZON 20
