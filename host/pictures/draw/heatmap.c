/* Heatmaps, with contour lines and a frontier. */
#include "host/pictures/draw/figure.h"

enum { RASTER_SIDE = 720, FEWEST_FOR_CONTOURS = 8 };
#define FRONTIER_COLOUR ((Colour){0.9, 0.1, 0.15})

double *map_values(Scope *scope, const Figure *figure, int panel) {
    const Levels *x = &figure->levels[ROLE_X], *y = &figure->levels[ROLE_Y];
    double *values = NEW(scope, double, x->count * y->count);
    for (int k = 0; k < x->count * y->count; k++)
        values[k] = NAN;
    for (int k = 0; k < figure->row_count; k++)
        if (in_panel(figure, k, panel))
            values[y->of_row[k] * x->count + x->of_row[k]] = row_value(figure, figure->outputs[0], k);
    return values;
}

void prepare_map(Figure *figure, double overhang) {
    const Field *output = figure->outputs[0];
    Scale *colours = &figure->colour_scale;
    bool gaps = false;
    figure->x_scale = level_scale(&figure->levels[ROLE_X], overhang);
    figure->y_scale = level_scale(&figure->levels[ROLE_Y], overhang);
    *colours = empty_scale(figure->plot->logarithmic, output->kind >= COUNT);
    for (int k = 0; k < figure->row_count; k++) {
        scale_include(colours, row_value(figure, output, k));
        gaps |= isnan(row_value(figure, output, k)) || (colours->logarithmic && row_value(figure, output, k) <= 0);
    }
    figure->colour_bar = colours->least <= colours->most;
    if (output->kind == FLAG) {
        *colours = (Scale){0, 1, false, true, NULL};
        figure->colour_bar = false;
        add_legend(figure, (LegendEntry){output->name, scale_colour(1)});
        add_legend(figure, (LegendEntry){scope_text(figure->scope, "not %s", output->name), scale_colour(0)});
    }
    scale_settle(colours, 0);
    if (gaps)
        add_legend(figure, (LegendEntry){colours->logarithmic ? "undefined or zero" : "undefined", .hatched = true});
}

static bool has_contours(const Figure *figure) {
    return figure->colour_bar && figure->outputs[0]->kind < COUNT && !figure->frontier &&
           LESSER(figure->levels[ROLE_X].count, figure->levels[ROLE_Y].count) >= FEWEST_FOR_CONTOURS;
}

static void prepare(Figure *figure) {
    prepare_map(figure, 0.5);
    if (figure->frontier)
        add_legend(figure, (LegendEntry){"frontier", FRONTIER_COLOUR, .is_line = true});
    if (has_contours(figure))
        figure->remark = "contours at the colour bar's ticks";
}

/* The nearest level to each pixel along a side. */
static int *pixel_levels(Scope *scope, const Levels *levels, const Scale *scale, int pixels) {
    int *nearest = NEW(scope, int, pixels), level = 0;
    for (int pixel = 0; pixel < pixels; pixel++) {
        while (level + 1 < levels->count &&
               scale_share(scale, levels->values[level]) + scale_share(scale, levels->values[level + 1]) <
                   (2 * pixel + 1.0) / pixels)
            level++;
        nearest[pixel] = level;
    }
    return nearest;
}

/* One image of many pixels per cell: rectangles would leave seams in PDF, and viewers blur a small image. */
static void paint_cells(const Canvas *canvas, const Figure *figure, const double *values, Box box) {
    const Levels *x = &figure->levels[ROLE_X], *y = &figure->levels[ROLE_Y];
    const int *across = pixel_levels(canvas->scope, x, &figure->x_scale, RASTER_SIDE),
              *up = pixel_levels(canvas->scope, y, &figure->y_scale, RASTER_SIDE);
    uint32_t *cells = NEW(canvas->scope, uint32_t, x->count * y->count),
             *pixels = NEW(canvas->scope, uint32_t, RASTER_SIDE * RASTER_SIDE);
    for (int k = 0; k < x->count * y->count; k++) {
        const double share = scale_share(&figure->colour_scale, values[k]);
        const Colour colour = scale_colour(isnan(share) ? 0 : share);
        cells[k] = isnan(share) ? 0
                                : 0xFF000000U | (uint32_t)(lround(colour.red * 255) << 16 |
                                                           lround(colour.green * 255) << 8 | lround(colour.blue * 255));
    }
    for (int k = 0; k < RASTER_SIDE * RASTER_SIDE; k++)
        pixels[k] = cells[up[RASTER_SIDE - 1 - k / RASTER_SIDE] * x->count + across[k % RASTER_SIDE]];
    cairo_surface_t *image = cairo_image_surface_create_for_data((unsigned char *)pixels, CAIRO_FORMAT_ARGB32,
                                                                 RASTER_SIDE, RASTER_SIDE, 4 * RASTER_SIDE);
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, box.left, box.top);
    cairo_scale(canvas->cairo, box.width / RASTER_SIDE, box.height / RASTER_SIDE);
    cairo_set_source_surface(canvas->cairo, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(canvas->cairo), CAIRO_FILTER_NEAREST);
    cairo_paint(canvas->cairo);
    cairo_restore(canvas->cairo);
    cairo_surface_destroy(image);
}

