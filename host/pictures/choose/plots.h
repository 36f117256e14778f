/* Shared by the reader of the `plots` key and the choice of usual figures. */
#pragma once

#include "host/pictures/choose/gallery.h"

typedef struct {
    Scope *scope;
    const Sweep *sweep;
    const Grid *grid;
    Plots plots;
    Names names;
} PlotList;

/* Fills the parts left open from the grid's axes, and names the plot. Returns false if the grid has too few axes. */
bool add_plot(PlotList *list, Plot plot);
/* Returns how many there were. `loud` warns of those that the grid cannot show. */
int add_requested_plots(PlotList *list, bool loud);
Plots plots_for(Scope *scope, const StoredRun *run);
