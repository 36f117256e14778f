/* What is around the panels: title, legend, labels, colour bars and caption. */
#pragma once

#include "host/pictures/draw/figure.h"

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
