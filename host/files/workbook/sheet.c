/* The cells of one sheet of a workbook. A formula gives the value that was saved with it. */
#include "host/files/workbook/book.h"

enum { MOST_CELL_BYTES = 1 << 17, MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14 };

typedef struct {
    Arena *arena;
    SheetOrder *order;
    Book book;
    /* The shared strings, each with its NUL. */
    char *pool;
    size_t pool_size, pool_room;
    uint32_t *starts;
    int string_count;
    /* The cell or the string that is being read. */
    char text[MOST_CELL_BYTES], type[16];
    size_t length;
    bool collecting, phonetic, formula, date;
    int row, column;
    int64_t bytes;
} Sheet;

static void on_text(void *user, const char *text, int length) {
    Sheet *sheet = user;
    if (!sheet->collecting || sheet->phonetic)
        return;
    if (sheet->length + (size_t)length >= MOST_CELL_BYTES)
        refuse("%s: the workbook is damaged", sheet->order->path);
    memcpy(sheet->text + sheet->length, text, (size_t)length);
    sheet->length += (size_t)length;
}

/* Reads the letters of a reference such as "BC12". */
static int column_of(const char **reference) {
    int column = 0;
    for (; **reference >= 'A' && **reference <= 'Z' && column <= MOST_COLUMNS; ++*reference)
        column = 26 * column + (**reference - 'A' + 1);
    return column;
}

/* One without a reference is the next. */
static void start_cell(Sheet *sheet, const char **attributes) {
    const int column = column_of(&(const char *){attribute(attributes, "r")});
    const long style = strtol(attribute(attributes, "s"), NULL, 10);
    if (column > MOST_COLUMNS || sheet->column == MOST_COLUMNS || (column && column <= sheet->column) || !sheet->row)
        refuse("%s: the workbook is damaged", sheet->order->path);
    sheet->column = column ? column : sheet->column + 1;
    snprintf(sheet->type, sizeof sheet->type, "%s", attribute(attributes, "t"));
    sheet->formula = false;
    sheet->date = style >= 0 && style < sheet->book.style_count && sheet->book.is_date[style];
}

/* `reference` is as in "B2:B3". */
static void add_merged(const Sheet *sheet, const char *reference) {
    const char *end = strchr(reference, ':') ? strchr(reference, ':') + 1 : reference;
    const int left = column_of(&reference), right = column_of(&end);
    const long top = strtol(reference, NULL, 10), bottom = strtol(end, NULL, 10);
    if (left < 1 || right < left || top < 1 || bottom < top || bottom > MOST_ROWS)
        refuse("%s: the workbook is damaged", sheet->order->path);
    APPEND(sheet->order->arena, sheet->order->merged, sheet->order->merged_count,
           ((MergedRange){(int)top, left, (int)bottom, right}));
}

static void on_start(void *user, const char *name, const char **attributes) {
    Sheet *sheet = user;
    sheet->collecting = !strcmp(name, "v") || !strcmp(name, "t");
    sheet->phonetic |= !strcmp(name, "rPh");
    sheet->formula |= !strcmp(name, "f");
    sheet->length = !strcmp(name, "c") || !strcmp(name, "si") ? 0 : sheet->length;
    if (!strcmp(name, "c"))
        start_cell(sheet, attributes);
    if (!strcmp(name, "mergeCell"))
        add_merged(sheet, attribute(attributes, "ref"));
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

/* Programs that cannot calculate store nothing with a formula, or else a zero. */
static SheetCellKind cell_kind(const Sheet *sheet) {
    const bool placeholder = sheet->book.wants_recalculation && (!sheet->length || !strcmp(sheet->text, "0"));
    if (sheet->formula && (placeholder || (!sheet->length && strcmp(sheet->type, "str") != 0)))
        return SHEET_UNCALCULATED;
    const bool number = !*sheet->type || !strcmp(sheet->type, "n");
    return (sheet->date && number) || !strcmp(sheet->type, "d") ? SHEET_DATE : SHEET_PLAIN;
}

static const char *cell_value(const Sheet *sheet) {
    if (!strcmp(sheet->type, "b") && sheet->length)
        return strchr("1tT", *sheet->text) ? "true" : "false";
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
    const SheetCellKind kind = cell_kind(sheet);
    const double number = cell_number(sheet, text) - (kind == SHEET_DATE ? sheet->book.day_of_1970 : 0);
    APPEND(order->arena, order->cells, order->count, ((SheetCell){sheet->row, sheet->column, text, number, kind}));
}

static void on_end(void *user, const char *name) {
    Sheet *sheet = user;
    sheet->collecting = false;
    sheet->phonetic &= strcmp(name, "rPh") != 0;
    sheet->text[sheet->length] = '\0';
    if (!strcmp(name, "si"))
        keep_string(sheet);
    else if (!strcmp(name, "c") && (*cell_value(sheet) || cell_kind(sheet) == SHEET_UNCALCULATED))
        put_cell(sheet, cell_value(sheet));
}

static void convert(Arena *arena, void *argument) {
    Sheet *sheet = NEW(arena, Sheet, 1);
    const Handlers cells = {on_start, on_text, on_end, sheet};
    sheet->arena = arena;
    sheet->order = argument;
    const Package package = package_open(arena, sheet->order->path);
    sheet->book = book_open(&package, sheet->order);
    if (!sheet->order->found)
        return;
    if (sheet->book.strings_part)
        package_read(&package, sheet->book.strings_part, cells);
    sheet->row = sheet->order->count = sheet->order->width = 0;
    if (!sheet->book.sheet_part || !package_read(&package, sheet->book.sheet_part, cells))
        refuse("%s: the workbook is damaged", package.path);
}

static void read_sheet(SheetOrder *order, Task *task) {
    task_run(task, convert, order);
}

__attribute__((visibility("default"))) const WorkbookModule WORKBOOK_SYMBOL = {read_sheet};
