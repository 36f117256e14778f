/* A drawing being laid out, and the kinds of panel that can show it. */
#pragma once

#include "host/pictures/draw/canvas.h"
#include "host/pictures/draw/scale.h"

typedef enum { KEY_BOX, KEY_HATCHED, KEY_LINE, KEY_MARKED_LINE } KeyKind;

typedef struct {
    const char *text;
    Colour colour;
    KeyKind kind;
    int pattern, marker; /* the first is a box's pattern or a line's dashes */
} LegendEntry;

typedef struct Figure {
    Arena *arena;
    const Plot *plot;
    const Style *style;
    const Field *const *roles, *const *outputs;
    int rows;
    Levels levels[ROLE_COMPARE];
    const struct Figure *frontier; /* the same slice of frontier.csv, with the solved axis as output; or NULL */
    const Field *const *band, *set_aside;
    const Marks *marks;
    bool has_spikes;
    double width;

    /* Set by the kind's `prepare`. The page draws the labels, once for all panels. */
    Scale x_scale, y_scale, *output_scales; /* the last by panel */
    bool separate, colour_bar;              /* whether those differ, and whether they are shown as colours */
    bool in_steps;                          /* the colours are those of whole numbers */
    double turn;                            /* of a surface */
    const char *labels[DIRECTIONS];
    double left, below, above; /* room outside a panel's box, for its ticks or names and a line of figures */
    bool left_everywhere;      /* and not only for the first panel of a row */
    double narrowest, least_height, shape; /* of that box; the last is its usual height over its width */
    LegendEntry *legend;
    int legend_count;
    const char *caption;
} Figure;

typedef struct {
    int number;
    Box box;
    bool has_left; /* room for ticks or names */
} Panel;

typedef struct {
    /* The canvas only measures. */
    void (*prepare)(const Canvas *ruler, Figure *figure);
    void (*draw)(const Canvas *canvas, const Figure *figure, Panel panel);
} PanelKind;

extern const PanelKind heatmap_panels, surface_panels, line_panels, bar_panels, scatter_panels, density_panels,
    box_panels, network_panels, chain_panels, waterfall_panels;

static inline int panel_of(const Figure *figure, int row) {
    return figure->levels[ROLE_PANELS].of_row[row];
}

Figure *figure_of(Arena *arena, const Drawing *drawing);
void add_legend(Figure *figure, LegendEntry entry);
/* Adds a sentence to the caption, if there is one. */
void add_remark(Figure *figure, const char *sentence);
/* As in "Market depth 3 × the estimate"; a word stands alone. */
const char *level_title(const Figure *figure, int role, int level);
/* Once each panel's values are in its output scale: joins the scales, or leaves them apart. */
void settle_outputs(Figure *figure, double margin);
/* For a figure with ticks on the left and below: makes room for those of these scales, and then draws them. */
void make_room_for_axes(const Canvas *ruler, Figure *figure, const Scale *up, int count);
void draw_axes(const Canvas *canvas, Panel panel, const Scale *across, const Scale *up, bool rules);

/* In marks.c. `up` may be NULL. */
void draw_marks(const Canvas *canvas, const Figure *figure, Box box, const Scale *across, const Scale *up);
/* For a heatmap, once it has its scales. */
void make_room_for_places(const Canvas *ruler, Figure *figure);
/* Shows on any colour. */
void draw_dashed(const Canvas *canvas, double x0, double y0, double x1, double y1);

/* In map.c, for both kinds of map: a panel's values by level of y, then of x, with NaN where there is none. */
double *map_values(const Figure *figure, int panel);
/* The same, with NaN also where a point is set aside. */
double *kept_values(const Figure *figure, int panel);
/* The same of another field than the output, which may be NULL. */
double *map_of(const Figure *figure, const Field *field, int panel);
/* Returns whether any value is undefined. */
bool prepare_map(Figure *figure, double overhang);
#define SET_ASIDE_COLOUR ((Colour){0.68, 0.68, 0.68})
/* In viewpoint.c: the turn at which least of a surface is hidden. Its height is this share of its floor's side. */
double clearest_turn(const Figure *figure);
#define SURFACE_HEIGHT 0.9

/* What is around the panels: title, legend, labels, colour bars and caption. */
typedef struct {
    double width, height;
    int columns, rows;
    Box first, all;               /* the first panel's box, and one around all of them */
    double column_step, row_step; /* from a panel to the next */
    double bar_room;              /* for a colour bar and its ticks */
    bool too_low;                 /* for the height that was asked for */
} Page;

Page lay_out(const Canvas *ruler, const Figure *figure);
void draw_page(const Canvas *canvas, const Figure *figure, const PanelKind *kind, const Page *page);

/* Lines of equal value, by marching squares.
 * Values by row and then by column, and the places of those on the page. */
typedef struct {
    const double *values, *x, *y;
    int columns, rows;
} Mesh;

typedef struct {
    double x[2], y[2];
} Segment;

typedef struct {
    Segment *segments;
    int count;
} Contour;

Contour contour_at(Arena *arena, const Mesh *mesh, double level);
void stroke_contour(const Canvas *canvas, const Contour *contour, Colour colour);
