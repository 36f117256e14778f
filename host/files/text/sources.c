#include "host/files/text/sources.h"

#include "host/core/base/limits.h"
#include "host/core/base/modules.h"
#include "host/files/workbook/module.h"

#include <string.h>
#include <strings.h>

bool is_workbook(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (!strcasecmp(dot, ".xlsx") || !strcasecmp(dot, ".xlsm")) && file_exists(path) && !is_folder(path);
}

static Bytes convert(Scope *scope, const char *path, const char *sheet, bool or_first) {
    const char *why_not;
    const WorkbookModule *module = module_symbol(scope, WORKBOOK_FILE, SYMBOL_TEXT(WORKBOOK_SYMBOL), &why_not);
    if (!module)
        fail("%s: no workbook can be read: %s", path, why_not);
    MemoryFile *file = memory_open(scope);
    Errand *errand = NEW(scope, Errand, 1);
    SheetOrder order = {path, sheet, or_first, file->stream};
    module->read(&order, errand);
    errand_collect(errand);
    return order.found ? memory_close(file) : (Bytes){0};
}

Bytes read_sheet(Scope *scope, const char *path, const char *sheet) {
    return convert(scope, path, sheet, false);
}

Bytes read_table_file(Scope *scope, const char *path) {
    const Bytes text =
        is_workbook(path) ? convert(scope, path, stem_of(scope, path), true) : read_file(scope, path, MOST_TABLE_BYTES);
    if (!text.bytes)
        refuse("%s: the workbook has no sheet", path);
    return text;
}
