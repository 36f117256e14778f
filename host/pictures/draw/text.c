#include "host/pictures/draw/text.h"

enum { MOST_LETTERS = 1500 };
/* The first three have the same widths, so an SVG file keeps its layout on most machines. */
static const char USUAL_FONTS[] = "Liberation Sans,Arial,Helvetica,sans-serif";

struct Lettering {
    PangoLayout *layout;
    const char *font;
    double size;
    Box page, *taken;
    int count;
    bool may_warn; /* of a missing font: once, and for one of a figure's formats */
    GString *svg;  /* NULL in the other formats */
};

static void release_string(void *string) {
    g_string_free(string, TRUE);
}

/* Unhinted, text has the same size in every format and at any zoom. */
static PangoLayout *open_layout(const Canvas *canvas) {
#if CARRIES_FONTS
    find_fonts(canvas->arena);
#endif
    PangoLayout *layout = pango_cairo_create_layout(canvas->cairo);
    arena_defer(canvas->arena, g_object_unref, layout);
    PangoContext *context = pango_layout_get_context(layout);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, FALSE);
    pango_context_set_language(context, pango_language_from_string("en"));
    pango_layout_set_auto_dir(layout, FALSE);
    pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
    /* A search of the PDF should find "first", and not a ligature. */
    PangoAttrList *attributes = pango_attr_list_new();
    pango_attr_list_insert(attributes, pango_attr_font_features_new("liga 0"));
    pango_layout_set_attributes(layout, attributes);
    pango_attr_list_unref(attributes);
    return layout;
}

static void check_font(const Lettering *lettering, const char *wanted) {
    PangoFontMap *fonts = pango_context_get_font_map(pango_layout_get_context(lettering->layout));
    if (lettering->may_warn && !strchr(wanted, ',') && !pango_font_map_get_family(fonts, wanted) &&
        word_index(WORDS("serif", "sans-serif", "monospace"), wanted) < 0)
        warn("the font '%s' is not installed, so a like one takes its place; `fc-list : family` lists them", wanted);
}

void start_lettering(Canvas *canvas, const Style *style, Box page) {
    const cairo_surface_type_t type = cairo_surface_get_type(cairo_get_target(canvas->cairo));
    const bool own_font = style->font && *style->font;
    Lettering *lettering = canvas->lettering = NEW(canvas->arena, Lettering, 1);
    *lettering = (Lettering){open_layout(canvas), own_font ? style->font : USUAL_FONTS, style->font_size, page,
                             .may_warn = type == CAIRO_SURFACE_TYPE_PDF};
    if (type == CAIRO_SURFACE_TYPE_SVG)
        arena_defer(canvas->arena, release_string, lettering->svg = g_string_new(""));
    if (own_font)
        check_font(lettering, style->font);
}

/* Unicode's noncharacters, which Cairo and XML both refuse, become question marks. */
static const char *printable(Arena *arena, const char *text) {
    char *valid = g_utf8_make_valid(text, -1);
    int letters = 0;
    arena_defer(arena, g_free, valid);
    for (char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        if (++letters > MOST_LETTERS)
            return arena_text(arena, "%.*s…", (int)(at - valid), valid);
        if ((letter & 0xFFFE) == 0xFFFE || (letter >= 0xFDD0 && letter <= 0xFDEF) || letter < ' ')
            memset(at, '?', (size_t)(g_utf8_next_char(at) - at));
    }
    return valid;
}

static double in_points(int units) {
    return (double)units / PANGO_SCALE;
}

