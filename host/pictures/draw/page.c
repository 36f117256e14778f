/* What is around the panels: title, legend and colour bar; and the three file formats. */

#include "host/pictures/draw/figure.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <errno.h>
#include <png.h>
#include <string.h>

static const double MARGIN = 12, PANEL_GAP = 12, PANEL_TITLE = 14, BAR_WIDTH = 10, PIXELS_PER_POINT = 3;

typedef struct {
    double width, height;
    int columns, rows;
    double legend_top, panels_top, panel_width, panel_height, title_height;
} Page;

void add_legend(Figure *figure, LegendEntry entry) {
    APPEND(figure->scope, figure->legend, figure->legend_count, entry);
}

void set_dashes(const Canvas *canvas, int dashes) {
    static const double patterns[][4] = {
        {4, 2, 4, 2}, {1, 1.5, 1, 1.5}, {5, 1.5, 1, 1.5}, {8, 3, 8, 3}, {2.5, 3.5, 2.5, 3.5}};
    cairo_set_dash(canvas->cairo, patterns[dashes ? (dashes - 1) % LENGTH(patterns) : 0], dashes ? 4 : 0, 0);
}

const char *field_label(const Figure *figure, const Field *field) {
    if (field->kind == MONEY && *figure->unit)
        return scope_text(figure->scope, "%s, %s", field->name, figure->unit);
    return strcmp(field->name, "r2") ? field->name : "R²";
}

Box draw_axes(const Canvas *canvas, const Figure *figure, Box box, const char *x_label, const char *y_label,
              bool rules) {
    const double left = y_axis_width(canvas, &figure->y_scale);
    const Box inside = {box.left + left, box.top + 3, box.width - left - 6, box.height - X_AXIS_HEIGHT - 3};
    draw_y_axis(canvas, inside, &figure->y_scale, y_label, rules);
    draw_x_axis(canvas, inside, &figure->x_scale, x_label, false);
    return inside;
}

static void draw_key(const Canvas *canvas, const LegendEntry *entry, double x, double y) {
    const Box swatch = {x + 4, y + 1, 12, 8};
    if (entry->is_line) {
        set_dashes(canvas, entry->dashes);
        draw_line(canvas, x, y + 5, x + 16, y + 5, entry->colour, 1.3);
        set_dashes(canvas, 0);
    } else if (entry->hatched) {
        hatch_box(canvas, swatch);
    } else {
        fill_box(canvas, swatch, entry->colour);
    }
}

/* Returns its height. */
static double draw_legend(const Canvas *canvas, const Figure *figure, double top, double width) {
    const TextStyle style = {TICK_SIZE + 0.5, .most_width = 200};
    double x = MARGIN, y = top;
    for (const LegendEntry *entry = figure->legend; entry < figure->legend + figure->legend_count; entry++) {
        const double room = text_box(canvas, style, entry->text).width + 30;
        if (x + room > width) {
            x = MARGIN;
            y += 12;
        }
        draw_key(canvas, entry, x, y);
        draw_text(canvas, x + 20, y, style, entry->text);
        x += room;
    }
    return figure->legend_count ? y + 15 - top : 0;
}

/* Returns where the panels start. */
static double draw_heading(const Canvas *canvas, const Figure *figure, double width) {
    const TextStyle title = {10.5, .most_width = width - 2 * MARGIN, .bold = true, .wraps = true};
    const TextStyle subtitle = {TICK_SIZE + 0.5, .most_width = width - 2 * MARGIN, .faint = true, .wraps = true};
    double y = MARGIN;
    draw_text(canvas, MARGIN, y, title, figure->title);
    y += text_box(canvas, title, figure->title).height + 2;
    draw_text(canvas, MARGIN, y, subtitle, figure->subtitle);
    y += text_box(canvas, subtitle, figure->subtitle).height + 6;
    return y + draw_legend(canvas, figure, y, width);
}

static Page lay_out(Scope *scope, const Figure *figure) {
    const Canvas ruler = canvas_on(scope, cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1));
    const int panels = figure->levels[ROLE_PANELS].count;
    Page page = {.columns = panels > 4 || panels == 3 ? 3 : LESSER(panels, 2)};
    page.rows = (panels + page.columns - 1) / page.columns;
    page.width = (double[]){400, 520, 700}[page.columns - 1];
    page.panels_top = draw_heading(&ruler, figure, page.width);
    const double bar = figure->colour_bar ? y_axis_width(&ruler, &figure->colour_scale) + BAR_WIDTH + PANEL_GAP : 0;
    page.panel_width = (page.width - 2 * MARGIN - bar + PANEL_GAP) / page.columns - PANEL_GAP;
    page.panel_height =
        figure->panel_height > 0 ? figure->panel_height : page.panel_width * (figure->colour_bar ? 0.88 : 0.72);
    page.title_height = figure->levels[ROLE_PANELS].field ? PANEL_TITLE : 0;
    page.height = ceil(page.panels_top + page.rows * (page.title_height + page.panel_height + 4) + MARGIN - 6);
    return page;
}

