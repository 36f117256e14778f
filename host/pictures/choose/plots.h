/* Which figures a run gets: those of the `plots` key, or the usual ones. */
#pragma once

#include "host/files/results/stored.h"
#include "host/pictures/common/drawing.h"

typedef struct {
    Plot *items;
    int count;
} Plots;

extern const char *const figure_formats[];

/* Refuses a bad `plots` key. */
void plots_check(Arena *arena, const Sweep *sweep, const Grid *grid);
/* The plots that the sweep asks for, or else the usual ones; then those of the run's analyses. */
Plots plots_for(Arena *arena, const StoredRun *run);
/* Within the run's folder. */
const char *figure_file(Arena *arena, const Plot *plot, const char *format);

bool has_role(const Plot *plot, const char *name);
/* Whether it is one of the ranking's own columns, which have a value for each scenario. */
bool is_by_scenario(const char *column);
/* An output may be a sum, as in `a + b`. */
Names terms_of_sum(Arena *arena, const char *output);

/* For those functions. */

typedef struct {
    Arena *arena;
    const Sweep *sweep;
    const Grid *grid;
    Plots plots;
    Names names;
} PlotList;

/* Fills the parts left open from the grid's axes, and names the plot. Returns false if the grid has too few axes. */
bool add_plot(PlotList *list, Plot plot);
/* Returns how many there were. `loud` warns of those that the grid cannot show. */
int add_requested_plots(PlotList *list, bool loud);
