/* The way into the module that draws, and the three file formats. */
#include "host/pictures/draw/figure.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <png.h>

typedef struct {
    const Drawing *drawing;
    const char *format;
    FILE *stream;
} DrawRequest;

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

/* Cairo's own writer tries every filter on every row, which takes longer than the drawing does. */
static bool write_png(Arena *arena, cairo_surface_t *surface, FILE *stream) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)cairo_image_surface_get_width(surface),
                       .height = (png_uint_32)cairo_image_surface_get_height(surface),
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    const size_t count = (size_t)image.width * image.height;
    unsigned char *bytes = NEW(arena, unsigned char, 3 * count);
    cairo_surface_flush(surface);
    const uint32_t *pixels = (const uint32_t *)cairo_image_surface_get_data(surface);
    for (size_t k = 0; k < count; k++) {
        bytes[3 * k] = (unsigned char)(pixels[k] >> 16);
        bytes[3 * k + 1] = (unsigned char)(pixels[k] >> 8);
        bytes[3 * k + 2] = (unsigned char)pixels[k];
    }
    return png_image_write_to_stdio(&image, stream, 0, bytes, 0, NULL);
}

/* Writes over the end tag that Cairo wrote. */
static bool add_svg_texts(const Canvas *canvas, FILE *stream) {
    static const char end[] = "</svg>\n";
    return !fseek(stream, -(long)strlen(end), SEEK_CUR) && fprintf(stream, "%s%s", svg_texts(canvas), end) > 0;
}

static cairo_surface_t *open_surface(const char *format, const Page *page, FILE *stream) {
    if (!strcmp(format, "pdf"))
        return cairo_pdf_surface_create_for_stream(write_bytes, stream, page->width, page->height);
    if (!strcmp(format, "svg")) {
        cairo_surface_t *svg = cairo_svg_surface_create_for_stream(write_bytes, stream, page->width, page->height);
        cairo_svg_surface_set_document_unit(svg, CAIRO_SVG_UNIT_PT);
        return svg;
    }
    /* 300 dots to the inch up to 12 cm, and 216 from 17 cm. */
    const double scale = fmin(fmin(fmax(1418 / page->width, 3), 300.0 / 72), 30000 / page->height);
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(page->width * scale), (int)(page->height * scale));
    cairo_surface_set_device_scale(image, scale, scale);
    return image;
}

static void print_page(const DrawRequest *request, const Figure *figure, const PanelKind *kind, const Page *page) {
    const char *format = request->format;
    cairo_surface_t *surface = open_surface(format, page, request->stream);
    Canvas canvas = canvas_on(figure->arena, surface);
    start_lettering(&canvas, figure->style, (Box){0.5, 0.5, page->width - 1, page->height - 1});
    draw_page(&canvas, figure, kind, page);
    cairo_status_t status = cairo_status(canvas.cairo);
    if (!status && !strcmp(format, "png") && !write_png(figure->arena, surface, request->stream))
        status = CAIRO_STATUS_WRITE_ERROR;
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    if (!status && !strcmp(format, "svg") && !add_svg_texts(&canvas, request->stream))
        status = CAIRO_STATUS_WRITE_ERROR;
    if (status)
        fail("figure %s: cannot draw it: %s", figure->plot->name,
             status == CAIRO_STATUS_WRITE_ERROR ? strerror(errno) : cairo_status_to_string(status));
}

static void draw_request(Arena *arena, void *argument) {
    static const PanelKind *const kinds[] = {&heatmap_panels, &surface_panels,  &line_panels, &bar_panels,
                                             &scatter_panels, &density_panels,  &box_panels,  &network_panels,
                                             &chain_panels,   &waterfall_panels};
    const DrawRequest *request = argument;
    const PanelKind *kind = kinds[request->drawing->plot->kind];
    Figure *figure = figure_of(arena, request->drawing);
    Canvas ruler = canvas_on(arena, cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1));
    start_lettering(&ruler, figure->style, (Box){0});
    kind->prepare(&ruler, figure);
    const Page page = lay_out(&ruler, figure);
    if (page.too_low && !strcmp(request->format, "pdf"))
        warn("%s: figure %s needs a height of %.1f cm, and gets it", figure->plot->place, figure->plot->name,
             page.height * 2.54 / 72);
    print_page(request, figure, kind, &page);
}

static void draw(const Drawing *drawing, const char *format, FILE *stream, Task *task) {
    task_run(task, draw_request, &(DrawRequest){drawing, format, stream});
}

__attribute__((visibility("default"))) const PicturesModule PICTURES_SYMBOL = {draw};