/* Returns the extent of the text as it is read. */
static Box set_text(const Canvas *canvas, TextStyle style, const char *text) {
    const Lettering *lettering = canvas->lettering;
    PangoFontDescription *font = pango_font_description_new();
    PangoRectangle extent;
    pango_font_description_set_family(font, lettering->font);
    pango_font_description_set_absolute_size(font, (lettering->size + style.size) * PANGO_SCALE);
    pango_font_description_set_weight(font, style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_layout_set_font_description(lettering->layout, font);
    pango_font_description_free(font);
    pango_layout_set_width(lettering->layout, style.most_width > 0 ? (int)(style.most_width * PANGO_SCALE) : -1);
    pango_layout_set_alignment(lettering->layout, (PangoAlignment)lround(2 * style.across));
    pango_layout_set_text(lettering->layout, printable(canvas->arena, text), -1);
    pango_layout_get_extents(lettering->layout, NULL, &extent);
    return (Box){in_points(extent.x), 0, in_points(extent.width), *text ? in_points(extent.height) : 0};
}

static Box anchored(Box extent, TextStyle style, double x, double y) {
    if (style.upright)
        return (Box){x - style.down * extent.height, y - (1 - style.across) * extent.width, extent.height,
                     extent.width};
    return (Box){x - style.across * extent.width, y - style.down * extent.height, extent.width, extent.height};
}

double line_height(const Canvas *canvas, int size) {
    return set_text(canvas, (TextStyle){size}, "0").height;
}

Box text_box(const Canvas *canvas, TextStyle style, const char *text) {
    return anchored(set_text(canvas, style, text), style, 0, 0);
}

static const char *escaped(Arena *arena, const char *text, size_t length) {
    char *markup = g_markup_escape_text(g_strchomp(arena_copy(arena, text, length)), -1);
    arena_defer(arena, g_free, markup);
    return markup;
}

static void keep_for_svg(const Canvas *canvas, double x, double y, TextStyle style, double top, Colour colour) {
    static const char *const anchors[] = {"start", "middle", "end"};
    const Lettering *lettering = canvas->lettering;
    const char *text = pango_layout_get_text(lettering->layout), *font = printable(canvas->arena, lettering->font);
    g_string_append_printf(lettering->svg,
                           "<text transform=\"translate(%.2f %.2f)%s\" font-family=\"%s\" font-size=\"%g\"%s "
                           "text-anchor=\"%s\" fill=\"#%02lx%02lx%02lx\">",
                           x, y, style.upright ? " rotate(-90)" : "", escaped(canvas->arena, font, strlen(font)),
                           lettering->size + style.size, style.bold ? " font-weight=\"bold\"" : "",
                           anchors[lround(2 * style.across)], lround(255 * colour.red), lround(255 * colour.green),
                           lround(255 * colour.blue));
    PangoLayoutIter *lines = pango_layout_get_iter(lettering->layout);
    do {
        const PangoLayoutLine *line = pango_layout_iter_get_line_readonly(lines);
        g_string_append_printf(lettering->svg, "%s<tspan x=\"0\" y=\"%.2f\">%s</tspan>", line->start_index ? " " : "",
                               top + in_points(pango_layout_iter_get_baseline(lines)),
                               escaped(canvas->arena, text + line->start_index, (size_t)line->length));
    } while (pango_layout_iter_next_line(lines));
    pango_layout_iter_free(lines);
    g_string_append(lettering->svg, "</text>\n");
}

/* Of the text that was set last. */
static Box show_text(const Canvas *canvas, double x, double y, TextStyle style, Box extent) {
    Lettering *lettering = canvas->lettering;
    const Colour colour = style.light ? WHITE : (style.faint ? (Colour){0.3, 0.3, 0.3} : INK);
    if (lettering->may_warn && pango_layout_get_unknown_glyphs_count(lettering->layout)) {
        warn("no installed font has all the characters of '%s'; install one, and run `stressgrid plot`",
             pango_layout_get_text(lettering->layout));
        lettering->may_warn = false;
    }
    APPEND(canvas->arena, lettering->taken, lettering->count, anchored(extent, style, x, y));
    if (lettering->svg) {
        keep_for_svg(canvas, x, y, style, -style.down * extent.height, colour);
        return anchored(extent, style, x, y);
    }
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, x, y);
    cairo_rotate(canvas->cairo, style.upright ? -M_PI_2 : 0);
    cairo_move_to(canvas->cairo, -style.across * extent.width - extent.left, -style.down * extent.height);
    set_colour(canvas, colour);
    pango_cairo_show_layout(canvas->cairo, lettering->layout);
    cairo_new_path(canvas->cairo);
    cairo_restore(canvas->cairo);
    return anchored(extent, style, x, y);
}

Box draw_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text) {
    return *text ? show_text(canvas, x, y, style, set_text(canvas, style, text)) : (Box){x, y, 0, 0};
}

bool is_inside(Box inner, Box outer) {
    return inner.left >= outer.left && inner.left + inner.width <= outer.left + outer.width && inner.top >= outer.top &&
           inner.top + inner.height <= outer.top + outer.height;
}

bool try_text(const Canvas *canvas, double x, double y, TextStyle style, const char *text) {
    const Lettering *lettering = canvas->lettering;
    const Box extent = set_text(canvas, style, text), box = anchored(extent, style, x, y);
    const double gap = 2;
    bool is_free = is_inside(box, lettering->page);
    for (const Box *other = lettering->taken; is_free && other < lettering->taken + lettering->count; other++)
        is_free = box.left >= other->left + other->width + gap || other->left >= box.left + box.width + gap ||
                  box.top >= other->top + other->height || other->top >= box.top + box.height;
    if (is_free)
        show_text(canvas, x, y, style, extent);
    return is_free;
}

const char *svg_texts(const Canvas *canvas) {
    return canvas->lettering->svg->str;
}
