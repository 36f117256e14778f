#include "host/files/workbook/book.h"

#include "host/core/base/texts.h"

enum { DAY_OF_1970 = 25569, DAY_OF_1970_FROM_1904 = 24107, MOST_FORMATS = 1 << 16 };

typedef struct {
    Arena *arena;
    SheetOrder *order;
    Book book;
    const char *folder; /* of the part whose relationships are being read */
    const char *book_part, *styles_part, *relation;
    bool exact, in_cell_styles;
    bool date_formats[MOST_FORMATS];
} Reading;

static bool names_sheet(const char *name, const char *wanted) {
    name += strspn(name, " ");
    if (strncasecmp(name, wanted, strlen(wanted)) != 0)
        return false;
    name += strlen(wanted);
    return !name[strspn(name, " ")] || !strcasecmp(name, ".csv");
}

static void add_sheet(Reading *reading, const char **attributes) {
    SheetOrder *order = reading->order;
    const char *name = arena_text(order->arena, "%s", attribute(attributes, "name"));
    const bool exact = names_sheet(name, order->sheet);
    if (exact && reading->exact)
        refuse("%s: two sheets are called '%s'", order->path, order->sheet);
    if (exact || (order->or_first && !order->found && !find_in_any_case(attribute(attributes, "state"), "hidden"))) {
        reading->relation = arena_text(reading->arena, "%s", attribute(attributes, "id"));
        order->found = name;
    }
    reading->exact |= exact;
    APPEND(order->arena, order->names, order->name_count, name);
}

static bool is_set(const char **attributes, const char *name) {
    return !strcmp(attribute(attributes, name), "1") || !strcmp(attribute(attributes, name), "true");
}

static void on_book(void *user, const char *name, const char **attributes) {
    Reading *reading = user;
    if (!strcmp(name, "sheet"))
        add_sheet(reading, attributes);
    if (!strcmp(name, "calcPr"))
        reading->book.wants_recalculation = is_set(attributes, "fullCalcOnLoad");
    if (!strcmp(name, "workbookPr") && is_set(attributes, "date1904"))
        reading->book.day_of_1970 = DAY_OF_1970_FROM_1904;
}

/* A target is taken from the folder of the part that names it, unless it starts with a slash. */
static const char *part_at(Arena *arena, const char *folder, const char *target) {
    for (; !strncmp(target, "./", 2) || !strncmp(target, "../", 3); target = strchr(target, '/') + 1)
        folder = target[1] == '.' ? folder_of(arena, folder) : folder;
    return *target == '/' ? arena_text(arena, "%s", target + 1) : join_path(arena, folder, target);
}

static void on_relation(void *user, UNUSED const char *name, const char **attributes) {
    Reading *reading = user;
    const char *type = strrchr(attribute(attributes, "Type"), '/'), **part = NULL;
    if (reading->relation && !strcmp(attribute(attributes, "Id"), reading->relation))
        part = &reading->book.sheet_part;
    else if (type && !strcmp(type, "/officeDocument"))
        part = &reading->book_part;
    else if (type && !strcmp(type, "/sharedStrings"))
        part = &reading->book.strings_part;
    else if (type && !strcmp(type, "/styles"))
        part = &reading->styles_part;
    if (part && !*part)
        *part = part_at(reading->arena, reading->folder, attribute(attributes, "Target"));
}

/* Letters in quotes or brackets, or after an escape, are not codes: 0 "m" and [Red]0 are amounts. */
static bool shows_date(const char *format) {
    bool calendar = false;
    for (const char *end; *format && *format != ';'; format++) {
        if (strchr("\"[", *format) && (end = strchr(format + 1, *format == '[' ? ']' : '"')) != NULL)
            format = end;
        else if (strchr("\\_*", *format) && format[1])
            format++;
        else if (strchr("#?", *format))
            return false;
        else
            calendar |= strchr("dDmMyYhH", *format) != NULL;
    }
    return calendar;
}

static void on_style(void *user, const char *name, const char **attributes) {
    Reading *reading = user;
    const uint16_t id = (uint16_t)strtol(attribute(attributes, "numFmtId"), NULL, 10);
    const bool built_in = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    reading->in_cell_styles |= !strcmp(name, "cellXfs");
    if (!strcmp(name, "numFmt") && !reading->in_cell_styles)
        reading->date_formats[id] = shows_date(attribute(attributes, "formatCode"));
    if (!strcmp(name, "xf") && reading->in_cell_styles)
        APPEND(reading->arena, reading->book.is_date, reading->book.style_count, built_in || reading->date_formats[id]);
}

Book book_open(const Package *package, SheetOrder *order) {
    Arena *arena = package->arena;
    Reading *reading = MAKE(arena, Reading, arena, order, {.day_of_1970 = DAY_OF_1970}, ".");
    package_read(package, "_rels/.rels", (Handlers){on_relation, .user = reading});
    const char *part = reading->book_part ? reading->book_part : "xl/workbook.xml";
    if (!package_read(package, part, (Handlers){on_book, .user = reading}))
        refuse("%s: this is not an .xlsx workbook; in the spreadsheet, choose File > Save As > \"Excel Workbook\"",
               package->path);
    reading->folder = folder_of(arena, part);
    package_read(package, join_path(arena, reading->folder, arena_text(arena, "_rels/%s.rels", name_of(arena, part))),
                 (Handlers){on_relation, .user = reading});
    if (order->found && reading->styles_part)
        package_read(package, reading->styles_part, (Handlers){on_style, .user = reading});
    return reading->book;
}
