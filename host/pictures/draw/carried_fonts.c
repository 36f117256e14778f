/* The fonts of a build that carries its own, and its own Fontconfig. That cannot rely on the machine's configuration,
 * which may be absent or of another version, so it has one here. The machine's fonts serve for other scripts. */
#include "host/core/base/texts.h"
#include "host/pictures/draw/text.h"

#include <fontconfig/fontconfig.h>

#define ALIAS(name, font) "<alias><family>" name "</family><prefer><family>" font "</family></prefer></alias>"

// clang-format off
static const char CONFIGURATION[] = "<fontconfig>" OS_FONT_PLACES
    ALIAS("sans-serif", "Liberation Sans") ALIAS("sans-serif", "DejaVu Sans")
    ALIAS("serif", "Liberation Serif") ALIAS("serif", "Times New Roman") ALIAS("serif", "DejaVu Serif")
    ALIAS("monospace", "Liberation Mono") ALIAS("monospace", "Courier New") ALIAS("monospace", "DejaVu Sans Mono")
    "</fontconfig>";
// clang-format on

static void configure(Arena *arena) {
    FcConfig *config = FcConfigCreate();
    const char *own = os_own_file() ? folder_of(arena, os_own_file()) : ".";
    FcConfigParseAndLoadFromMemory(config, (const FcChar8 *)CONFIGURATION, FcFalse);
    FcConfigBuildFonts(config);
    for (const char *const *font = WORDS("LiberationSans-Regular", "LiberationSans-Bold", "DejaVuSans"); *font;
         font++) {
        char *path = os_narrow_path(arena_text(arena, "%s/../share/stressgrid/fonts/%s.ttf", own, *font));
        if (path)
            FcConfigAppFontAddFile(config, (const FcChar8 *)path);
        free(path);
    }
    FcConfigSetCurrent(config);
}

/* Pango keeps a font map for each thread. On Windows its usual one would not see these fonts. */
void find_fonts(Arena *arena) {
    static gsize configured;
    static _Thread_local bool mapped;
    if (g_once_init_enter(&configured)) {
        configure(arena);
        g_once_init_leave(&configured, 1);
    }
    if (mapped)
        return;
    PangoFontMap *fonts = pango_cairo_font_map_new_for_font_type(CAIRO_FONT_TYPE_FT);
    pango_cairo_font_map_set_default(PANGO_CAIRO_FONT_MAP(fonts));
    g_object_unref(fonts);
    mapped = true;
}
