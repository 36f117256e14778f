/* The cells of one sheet of a workbook. A formula gives the value that was saved with it. */
#include "host/core/base/texts.h"
#include "host/files/workbook/module.h"
#include "host/files/workbook/package.h"

enum { MOST_CELL_BYTES = 1 << 17, MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14 };

typedef struct {
    Arena *arena;
    SheetOrder *order;
    const char *relation, *part, *strings_part; /* of the sheet that is wanted */
    bool exact;
    /* The shared strings, each with its NUL. */
    char *pool;
    size_t pool_size, pool_room;
    uint32_t *starts;
    int string_count;
    /* The cell or the string that is being read. */
    char text[MOST_CELL_BYTES], type[16];
    size_t length;
    bool collecting, phonetic, formula;
    int row, column;
    int64_t bytes;
} Sheet;

static bool names_sheet(const char *name, const char *wanted) {
    name += strspn(name, " ");
    if (strncasecmp(name, wanted, strlen(wanted)) != 0)
        return false;
    name += strlen(wanted);
    return !name[strspn(name, " ")] || !strcasecmp(name, ".csv");
}

static void on_sheet_name(void *user, const char *name, const char **attributes) {
    Sheet *sheet = user;
    const bool exact = !strcmp(name, "sheet") && names_sheet(attribute(attributes, "name"), sheet->order->sheet);
    if (exact && sheet->exact)
        refuse("%s: two sheets are called '%s'", sheet->order->path, sheet->order->sheet);
    if (exact || (!strcmp(name, "sheet") && sheet->order->or_first && !sheet->relation &&
                  !find_in_any_case(attribute(attributes, "state"), "hidden")))
        sheet->relation = arena_text(sheet->arena, "%s", attribute(attributes, "id"));
    sheet->exact |= exact;
}

