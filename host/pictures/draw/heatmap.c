/* Heatmaps, with contour lines and a frontier. */
#include "host/core/maths/statistics.h"
#include "host/pictures/draw/figure.h"

enum { FEWEST_FOR_CONTOURS = 8, LABEL_TRIES = 24, DOT_SPACING = 4 };
#define FRONTIER_COLOUR ((Colour){0.9, 0.1, 0.15})

/* A flag to compare with, whose cells of 0 are dotted; or NULL. */
static const Field *marking_flag(const Figure *figure) {
    const Field *field = figure->roles[ROLE_COMPARE];
    return field && field->kind == FLAG ? field : NULL;
}

static void prepare(const Canvas *ruler, Figure *figure) {
    const Field *output = figure->outputs[0];
    const bool gaps = prepare_map(figure, 0.5);
    figure->shape = 0.9;
    figure->narrowest = 6.5 * figure->style->font_size;
    make_room_for_axes(ruler, figure, &figure->y_scale, 1);
    make_room_for_places(ruler, figure);
    for (int yes = 1; output->kind == FLAG && yes >= 0; yes--)
        add_legend(figure, (LegendEntry){arena_text(figure->arena, "%s: %s", output->name, yes ? "yes" : "no"),
                                         scale_colour(figure->style->colours, yes)});
    if (gaps)
        add_legend(figure,
                   (LegendEntry){figure->plot->logarithmic ? "Undefined or zero" : "Undefined", .kind = KEY_HATCHED});
    if (marking_flag(figure))
        add_remark(figure,
                   arena_text(figure->arena, "Dots mark where “%s” does not hold.", marking_flag(figure)->name));
    if (figure->frontier)
        add_legend(figure, (LegendEntry){"Frontier", FRONTIER_COLOUR, KEY_LINE});
}

/* The nearest level to each pixel along a side. */
static int *pixel_levels(Arena *arena, const Levels *levels, const Scale *scale, int pixels) {
    int *nearest = NEW(arena, int, pixels), level = 0;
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
static void paint_cells(const Canvas *canvas, const Figure *figure, const double *values, Panel panel) {
    const Levels *x = &figure->levels[ROLE_X], *y = &figure->levels[ROLE_Y];
    const int side = (int)fmin(fmax(3 * panel.box.width, GREATER(x->count, y->count)), 1000);
    const int *across = pixel_levels(canvas->arena, x, &figure->x_scale, side),
              *up = pixel_levels(canvas->arena, y, &figure->y_scale, side);
    uint32_t *cells = NEW(canvas->arena, uint32_t, x->count * y->count),
             *pixels = NEW(canvas->arena, uint32_t, side * side);
    const double *aside = map_of(figure, figure->set_aside, panel.number);
    bool gaps = false;
    for (int k = 0; k < x->count * y->count; k++) {
        const double share = scale_share(&figure->output_scales[panel.number], values[k]);
        const Colour colour =
            aside[k] > 0 ? SET_ASIDE_COLOUR : scale_colour(figure->style->colours, isnan(share) ? 0 : share);
        gaps |= isnan(share);
        cells[k] = isnan(share) ? 0
                                : 0xFF000000U | (uint32_t)(lround(colour.red * 255) << 16 |
                                                           lround(colour.green * 255) << 8 | lround(colour.blue * 255));
    }
    for (int row = 0; row < side; row++)
        for (int column = 0; column < side; column++)
            pixels[row * side + column] = cells[up[side - 1 - row] * x->count + across[column]];
    if (gaps)
        hatch_box(canvas,
                  (Box){panel.box.left + 0.3, panel.box.top + 0.3, panel.box.width - 0.6, panel.box.height - 0.6});
    cairo_surface_t *image = cairo_image_surface_create_for_data(
        (unsigned char *)pixels, gaps ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_RGB24, side, side, 4 * side);
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, panel.box.left, panel.box.top);
    cairo_scale(canvas->cairo, panel.box.width / side, panel.box.height / side);
    cairo_set_source_surface(canvas->cairo, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(canvas->cairo), CAIRO_FILTER_NEAREST);
    cairo_paint(canvas->cairo);
    cairo_restore(canvas->cairo);
    cairo_surface_destroy(image);
}

/* Those of the style, or else round numbers. */
static Ticks contour_levels(const Figure *figure, const Scale *scale, Box box) {
    const Style *style = figure->style;
    Ticks levels = {style->contour_count};
    for (int k = 0; k < levels.count; k++) {
        levels.value[k] = style->contours[k];
        levels.text[k] = short_number(figure->arena, style->contours[k]);
    }
    if (style->own_contours || !figure->colour_bar || figure->outputs[0]->kind >= COUNT || figure->frontier ||
        LESSER(figure->levels[ROLE_X].count, figure->levels[ROLE_Y].count) < FEWEST_FOR_CONTOURS)
        return levels;
    return scale_ticks(figure->arena, scale, box.width < 100 ? 4 : 6);
}