/* Marching squares: joins the places where the level crosses the sides of the square at (column, row). */
static void trace_square(const Canvas *canvas, const Figure *figure, const double *values, Box box, int column, int row,
                         double level) {
    const Levels *across = &figure->levels[ROLE_X], *up = &figure->levels[ROLE_Y];
    double x[4], y[4], height[4];
    int crossings = 0;
    for (int corner = 0; corner < 4; corner++)
        height[corner] = values[(row + corner / 2) * across->count + column + (corner == 1 || corner == 2)] - level;
    if (isnan(sum_of(height, 4)) ||
        (height[0] > 0) + (height[1] > 0) + (height[2] > 0) + (height[3] > 0) == 4 * (height[0] > 0))
        return;
    for (int corner = 0; corner < 4; corner++) {
        x[corner] = box_x(box, &figure->x_scale, across->values[column + (corner == 1 || corner == 2)]);
        y[corner] = box_y(box, &figure->y_scale, up->values[row + corner / 2]);
    }
    for (int from = 0, to = 1; from < 4; from++, to = (to + 1) % 4) {
        if ((height[from] > 0) == (height[to] > 0))
            continue;
        const double share = height[from] / (height[from] - height[to]);
        (crossings++ % 2 ? cairo_line_to : cairo_move_to)(canvas->cairo, x[from] + share * (x[to] - x[from]),
                                                          y[from] + share * (y[to] - y[from]));
    }
}

static void draw_contours(const Canvas *canvas, const Figure *figure, const double *values, Box box) {
    const Ticks ticks = scale_ticks(canvas->scope, &figure->colour_scale, 6);
    for (int tick = 0; tick < ticks.count; tick++) {
        const double share = scale_share(&figure->colour_scale, ticks.value[tick]);
        for (int row = 0; share > 1e-6 && row + 1 < figure->levels[ROLE_Y].count; row++)
            for (int column = 0; column + 1 < figure->levels[ROLE_X].count; column++)
                trace_square(canvas, figure, values, box, column, row, ticks.value[tick]);
        stroke_path(canvas, mix_colours(scale_colour(share), share < 0.7 ? WHITE : INK, 0.65), 0.45);
    }
}

/* The line breaks where the condition never holds; a dot keeps a lone point in sight. */
static void draw_frontier(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Figure *frontier = figure->frontier;
    const Levels *across = &frontier->levels[ROLE_X];
    const double *solved = map_values(canvas->scope, frontier, panel);
    for (int pass = 0; pass < 2; pass++) {
        for (int level = 0; level < across->count; level++) {
            const double x = box_x(box, &figure->x_scale, across->values[level]),
                         y = box_y(box, &figure->y_scale, solved[level]);
            if (isnan(solved[level]))
                continue;
            if (!level || isnan(solved[level - 1]))
                cairo_move_to(canvas->cairo, x, y);
            cairo_line_to(canvas->cairo, x, y);
        }
        cairo_set_line_cap(canvas->cairo, CAIRO_LINE_CAP_ROUND);
        stroke_path(canvas, pass ? FRONTIER_COLOUR : WHITE, pass ? 1.4 : 2.8);
        cairo_set_line_cap(canvas->cairo, CAIRO_LINE_CAP_BUTT);
    }
}

static void draw(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const double *values = map_values(canvas->scope, figure, panel);
    const Box inside = draw_axes(canvas, figure, box, figure->x->name, figure->levels[ROLE_Y].field->name, false);
    hatch_box(canvas, (Box){inside.left + 0.3, inside.top + 0.3, inside.width - 0.6, inside.height - 0.6});
    paint_cells(canvas, figure, values, inside);
    if (has_contours(figure))
        draw_contours(canvas, figure, values, inside);
    if (figure->frontier)
        draw_frontier(canvas, figure, panel, inside);
}

const PanelKind heatmap_panels = {prepare, draw};