static void on_relation(void *user, UNUSED const char *name, const char **attributes) {
    Sheet *sheet = user;
    const char *target = attribute(attributes, "Target");
    const bool wanted = !sheet->part && !strcmp(attribute(attributes, "Id"), sheet->relation);
    if (wanted || (!sheet->strings_part && strstr(attribute(attributes, "Type"), "/sharedStrings")))
        *(wanted ? &sheet->part : &sheet->strings_part) =
            arena_text(sheet->arena, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
}

static void on_text(void *user, const char *text, int length) {
    Sheet *sheet = user;
    if (!sheet->collecting || sheet->phonetic)
        return;
    if (sheet->length + (size_t)length >= MOST_CELL_BYTES)
        refuse("%s: the workbook is damaged", sheet->order->path);
    memcpy(sheet->text + sheet->length, text, (size_t)length);
    sheet->length += (size_t)length;
}

/* `reference` is as in "BC12", or empty for the next cell. */
static void start_cell(Sheet *sheet, const char *reference, const char *type) {
    int column = 0;
    for (; *reference >= 'A' && *reference <= 'Z' && column <= MOST_COLUMNS; reference++)
        column = 26 * column + (*reference - 'A' + 1);
    if (column > MOST_COLUMNS || sheet->column == MOST_COLUMNS || (column && column <= sheet->column) || !sheet->row)
        refuse("%s: the workbook is damaged", sheet->order->path);
    sheet->column = column ? column : sheet->column + 1;
    snprintf(sheet->type, sizeof sheet->type, "%s", type);
    sheet->formula = false;
}

static void on_start(void *user, const char *name, const char **attributes) {
    Sheet *sheet = user;
    sheet->collecting = !strcmp(name, "v") || !strcmp(name, "t");
    sheet->phonetic |= !strcmp(name, "rPh");
    sheet->formula |= !strcmp(name, "f");
    sheet->length = !strcmp(name, "c") || !strcmp(name, "si") ? 0 : sheet->length;
    if (!strcmp(name, "c"))
        start_cell(sheet, attribute(attributes, "r"), attribute(attributes, "t"));
    if (strcmp(name, "row") != 0)
        return;
    const long row = *attribute(attributes, "r") ? strtol(attribute(attributes, "r"), NULL, 10) : sheet->row + 1;
    if (row <= sheet->row || row > MOST_ROWS)
        refuse("%s: the workbook is damaged", sheet->order->path);
    sheet->row = (int)row;
    sheet->column = 0;
}

static void keep_string(Sheet *sheet) {
    if (sheet->pool_size + sheet->length + 1 > sheet->pool_room)
        sheet->pool =
            arena_resize(sheet->arena, sheet->pool, sheet->pool_room = sheet->pool_size * 3 / 2 + MOST_CELL_BYTES, 1);
    APPEND(sheet->arena, sheet->starts, sheet->string_count, (uint32_t)sheet->pool_size);
    memcpy(sheet->pool + sheet->pool_size, sheet->text, sheet->length + 1);
    sheet->pool_size += sheet->length + 1;
}

static const char *cell_value(const Sheet *sheet) {
    if (sheet->formula && !sheet->length && strcmp(sheet->type, "str") != 0)
        refuse(
            "%s[%s]:%d: a formula was saved without its value; open the workbook in a spreadsheet, and save it again",
            sheet->order->path, sheet->order->sheet, sheet->row);
    if (!strcmp(sheet->type, "b") && sheet->length)
        return *sheet->text == '1' ? "true" : "false";
    if (strcmp(sheet->type, "s") != 0 || !sheet->length)
        return sheet->text;
    const long index = strtol(sheet->text, NULL, 10);
    if (index < 0 || index >= sheet->string_count)
        refuse("%s: the workbook is damaged", sheet->order->path);
    return sheet->pool + sheet->starts[index];
}

static double cell_number(const Sheet *sheet, const char *text) {
    char *end;
    const double number = strtod(text, &end);
    return (!*sheet->type || !strcmp(sheet->type, "n")) && !*end && isfinite(number) ? number : NAN;
}

static void put_cell(Sheet *sheet, const char *value) {
    SheetOrder *order = sheet->order;
    order->width = GREATER(order->width, sheet->column);
    sheet->bytes += 2 * (int64_t)strlen(value) + 2;
    if (sheet->bytes + (int64_t)sheet->row * order->width > MOST_SHEET_BYTES)
        refuse("%s[%s]:%d: the sheet unpacks to more than the limit of %d MB; save it as CSV", order->path,
               order->sheet, sheet->row, MOST_SHEET_BYTES >> 20);
    char *text = arena_copy(order->arena, value, strlen(value));
    for (char *line_end = text; (line_end = strpbrk(line_end, "\r\n")) != NULL;)
        *line_end = ' ';
    APPEND(order->arena, order->cells, order->count,
           ((SheetCell){sheet->row, sheet->column, text, cell_number(sheet, text)}));
}

static void on_end(void *user, const char *name) {
    Sheet *sheet = user;
    sheet->collecting = false;
    sheet->phonetic &= strcmp(name, "rPh") != 0;
    sheet->text[sheet->length] = '\0';
    if (!strcmp(name, "si"))
        keep_string(sheet);
    else if (!strcmp(name, "c") && *cell_value(sheet))
        put_cell(sheet, cell_value(sheet));
}

static void convert(Arena *arena, void *argument) {
    Sheet *sheet = NEW(arena, Sheet, 1);
    const Handlers cells = {on_start, on_text, on_end, sheet};
    sheet->arena = arena;
    sheet->order = argument;
    const Package package = package_open(arena, sheet->order->path);
    if (!package_read(&package, "xl/workbook.xml", (Handlers){on_sheet_name, .user = sheet}))
        refuse("%s: this is not an .xlsx workbook; in the spreadsheet, choose File > Save As > \"Excel Workbook\"",
               package.path);
    if (!sheet->relation)
        return;
    package_read(&package, "xl/_rels/workbook.xml.rels", (Handlers){on_relation, .user = sheet});
    if (sheet->strings_part)
        package_read(&package, sheet->strings_part, cells);
    sheet->row = sheet->order->count = sheet->order->width = 0;
    if (!sheet->part || !package_read(&package, sheet->part, cells))
        refuse("%s: the workbook is damaged", package.path);
    sheet->order->found = true;
}

static void read_sheet(SheetOrder *order, Task *task) {
    task_run(task, convert, order);
}

__attribute__((visibility("default"))) const WorkbookModule WORKBOOK_SYMBOL = {read_sheet};
