/* A sheet of a workbook, as its author sees it. */
#include "host/files/text/table.h"

#include "host/core/base/modules.h"
#include "host/files/workbook/module.h"

#include <utf8proc.h>

bool is_workbook(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (!strcasecmp(dot, ".xlsx") || !strcasecmp(dot, ".xlsm")) && file_exists(path) && !is_folder(path);
}

static void put_repeated(FILE *out, char letter, int count) {
    for (; count > 0; count--)
        fputc(letter, out);
}

/* Stored runs know a sheet by the hash of this text: CSV, with every cell in quotes. */
static const char *sheet_hash(Arena *arena, const SheetOrder *sheet) {
    MemoryFile *file = memory_open(arena);
    int row = 1, column = 1;
    for (const SheetCell *cell = sheet->cells; cell < sheet->cells + sheet->count; cell++) {
        if (cell->row > row) {
            put_repeated(file->stream, ',', cell > sheet->cells ? sheet->width - column : 0);
            put_repeated(file->stream, '\n', cell->row - row);
            row = cell->row;
            column = 1;
        }
        put_repeated(file->stream, ',', cell->column - column);
        column = cell->column;
        fputc('"', file->stream);
        for (const char *letter = cell->text; *letter; letter++)
            put_repeated(file->stream, *letter, 1 + (*letter == '"'));
        fputc('"', file->stream);
    }
    put_repeated(file->stream, ',', sheet->width - column);
    fputc('\n', file->stream);
    const Bytes text = memory_close(file);
    return sha256_hex(arena, text.bytes, text.size);
}

/* A workbook writes a control character as in _x000D_. */
static const char *unescaped(Arena *arena, const char *text) {
    enum { ESCAPE = 7 };
    if (!strstr(text, "_x"))
        return text;
    char *plain = arena_text(arena, "%s", text), *out = plain;
    while (*text) {
        const bool escape =
            !strncmp(text, "_x", 2) && strspn(text + 2, "0123456789ABCDEFabcdef") == 4 && text[6] == '_';
        const int32_t letter = escape ? (int32_t)strtol(text + 2, NULL, 16) : 0;
        if (escape && utf8proc_codepoint_valid(letter)) {
            out += utf8proc_encode_char(GREATER(letter, ' '), (uint8_t *)out);
            text += ESCAPE;
        } else {
            *out++ = *text++;
        }
    }
    *out = '\0';
    return plain;
}

/* As in 2015-01-31, by Fliegel and Van Flandern's formulas. */
static const char *date_text(Arena *arena, double days_from_1970) {
    int64_t left = (int64_t)floor(days_from_1970) + 2440588 + 68569;
    const int64_t centuries = 4 * left / 146097;
    left -= (146097 * centuries + 3) / 4;
    const int64_t years = 4000 * (left + 1) / 1461001;
    left += 31 - 1461 * years / 4;
    const int64_t months = 80 * left / 2447;
    return arena_text(arena, "%04d-%02d-%02d", (int)(100 * (centuries - 49) + years + months / 11),
                      (int)(months + 2 - 12 * (months / 11)), (int)(left - 2447 * months / 80));
}

/* As in BC12. */
static const char *reference_of(Arena *arena, int row, int column) {
    const char *text = arena_text(arena, "%d", row);
    for (; column > 0; column = (column - 1) / 26)
        text = arena_text(arena, "%c%s", 'A' + (column - 1) % 26, text);
    return text;
}

static void put_cell(Arena *arena, TableSource *source, const SheetCell *cell) {
    const bool date = cell->kind == SHEET_DATE;
    if (cell->kind == SHEET_PLAIN) {
        const bool whole = cell->number == floor(cell->number) && strpbrk(cell->text, "eE");
        const char *text = whole ? exact_text(arena, cell->number) : unescaped(arena, cell->text);
        source_put(arena, source, cell->row, cell->column - 1, text, cell->number);
        return;
    }
    const char *text = fabs(cell->number) < 2e6 ? date_text(arena, cell->number) : cell->text;
    source_put(arena, source, cell->row, cell->column - 1, date ? text : NO_VALUE, NAN);
    Row *row = source->count ? &source->rows[source->count - 1] : NULL;
    if (!row || row->line != cell->row)
        return;
    row->faults = row->faults ? row->faults : NEW(arena, const char *, row->count);
    row->faults[cell->column - 1] = arena_text(
        arena, "in cell %s is %s", reference_of(arena, cell->row, cell->column),
        date ? "a date, where a number is needed; change the cell's format, or its value"
             : "a formula that was saved without its value; open the workbook in a spreadsheet, and save it again");
}

static int compare_line(const void *line, const void *row) {
    return *(const int *)line - ((const Row *)row)->line;
}

