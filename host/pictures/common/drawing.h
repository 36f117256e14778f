/* What passes between the code that chooses figures and the module that draws them. The module is loaded on first use,
 * so that a program that draws nothing does without Cairo, Pango and all that they load. */
#pragma once

#include "host/core/base/errors.h"
#include "host/core/base/frame.h"

#include <stdio.h>

typedef enum { PLOT_HEATMAP, PLOT_SURFACE, PLOT_LINES, PLOT_BARS, PLOT_SCATTER, PLOT_DENSITY, PLOT_CHAIN } PlotKind;

/* The parts that a column can play in a figure. */
enum { ROLE_X, ROLE_Y, ROLE_PANELS, ROLE_SERIES, ROLE_COMPARE, ROLES };
enum { MOST_OUTPUTS = 6, MOST_PANELS = 12, MOST_SERIES = 8 };

typedef struct {
    PlotKind kind;
    const char *name, *title, *table, *place;
    const char *roles[ROLES]; /* NULL where nothing plays the part */
    const char *outputs[MOST_OUTPUTS];
    int output_count;
    const char *measure;   /* what several outputs are all measured in; may be NULL */
    const struct Node *at; /* may be NULL */
    int top;
    bool logarithmic, side_by_side, frontier;
    bool ranked_by_first; /* bars go by their first output, and not by their length */
} Plot;

/* A plot with its rows. The frame has the outputs, and the columns for x and y. */
typedef struct Drawing {
    const Plot *plot;
    const Frame *frame;
    int *rows, row_count;
    const struct Drawing *frontier; /* the same slice of frontier.csv, with the solved axis as output; or NULL */
    const char *title, *subtitle;
    const char *unit; /* of money; may be empty */
} Drawing;

typedef struct {
    /* `format` is png, svg or pdf. Threads may call it at once. */
    void (*draw)(const Drawing *drawing, const char *format, FILE *stream, Errand *errand);
} PicturesModule;

#define PICTURES_FILE "libstressgrid-pictures.so"
/* The number changes with anything above. */
#define PICTURES_SYMBOL stressgrid_pictures_1
