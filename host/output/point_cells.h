/* The cells that name a grid point at the start of a CSV row. */
#pragma once

#include "host/sweep/grid.h"

#include <stdio.h>

typedef struct {
    const Grid *grid;
    const char **labels[MOST_AXES]; /* as CSV cells; NULL for a long axis of numbers */
    size_t most_bytes;
} PointCells;

PointCells point_cells(Scope *scope, const Grid *grid);
/* Writes one axis's cell and a comma. Returns the end. */
char *write_axis_cell(const PointCells *cells, int axis, int step, char *out);

/* For small tables. Each writes all axes but `skipped` (or -1), with a comma after each. */
void put_axis_headings(FILE *stream, const Grid *grid, int skipped);
void put_point(FILE *stream, const PointCells *cells, int64_t point, int skipped);
