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

/* -1 if the column has none. */
int role_of(const Plot *plot, const char *name);
/* Whether it is one of the ranking's own columns, which have a value for each scenario. */
bool is_by_scenario(const char *column);
/* Whether its table has statistics of the draws, with a row for each output. */
bool is_over_draws(const Plot *plot);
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
/* In usual.c. */
Plot plot_of(PlotKind kind, const char *output);
/* An `at` with these names and values, which end in NULL. */
const Node *slice_at(Arena *arena, const char *const *pairs);
/* A parameter's or a column's label, for the middle of a title. */
const char *in_words(const PlotList *list, const char *name);
bool run_wrote(const json_t *manifest, const char *name);
/* In capital.c: those of policies, of a review and of the chances of failing, where the run has such tables. */
void add_capital_plots(PlotList *list, const json_t *manifest);
/* Returns how many there were. `loud` warns of those that the grid cannot show. */
int add_requested_plots(PlotList *list, bool loud);

/* The keys that say how a figure looks. A plot may have them, and `style` has them for all of a sweep's figures. */
#define STYLE_KEYS                                                                                                     \
    "width", "height", "font", "font_size", "colours", "scales", "contours", "view", "title", "caption", "x_label",    \
        "y_label", "colour_label", "x_limits", "y_limits", "colour_limits"

/* In marks.c: refuses a bad `marks` key, which may be NULL. */
void check_marks(const Node *marks);
/* The plot may be NULL. What a plot says counts before what the sweep does. */
Style *read_style(Arena *arena, const Sweep *sweep, const Node *of_plot);
