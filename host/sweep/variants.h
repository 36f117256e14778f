/* The grid that a kernel sees: one variant of the plan, or the part of that which its first stage depends on. */
#pragma once

#include "host/sweep/plan.h"

typedef struct {
    int variant;
    int64_t local; /* the point's index within its variant */
} Place;

Place place_of(const Plan *plan, const Cursor *cursor);
/* Fills PARAM_SLOTS sources for a variant. Returns the number of points of its first stage. */
int64_t variant_sources(const Plan *plan, int variant, Source *sources);
/* Turns a variant's sources into its first stage's. With `own_grid`, axes which that stage ignores are dropped. */
void upstream_sources(const Plan *plan, Source *sources, bool own_grid);
/* The same for variants that differ only in what the first stage ignores. */
int upstream_variant(const Plan *plan, int variant);
/* Bounds the first-stage points that `count` points from `first` need. */
void upstream_span(const Plan *plan, const Source *sources, int64_t first, int count, int64_t *least, int64_t *most);
/* Whether each first-stage point serves one unbroken run of points. */
bool upstream_in_order(const Plan *plan, const Source *sources);
