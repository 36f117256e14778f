/* Market depth. */
#pragma once

#include "host/system/system.h"

/* Whether markets have their own `depth`, or get it from volume and volatility. */
typedef enum { DEPTH_GIVEN, DEPTH_FROM_VOLUME, DEPTH_MIXED } DepthSource;

DepthSource depth_source(const System *system);
/* Notes a problem for each market that has neither. */
void require_depths(Scope *scope, const System *system);
/* `volume_factor` is depth_constant * sqrt(horizon). */
double *market_depths(Scope *scope, const System *system, double volume_factor);

#define DEFAULT_DEPTH_CONSTANT 0.3
#define DEFAULT_HORIZON 20
