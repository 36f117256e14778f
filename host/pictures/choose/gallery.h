/* A run's figures: which there are, and the slices of the grid that they show. That is known before the run, so a
 * reducer can keep those points as they go by. */
#pragma once

#include "host/pictures/choose/plots.h"

typedef struct {
    Plots plots;
    Slice *slices;   /* one for each plot, and then the report's own */
    Excerpt excerpt; /* of all of them; the caller fills it */
} Gallery;

Gallery gallery_of(Arena *arena, const StoredRun *run);

/* What of the grid a web page has room for, however little its values repeat. */
Slice thinned_slice(const Grid *grid);

/* From the excerpt and the run's other tables. Each file is replaced only once it is whole. */
void draw_figures(Arena *arena, const StoredRun *run, const Gallery *gallery, ThreadPool *pool);
