/* The reader of workbooks. A mutated archive would fail its checksum, so form feeds divide an input into the parts. */
#include "host/files/workbook/module.h"

#include <minizip/zip.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

extern const WorkbookModule WORKBOOK_SYMBOL;

static void pack(const char *path, const uint8_t *data, const uint8_t *end) {
    static const char *const parts[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/strings.xml",
                                        "xl/sheet.xml"};
    zipFile archive = zipOpen(path, APPEND_STATUS_CREATE);
    for (int k = 0; k < LENGTH(parts) && data < end; k++) {
        const uint8_t *next = memchr(data, '\f', (size_t)(end - data));
        zipOpenNewFileInZip(archive, parts[k], NULL, NULL, 0, NULL, 0, NULL, 0, 0);
        zipWriteInFileInZip(archive, data, (unsigned)((next ? next : end) - data));
        zipCloseFileInZip(archive);
        data = next ? next + 1 : end;
    }
    zipClose(archive, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Task task;
    const int file = memfd_create("workbook", 0);
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    pack(path, data, data + size);
    SheetOrder order = {arena_root(), path, "banks", true};
    WORKBOOK_SYMBOL.read(&order, &task);
    arena_close(order.arena);
    close(file);
    if (task.outcome.status == STATUS_FAILED)
        abort();
    return 0;
}
