/* A plot joined to its data, and the kinds of panel that can show it. */
#pragma once

#include "host/pictures/common/drawing.h"
#include "host/pictures/draw/scale.h"

#include <stdint.h>

typedef struct {
    const char *text;
    Colour colour;
    int dashes; /* for a line: its pattern, from 0 */
    bool is_line, hatched;
} LegendEntry;

typedef struct Figure {
    Scope *scope;
    const Plot *plot;
    const char *title, *subtitle, *unit;
    const Field *outputs[MOST_OUTPUTS], *x, *compare;
    int *rows, row_count; /* of the frame */
    Levels levels[ROLE_COMPARE];
    const struct Figure *frontier; /* the same slice of frontier.csv, with the solved axis as output; or NULL */

    /* Set by the kind's `prepare`. */
    Scale x_scale, y_scale, colour_scale;
    bool colour_bar;
    double panel_height; /* 0 for the usual shape */
    LegendEntry *legend;
    int legend_count;
    const char *remark; /* may be NULL */
} Figure;

typedef struct {
    void (*prepare)(Figure *figure);
    /* `box` is the panel's whole room, axes included. */
    void (*draw)(const Canvas *canvas, const Figure *figure, int panel, Box box);
} PanelKind;

extern const PanelKind heatmap_panels, surface_panels, line_panels, bar_panels, scatter_panels, density_panels,
    chain_panels;

static inline double row_value(const Figure *figure, const Field *field, int k) {
    return field->values[figure->rows[k]];
}

static inline bool in_panel(const Figure *figure, int k, int panel) {
    return figure->levels[ROLE_PANELS].of_row[k] == panel;
}

void add_legend(Figure *figure, LegendEntry entry);
void set_dashes(const Canvas *canvas, int dashes);
/* The part of a panel inside its axes, which this draws. */
Box draw_axes(const Canvas *canvas, const Figure *figure, Box box, const char *x_label, const char *y_label,
              bool rules);
/* With its unit, where it is money and the system has one. */
const char *field_label(const Figure *figure, const Field *field);

void render_figure(Scope *scope, const Figure *figure, const PanelKind *kind, FILE *stream, const char *format);

/* For both kinds of map: a panel's values by level of y, then of x, with NaN where there is none. */
double *map_values(Scope *scope, const Figure *figure, int panel);
void prepare_map(Figure *figure, double overhang);
