#include "host/pictures/draw/figure.h"

/* Joins the places where the level crosses the sides of the square at (column, row). */
static void cross_square(Arena *arena, const Mesh *mesh, int column, int row, double level, Contour *contour) {
    const int columns[] = {column, column + 1, column + 1, column}, rows[] = {row, row, row + 1, row + 1};
    double height[4];
    int above = 0, crossings = 0;
    Segment segment;
    for (int corner = 0; corner < 4; corner++) {
        height[corner] = mesh->values[rows[corner] * mesh->columns + columns[corner]] - level;
        above += height[corner] > 0;
    }
    if (above % 4 == 0 || !isfinite(height[0] + height[1] + height[2] + height[3]))
        return;
    for (int from = 0, to = 1; from < 4; from++, to = (to + 1) % 4) {
        if ((height[from] > 0) == (height[to] > 0))
            continue;
        const double share = height[from] / (height[from] - height[to]);
        segment.x[crossings % 2] = mesh->x[columns[from]] + share * (mesh->x[columns[to]] - mesh->x[columns[from]]);
        segment.y[crossings % 2] = mesh->y[rows[from]] + share * (mesh->y[rows[to]] - mesh->y[rows[from]]);
        if (crossings++ % 2)
            APPEND(arena, contour->segments, contour->count, segment);
    }
}

Contour contour_at(Arena *arena, const Mesh *mesh, double level) {
    Contour contour = {0};
    for (int row = 0; row + 1 < mesh->rows; row++)
        for (int column = 0; column + 1 < mesh->columns; column++)
            cross_square(arena, mesh, column, row, level, &contour);
    return contour;
}

void stroke_contour(const Canvas *canvas, const Contour *contour, Colour colour) {
    for (const Segment *segment = contour->segments; segment < contour->segments + contour->count; segment++) {
        cairo_move_to(canvas->cairo, segment->x[0], segment->y[0]);
        cairo_line_to(canvas->cairo, segment->x[1], segment->y[1]);
    }
    stroke_path(canvas, colour, 0.45);
}
