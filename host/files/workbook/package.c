#include "host/files/workbook/package.h"

#include <expat.h>
#include <minizip/unzip.h>

enum { CHUNK = 1 << 16, MOST_DEPTH = 64 };

static void close_archive(void *archive) {
    unzClose(archive);
}

Package package_open(Arena *arena, const char *path) {
    char *narrow = os_narrow_path(path);
    const Package package = {arena, path, narrow ? unzOpen64(narrow) : NULL};
    free(narrow);
    if (!package.archive)
        refuse(
            "%s: cannot be opened as an .xlsx workbook; it may be damaged, locked by a password, or in an older format",
            path);
    arena_defer(arena, close_archive, package.archive);
    return package;
}

static const char *local_name(const char *name) {
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (!strcmp(local_name(*attributes), name))
            return attributes[1];
    return "";
}

/* A handler that fails unwinds through Expat. That is safe: the parser holds no lock, and is only freed after it. */
typedef struct {
    Handlers handlers;
    const char *path;
    int depth;
} Reading;

static void on_start(void *user, const XML_Char *name, const XML_Char **attributes) {
    Reading *reading = user;
    if (++reading->depth > MOST_DEPTH)
        refuse("%s: the workbook is damaged", reading->path);
    if (reading->handlers.start)
        reading->handlers.start(reading->handlers.user, local_name(name), attributes);
}

static void on_text(void *user, const XML_Char *text, int length) {
    const Reading *reading = user;
    if (reading->handlers.text)
        reading->handlers.text(reading->handlers.user, text, length);
}

static void on_end(void *user, const XML_Char *name) {
    Reading *reading = user;
    reading->depth--;
    if (reading->handlers.end)
        reading->handlers.end(reading->handlers.user, local_name(name));
}

/* No workbook has one, and its entities could grow without end. */
static void on_doctype(void *user, UNUSED const XML_Char *name, UNUSED const XML_Char *system,
                       UNUSED const XML_Char *public, UNUSED int subset) {
    refuse("%s: the workbook is damaged", ((const Reading *)user)->path);
}

static void free_parser(void *parser) {
    XML_ParserFree(parser);
}

static noreturn void refuse_size(const Package *package) {
    refuse("%s: a part of this workbook unpacks to more than the limit of %d MB; save its sheets as CSV", package->path,
           MOST_SHEET_BYTES >> 20);
}

bool package_read(const Package *package, const char *part, Handlers handlers) {
    unz_file_info64 facts;
    if (unzLocateFile(package->archive, part, 2) != UNZ_OK)
        return false;
    if (unzGetCurrentFileInfo64(package->archive, &facts, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK ||
        unzOpenCurrentFile(package->archive) != UNZ_OK)
        refuse("%s: the workbook is damaged", package->path);
    if (facts.uncompressed_size > MOST_SHEET_BYTES)
        refuse_size(package);
    XML_Parser parser = XML_ParserCreate(NULL);
    Reading reading = {handlers, package->path};
    char *chunk = NEW(package->arena, char, CHUNK);
    if (!parser)
        fail("out of memory");
    arena_defer(package->arena, free_parser, parser);
    XML_SetUserData(parser, &reading);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    for (int64_t size = 1, total = 0; size > 0; total += size) {
        size = unzReadCurrentFile(package->archive, chunk, CHUNK);
        if (total > MOST_SHEET_BYTES)
            refuse_size(package);
        if (size < 0 || total - XML_GetCurrentByteIndex(parser) > 16 * CHUNK ||
            XML_Parse(parser, chunk, (int)size, !size) != XML_STATUS_OK)
            refuse("%s: the workbook is damaged", package->path);
    }
    if (unzCloseCurrentFile(package->archive) != UNZ_OK)
        refuse("%s: the workbook is damaged", package->path);
    return true;
}