/* Each cell of a range gets the very text of its first. A row that has nothing of its own stays empty. */
static void fill_merged(Arena *arena, const TableSource *source, const MergedRange *range, int64_t *filled) {
    const Row *first =
        source->count ? bsearch(&range->top, source->rows, (size_t)source->count, sizeof(Row), compare_line) : NULL;
    const int left = range->left - 1;
    if (!first || left >= source->width || !*first->cells[left])
        return;
    for (Row *row = (Row *)first; row < source->rows + source->count && row->line <= range->bottom; row++)
        for (int k = left; k < LESSER(range->right, source->width); k++) {
            if (++*filled > (int64_t)source->count * source->width)
                refuse("%s: the workbook is damaged: its merged ranges overlap", source->path);
            row->cells[k] = first->cells[left];
            row->numbers[k] = first->numbers[left];
            row->faults = row->faults || !first->faults ? row->faults : NEW(arena, const char *, row->count);
            if (row->faults)
                row->faults[k] = first->faults ? first->faults[left] : NULL;
        }
}

static TableSource sheet_source(SheetOrder *sheet, const char *place) {
    Arena *arena = sheet->arena;
    const char *why_not = "this stressgrid was built without workbooks (STRESSGRID_WORKBOOKS); save each sheet as CSV";
    const WorkbookModule *module =
        HAS_WORKBOOKS ? module_symbol(arena, WORKBOOK_FILE, SYMBOL_TEXT(WORKBOOK_SYMBOL), &why_not) : NULL;
    if (!module)
        fail("%s: no workbook can be read: %s", sheet->path, why_not);
    Task *task = NEW(arena, Task, 1);
    int64_t filled = 0;
    module->read(sheet, task);
    task_collect(task);
    TableSource source = {place, sheet_hash(arena, sheet), sheet->found != NULL, .width = sheet->width};
    for (int k = 0; k < sheet->name_count; k++)
        names_add(arena, &source.sheets, sheet->names[k]);
    for (int k = 0; k < sheet->count; k++)
        put_cell(arena, &source, &sheet->cells[k]);
    for (int k = 0; k < sheet->merged_count; k++)
        fill_merged(arena, &source, &sheet->merged[k], &filled);
    return source;
}

TableSource read_sheet(Arena *arena, const char *path, const char *sheet) {
    return sheet_source(&(SheetOrder){arena, path, sheet}, arena_text(arena, "%s[%s]", path, sheet));
}

TableSource read_table_file(Arena *arena, const char *path, const char *sheet) {
    if (!is_workbook(path)) {
        const Bytes text = read_file(arena, path, MOST_TABLE_BYTES);
        return (TableSource){path, sha256_hex(arena, text.bytes, text.size), true, text};
    }
    SheetOrder order = {arena, path, sheet ? sheet : stem_of(arena, path), !sheet};
    const TableSource source = sheet_source(&order, path);
    if (!source.found && sheet)
        refuse("%s: there is no sheet '%s'%s", path, sheet, names_hint(arena, &source.sheets, sheet));
    if (!source.found)
        refuse("%s: the workbook has no sheet", path);
    inform("%s: read the sheet '%s'%s%s", path, order.found, source.sheets.count > 1 ? ", of " : "",
           source.sheets.count > 1 ? names_quoted(arena, &source.sheets, 8) : "");
    return source;
}

/* The row's one text, if it has no other cell among the table's; empty if it has none; otherwise NULL. */
static const char *lone_text(const Row *row, int width) {
    const char *text = "";
    for (int k = 0; k < width; k++) {
        if (*row->cells[k] && (!isnan(row->numbers[k]) || (*text && row->cells[k] != text)))
            return NULL;
        text = *row->cells[k] ? row->cells[k] : text;
    }
    return text;
}

/* Directly under the table, a lone text may be a bank whose figures are missing. */
static bool reads_as_note(const char *text) {
    return !*text || strchr("*([", *text) || strstr(text, ": ") || !strncasecmp(text, "source", strlen("source")) ||
           !strncasecmp(text, "note", strlen("note"));
}

static void drop_footnotes(Table *table) {
    const int width = table->header.count;
    int first = table->count;
    while (width > 1 && first > 1 && lone_text(&table->rows[first - 1], width))
        first--;
    while (first < table->count && table->rows[first].line == table->rows[first - 1].line + 1 &&
           !reads_as_note(lone_text(&table->rows[first], width)))
        first++;
    if (first < table->count)
        inform("%s:%d: from here on the sheet has only notes, as in '%.60s', which are passed over", table->path,
               table->rows[first].line, lone_text(&table->rows[first], width));
    table->count = first;
}

void pass_over_notes(Table *table) {
    char **headings = table->header.cells;
    const char *stray = NULL;
    int kept = 0;
    /* A heading that is merged over several columns belongs to the first. */
    for (int k = table->header.count - 1; k > 0; k--)
        headings[k] += headings[k] == headings[k - 1] ? strlen(headings[k]) : 0;
    for (Row *row = table->rows; row < table->rows + table->count; row++) {
        for (int k = table->header.count; k < row->count && !stray; k++)
            if (*row->cells[k] && row->cells[k] != row->cells[k - 1])
                stray = reference_of(table->arena, row->line, k + 1);
        row->count = table->header.count;
        if (!lone_text(row, row->count) || *lone_text(row, row->count))
            table->rows[kept++] = *row;
    }
    table->count = kept;
    if (stray)
        inform("%s: cells to the right of the last heading, such as %s, are passed over", table->path, stray);
    drop_footnotes(table);
}