static void draw_colour_bar(const Canvas *canvas, const Figure *figure, const Page *page) {
    const double room = page->height - page->panels_top - page->title_height - X_AXIS_HEIGHT - MARGIN;
    const double height = fmin(room, 220);
    const Box bar = {page->width - MARGIN - BAR_WIDTH, page->panels_top + page->title_height + 3 + (room - height) / 2,
                     BAR_WIDTH, height};
    cairo_pattern_t *ramp = cairo_pattern_create_linear(0, bar.top + bar.height, 0, bar.top);
    for (int stop = 0; stop <= 10; stop++) {
        const Colour colour = scale_colour(stop / 10.0);
        cairo_pattern_add_color_stop_rgb(ramp, stop / 10.0, colour.red, colour.green, colour.blue);
    }
    cairo_set_source(canvas->cairo, ramp);
    cairo_pattern_destroy(ramp);
    cairo_rectangle(canvas->cairo, bar.left, bar.top, bar.width, bar.height);
    cairo_fill(canvas->cairo);
    draw_y_axis(canvas, bar, &figure->colour_scale, field_label(figure, figure->outputs[0]), false);
}

static void draw_page(const Canvas *canvas, const Figure *figure, const PanelKind *kind, const Page *page) {
    const Levels *panels = &figure->levels[ROLE_PANELS];
    fill_box(canvas, (Box){0, 0, page->width, page->height}, WHITE);
    draw_heading(canvas, figure, page->width);
    for (int panel = 0; panel < panels->count; panel++) {
        const int row = panel / page->columns;
        const Box box = {MARGIN + (panel % page->columns) * (page->panel_width + PANEL_GAP),
                         page->panels_top + row * (page->title_height + page->panel_height + 4) + page->title_height,
                         page->panel_width, page->panel_height};
        const char *name = level_text(canvas->scope, panels, panel);
        if (panels->field)
            draw_text(canvas, box.left + box.width / 2 + 12, box.top,
                      (TextStyle){LABEL_SIZE, 0.5, 1, box.width - 24, .bold = true},
                      panels->field->labelled ? name : scope_text(canvas->scope, "%s %s", panels->field->name, name));
        kind->draw(canvas, figure, panel, box);
    }
    if (figure->colour_bar)
        draw_colour_bar(canvas, figure, page);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

/* Cairo's own writer tries every filter on every row, which takes longer than the drawing does. */
static bool write_png(Scope *scope, cairo_surface_t *surface, FILE *stream) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)cairo_image_surface_get_width(surface),
                       .height = (png_uint_32)cairo_image_surface_get_height(surface),
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    const size_t count = (size_t)image.width * image.height;
    unsigned char *bytes = NEW(scope, unsigned char, 3 * count);
    cairo_surface_flush(surface);
    const uint32_t *pixels = (const uint32_t *)cairo_image_surface_get_data(surface);
    for (size_t k = 0; k < count; k++) {
        bytes[3 * k] = (unsigned char)(pixels[k] >> 16);
        bytes[3 * k + 1] = (unsigned char)(pixels[k] >> 8);
        bytes[3 * k + 2] = (unsigned char)pixels[k];
    }
    return png_image_write_to_stdio(&image, stream, 0, bytes, 0, NULL);
}

static cairo_surface_t *open_surface(const char *format, const Page *page, FILE *stream) {
    if (!strcmp(format, "svg"))
        return cairo_svg_surface_create_for_stream(write_bytes, stream, page->width, page->height);
    if (!strcmp(format, "pdf"))
        return cairo_pdf_surface_create_for_stream(write_bytes, stream, page->width, page->height);
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(page->width * PIXELS_PER_POINT),
                                                        (int)(page->height * PIXELS_PER_POINT));
    cairo_surface_set_device_scale(image, PIXELS_PER_POINT, PIXELS_PER_POINT);
    return image;
}

void render_figure(Scope *scope, const Figure *figure, const PanelKind *kind, FILE *stream, const char *format) {
    const Page page = lay_out(scope, figure);
    cairo_surface_t *surface = open_surface(format, &page, stream);
    const Canvas canvas = canvas_on(scope, surface);
    draw_page(&canvas, figure, kind, &page);
    cairo_status_t status = cairo_status(canvas.cairo);
    if (!status && !strcmp(format, "png") && !write_png(scope, surface, stream))
        status = CAIRO_STATUS_WRITE_ERROR;
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    if (status)
        fail("figure %s: cannot draw it: %s", figure->plot->name,
             status == CAIRO_STATUS_WRITE_ERROR ? strerror(errno) : cairo_status_to_string(status));
}