/* As near the panel's middle as there is room. Returns the label's box, which is empty if there is none. */
static Box label_contour(const Canvas *canvas, const Contour *contour, Box box, TextStyle style, const char *text) {
    const Box size = text_box(canvas, style, text);
    double *nearness = NEW(canvas->arena, double, contour->count);
    int fitting = 0;
    for (int k = 0; k < contour->count; k++) {
        const double x = contour->segments[k].x[0], y = contour->segments[k].y[0];
        const bool fits = is_inside((Box){x + size.left - 1, y + size.top, size.width + 2, size.height}, box);
        nearness[k] = fits ? -hypot(x - box.left - box.width / 2, y - box.top - box.height / 2) : NAN;
        fitting += fits;
    }
    const int *order = falling_order(canvas->arena, nearness, contour->count);
    for (int k = 0; k < fitting; k += 1 + fitting / LABEL_TRIES) {
        const double x = contour->segments[order[k]].x[0], y = contour->segments[order[k]].y[0];
        if (try_text(canvas, x, y, style, text))
            return (Box){x + size.left - 0.5, y + size.top, size.width + 1, size.height};
    }
    return (Box){0};
}

/* The lines stop short of all labels. */
static void draw_contours(const Canvas *canvas, const Figure *figure, const double *values, Panel panel) {
    const Levels *across = &figure->levels[ROLE_X], *up = &figure->levels[ROLE_Y];
    const Scale *scale = &figure->output_scales[panel.number];
    const Ticks levels = contour_levels(figure, scale, panel.box);
    double *x = NEW(canvas->arena, double, across->count), *y = NEW(canvas->arena, double, up->count);
    Contour contours[MOST_TICKS] = {{0}};
    Box labels[MOST_TICKS] = {{0}};
    bool dark[MOST_TICKS] = {0};
    for (int k = 0; k < across->count; k++)
        x[k] = box_x(panel.box, &figure->x_scale, across->values[k]);
    for (int k = 0; k < up->count; k++)
        y[k] = box_y(panel.box, &figure->y_scale, up->values[k]);
    for (int k = 0; k < levels.count; k++) {
        const double share = scale_share(scale, levels.value[k]);
        if (!figure->style->own_contours && !(share > 1e-6 && share < 1 - 1e-6))
            continue;
        dark[k] = lightness(scale_colour(figure->style->colours, isnan(share) ? 0 : share)) < 0.5;
        contours[k] = contour_at(canvas->arena, &(Mesh){values, x, y, across->count, up->count}, levels.value[k]);
        labels[k] = label_contour(canvas, &contours[k], panel.box, (TextStyle){SMALL, 0.5, 0.5, .light = dark[k]},
                                  levels.text[k]);
    }
    cairo_save(canvas->cairo);
    cairo_set_fill_rule(canvas->cairo, CAIRO_FILL_RULE_EVEN_ODD);
    for (int k = -1; k < levels.count; k++) {
        const Box box = k < 0 ? panel.box : labels[k];
        cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    }
    cairo_clip(canvas->cairo);
    for (int k = 0; k < levels.count; k++)
        stroke_contour(canvas, &contours[k], dark[k] ? RULE : INK);
    cairo_restore(canvas->cairo);
}

/* The line breaks where the condition never holds; a dot keeps a lone point in sight. */
static void draw_frontier(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Figure *frontier = figure->frontier;
    const Levels *across = &frontier->levels[ROLE_X];
    const double *solved = map_values(frontier, panel);
    clip_to(canvas, box);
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
    }
    cairo_restore(canvas->cairo);
}

/* Dots leave the colours beneath them in sight. */
static void draw_dots(const Canvas *canvas, const Figure *figure, const double *values, Panel panel) {
    const Levels *x = &figure->levels[ROLE_X], *y = &figure->levels[ROLE_Y];
    const double *flags = map_of(figure, marking_flag(figure), panel.number);
    const int columns = (int)(panel.box.width / DOT_SPACING) + 1, rows = (int)(panel.box.height / DOT_SPACING) + 1;
    const int *across = pixel_levels(canvas->arena, x, &figure->x_scale, columns),
              *up = pixel_levels(canvas->arena, y, &figure->y_scale, rows);
    for (int dot = 0; dot < rows * columns; dot++) {
        const int row = dot / columns, column = dot % columns, cell = up[row] * x->count + across[column];
        const double share = scale_share(&figure->output_scales[panel.number], values[cell]);
        const bool dark = !isnan(share) && lightness(scale_colour(figure->style->colours, share)) < 0.5;
        if (flags[cell] == 0)
            fill_box(canvas,
                     (Box){panel.box.left + (column + 0.5) * panel.box.width / columns - 0.4,
                           panel.box.top + (rows - row - 0.5) * panel.box.height / rows - 0.4, 0.8, 0.8},
                     dark ? WHITE : INK);
    }
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const double *values = map_values(figure, panel.number);
    paint_cells(canvas, figure, values, panel);
    if (marking_flag(figure))
        draw_dots(canvas, figure, values, panel);
    draw_axes(canvas, panel, &figure->x_scale, &figure->y_scale, false);
    draw_marks(canvas, figure, panel.box, &figure->x_scale, &figure->y_scale);
    draw_contours(canvas, figure, kept_values(figure, panel.number), panel);
    if (figure->frontier)
        draw_frontier(canvas, figure, panel.number, panel.box);
}

const PanelKind heatmap_panels = {prepare, draw};
