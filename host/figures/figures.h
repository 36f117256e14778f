/* Figures and the report. Both are drawn from a run's stored tables, so they can be drawn again without computing. */
#pragma once

#include "host/output/manifest.h"

typedef enum { PLOT_HEATMAP, PLOT_SURFACE, PLOT_LINES, PLOT_BARS, PLOT_SCATTER, PLOT_DENSITY } PlotKind;

/* The parts that a column can play in a figure. */
enum { ROLE_X, ROLE_Y, ROLE_PANELS, ROLE_SERIES, ROLE_COMPARE, ROLES };
enum { MOST_OUTPUTS = 6 };

typedef struct {
    PlotKind kind;
    const char *name, *title, *table, *place;
    const char *roles[ROLES]; /* NULL where nothing plays the part */
    const char *outputs[MOST_OUTPUTS];
    int output_count;
    const Node *at; /* may be NULL */
    int top;
    bool logarithmic, side_by_side, frontier;
} Plot;

typedef struct {
    Plot *items;
    int count;
} Plots;

#define REPORT_FILE "report.html"
extern const char *const figure_formats[];

/* Refuses a bad `plots` key before anything is computed. */
void plots_check(Scope *scope, const Sweep *sweep, const Grid *grid);
/* Those that the sweep asks for, or else the usual ones; then those of the run's analyses. */
Plots plots_for(Scope *scope, const Sweep *sweep, const Grid *grid, const json_t *manifest);
/* Within the run's folder. */
const char *figure_file(Scope *scope, const Plot *plot, const char *format);

void draw_figures(Scope *scope, const StoredRun *run, Plots plots);
void write_report(Scope *scope, const StoredRun *run, Plots plots);
/* The main findings of a run, a sentence each. */
Names finding_sentences(Scope *scope, const json_t *manifest);
