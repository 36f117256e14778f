#include "host/pictures/draw/canvas.h"

#include "host/core/base/errors.h"

#include <math.h>
#include <string.h>

static void release_surface(void *surface) {
    cairo_surface_destroy(surface);
}

static void release_cairo(void *cairo) {
    cairo_destroy(cairo);
}

Canvas canvas_on(Scope *scope, cairo_surface_t *surface) {
    scope_defer(scope, release_surface, surface);
    Canvas canvas = {scope, NULL, NULL, NEW(scope, bool, 1)};
    *canvas.may_warn = cairo_surface_get_type(surface) == CAIRO_SURFACE_TYPE_PDF;
    canvas.cairo = cairo_create(surface);
    scope_defer(scope, release_cairo, canvas.cairo);
    canvas.layout = pango_cairo_create_layout(canvas.cairo);
    scope_defer(scope, g_object_unref, canvas.layout);
    /* Unhinted, text has the same size in every format and at any zoom. */
    PangoContext *context = pango_layout_get_context(canvas.layout);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, FALSE);
    pango_context_set_language(context, pango_language_from_string("en"));
    pango_layout_set_auto_dir(canvas.layout, FALSE);
    cairo_set_line_join(canvas.cairo, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

void set_colour(const Canvas *canvas, Colour colour) {
    cairo_set_source_rgb(canvas->cairo, colour.red, colour.green, colour.blue);
}

void fill_box(const Canvas *canvas, Box box, Colour colour) {
    set_colour(canvas, colour);
    cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    cairo_fill(canvas->cairo);
}

void stroke_path(const Canvas *canvas, Colour colour, double width) {
    set_colour(canvas, colour);
    cairo_set_line_width(canvas->cairo, width);
    cairo_stroke(canvas->cairo);
}

void draw_line(const Canvas *canvas, double x0, double y0, double x1, double y1, Colour colour, double width) {
    cairo_move_to(canvas->cairo, x0, y0);
    cairo_line_to(canvas->cairo, x1, y1);
    stroke_path(canvas, colour, width);
}

void hatch_box(const Canvas *canvas, Box box) {
    cairo_save(canvas->cairo);
    cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    cairo_clip(canvas->cairo);
    fill_box(canvas, box, (Colour){0.94, 0.94, 0.94});
    for (int line = 0; 4 * line < box.width + box.height; line++)
        draw_line(canvas, box.left + 4 * line, box.top, box.left + 4 * line - box.height, box.top + box.height, GREY,
                  0.4);
    cairo_restore(canvas->cairo);
}

/* Unicode's noncharacters, which Cairo and XML both refuse, become question marks. */
static const char *printable(Scope *scope, const char *text) {
    char *valid = g_utf8_make_valid(text, -1);
    scope_defer(scope, g_free, valid);
    for (char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        if ((letter & 0xFFFE) == 0xFFFE || (letter >= 0xFDD0 && letter <= 0xFDEF) || letter < ' ')
            memset(at, '?', (size_t)(g_utf8_next_char(at) - at));
    }
    return valid;
}

Box text_box(const Canvas *canvas, TextStyle style, const char *text) {
    PangoFontDescription *font = pango_font_description_from_string("DejaVu Sans, sans-serif");
    PangoRectangle extent;
    pango_font_description_set_absolute_size(font, style.size * PANGO_SCALE);
    pango_font_description_set_weight(font, style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_layout_set_font_description(canvas->layout, font);
    pango_font_description_free(font);
    pango_layout_set_width(canvas->layout, style.most_width > 0 ? (int)(style.most_width * PANGO_SCALE) : -1);
    pango_layout_set_ellipsize(canvas->layout, style.wraps ? PANGO_ELLIPSIZE_END : PANGO_ELLIPSIZE_MIDDLE);
    pango_layout_set_height(canvas->layout, style.wraps ? -4 : -1);
    pango_layout_set_text(canvas->layout, printable(canvas->scope, text), -1);
    pango_layout_get_extents(canvas->layout, NULL, &extent);
    return (Box){0, 0, (double)extent.width / PANGO_SCALE, (double)extent.height / PANGO_SCALE};
}

void draw_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text) {
    const Box box = text_box(canvas, style, text);
    if (*canvas->may_warn && pango_layout_get_unknown_glyphs_count(canvas->layout)) {
        warn("no installed font has all the characters of '%s'; install one, and run `stressgrid plot`", text);
        *canvas->may_warn = false;
    }
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, x, y);
    cairo_rotate(canvas->cairo, style.angle);
    cairo_move_to(canvas->cairo, -style.across * box.width, -style.down * box.height);
    set_colour(canvas, style.faint ? (Colour){0.38, 0.38, 0.38} : INK);
    pango_cairo_show_layout(canvas->cairo, canvas->layout);
    cairo_new_path(canvas->cairo);
    cairo_restore(canvas->cairo);
}
