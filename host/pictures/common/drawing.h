/* What passes between the code that chooses figures and the module that draws them. The module is loaded on first use,
 * so that a program that draws nothing does without Cairo, Pango and all that they load. */
#pragma once

#include "host/core/base/errors.h"
#include "host/core/base/frame.h"

typedef enum {
    PLOT_HEATMAP,
    PLOT_SURFACE,
    PLOT_LINES,
    PLOT_BARS,
    PLOT_SCATTER,
    PLOT_DENSITY,
    PLOT_BOXES,
    PLOT_NETWORK,
    PLOT_CHAIN,
    PLOT_WATERFALL
} PlotKind;

/* The parts that a column can play in a figure. The last names the dots of a scatter plot. */
enum { ROLE_X, ROLE_Y, ROLE_PANELS, ROLE_SERIES, ROLE_COMPARE, ROLE_NAMES, ROLES };
enum { MOST_OUTPUTS = 6, MOST_PANELS = 12, MOST_SERIES = 8, MOST_CONTOURS = 16, MOST_PLACES = 8 };

/* The scales of a figure, as they lie on the page. A surface's height is its colour. */
enum { ACROSS, UP, COLOUR, DIRECTIONS };
typedef enum { SCALES_AUTO, SCALES_SHARED, SCALES_SEPARATE } ScaleSharing;

typedef struct {
    bool given;
    double least, most;
} Limits;

typedef struct {
    double width, height; /* in centimetres; 0 for the usual */
    const char *font;     /* may be NULL */
    double font_size;
    int colours;
    ScaleSharing sharing;
    const char *labels[DIRECTIONS], *title, *caption; /* NULL for the usual, empty for none */
    Limits limits[DIRECTIONS];
    bool own_contours;
    int contour_count;
    double contours[MOST_CONTOURS];
    double turn, tilt;        /* in degrees; a turn of NaN is chosen from the data */
    const struct Node *marks; /* may be NULL */
} Style;

typedef struct {
    PlotKind kind;
    const char *name, *title, *table, *place;
    const char *roles[ROLES]; /* NULL where nothing plays the part */
    const char *outputs[MOST_OUTPUTS];
    int output_count;
    const char *over;      /* a column that the outputs are shown as shares of; may be NULL */
    const char *measure;   /* what several outputs are all measured in; may be NULL */
    const struct Node *at; /* may be NULL */
    const Style *style;
    int top;
    bool logarithmic, linear; /* as asked for; with neither, a heatmap may stretch its scale */
    bool side_by_side, frontier;
    bool ranked_by_first; /* bars go by their first output, and not by their length */
    bool shortest_first;  /* and from the least */
    bool at_worst;        /* its table is of the grid's worst point, and has no other */
    bool banded;          /* a line over draws has a band from their 5% to their 95% quantile */
    const char *remark;   /* for the caption; may be NULL */
} Plot;

static inline bool is_map(const Plot *plot) {
    return plot->kind == PLOT_HEATMAP || plot->kind == PLOT_SURFACE;
}

static inline int output_direction(const Plot *plot) {
    return is_map(plot)
               ? COLOUR
               : (plot->kind == PLOT_LINES || plot->kind == PLOT_SCATTER || plot->kind == PLOT_WATERFALL ? UP : ACROSS);
}

typedef struct {
    const char *name;
    double x, y;
} MarkedPlace;

typedef struct {
    double at[DIRECTIONS]; /* a value along each scale, or NaN */
    bool diagonal;
    MarkedPlace places[MOST_PLACES];
    int place_count;
    const char *remark; /* for the caption; may be NULL */
} Marks;

/* A plot with its rows, ready for readers: each field is named by its label, its `help` is its unit, and its values,
 * like the style's, are in that unit. Bars come in the order of their labels. */
typedef struct Drawing {
    const Plot *plot;
    Style style; /* with all its texts */
    const Field *roles[ROLES], *outputs[MOST_OUTPUTS];
    int rows;
    const struct Drawing *frontier; /* the same slice of frontier.csv, with the solved axis as output; or NULL */
    const Field *band[2];           /* NULL for none */
    const Field *set_aside;         /* 1 for the rows to grey out, and named by the reason; or NULL */
    Marks marks;
    bool has_spikes; /* a few wild values should not set the output's scale */
} Drawing;

typedef struct {
    /* `format` is png, svg or pdf. Threads may call it at once. */
    void (*draw)(const Drawing *drawing, const char *format, FILE *stream, Task *task);
} PicturesModule;

#define PICTURES_FILE "libstressgrid-pictures" OS_MODULE_SUFFIX
/* The number changes with anything above. */
#define PICTURES_SYMBOL stressgrid_pictures_3

/* The distinct values of a field: numbers rising, labels in their own order. */
typedef struct {
    const Field *field; /* NULL gives one level, which all rows have */
    double *values;
    int count;
    int *of_row;
} Levels;

/* Of a field's first `rows` values. */
Levels levels_of(Arena *arena, const Field *field, int rows);
/* The last of the sorted values that is not above `value`; or the first. */
int place_among(const double *sorted, int count, double value);
const char *level_text(Arena *arena, const Levels *levels, int level);

/* The colours of the figures and of the report. */
typedef struct {
    double red, green, blue;
} Colour;

/* Ends in NULL. All but the last, which diverges, keep their order in grey print. */
extern const char *const colour_maps[];

/* From 0 to 1. */
Colour scale_colour(int map, double share);
/* From 0 for black to 1 for white. */
double lightness(Colour colour);
/* Okabe and Ito's, which colour-blind readers can tell apart. */
Colour series_colour(int series);
Colour mix_colours(Colour from, Colour to, double share);
