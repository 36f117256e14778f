#include "host/files/text/table.h"

#include "host/core/base/modules.h"
#include "host/files/workbook/module.h"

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

static TableSource sheet_source(Arena *arena, const char *path, const char *name, bool or_first) {
    const char *why_not = "this stressgrid was built without workbooks (STRESSGRID_WORKBOOKS); save each sheet as CSV";
    const WorkbookModule *module =
        HAS_WORKBOOKS ? module_symbol(arena, WORKBOOK_FILE, SYMBOL_TEXT(WORKBOOK_SYMBOL), &why_not) : NULL;
    if (!module)
        fail("%s: no workbook can be read: %s", path, why_not);
    Task *task = NEW(arena, Task, 1);
    SheetOrder sheet = {arena, path, name, or_first};
    module->read(&sheet, task);
    task_collect(task);
    TableSource source = {or_first ? path : arena_text(arena, "%s[%s]", path, name), sheet_hash(arena, &sheet),
                          sheet.found, .width = sheet.width};
    for (const SheetCell *cell = sheet.cells; cell < sheet.cells + sheet.count; cell++)
        source_put(arena, &source, cell->row, cell->column - 1, cell->text, cell->number);
    return source;
}

TableSource read_sheet(Arena *arena, const char *path, const char *sheet) {
    return sheet_source(arena, path, sheet, false);
}

TableSource read_table_file(Arena *arena, const char *path) {
    if (!is_workbook(path)) {
        const Bytes text = read_file(arena, path, MOST_TABLE_BYTES);
        return (TableSource){path, sha256_hex(arena, text.bytes, text.size), true, text};
    }
    const TableSource source = sheet_source(arena, path, stem_of(arena, path), true);
    if (!source.found)
        refuse("%s: the workbook has no sheet", path);
    return source;
}
