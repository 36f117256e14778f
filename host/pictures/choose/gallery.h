/* A run's figures: which there are, and the slices of the grid that they show. That is known before the run, so a
 * reducer can keep those points as they go by. */
#pragma once

#include "host/core/base/crew.h"
#include "host/files/results/stored.h"
#include "host/pictures/common/drawing.h"

typedef struct {
    Plot *items;
    int count;
} Plots;

typedef struct {
    Plots plots;
    Slice *slices;   /* one for each plot, and then the report's own */
    Excerpt excerpt; /* of all of them; the caller fills it */
} Gallery;

extern const char *const figure_formats[];

/* Refuses a bad `plots` key. */
void plots_check(Scope *scope, const Sweep *sweep, const Grid *grid);
/* The plots that the sweep asks for, or else the usual ones; then those of the run's analyses. */
Gallery gallery_of(Scope *scope, const StoredRun *run);
/* Within the run's folder. */
const char *figure_file(Scope *scope, const Plot *plot, const char *format);
/* From the excerpt and the run's other tables. Each file is replaced only once it is whole. */
void draw_figures(Scope *scope, const StoredRun *run, const Gallery *gallery, Crew *crew);
