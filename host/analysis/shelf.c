#include "host/analysis/shelf.h"

#include "host/base/files.h"
#include "host/base/report.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

void require_shelved(const char *folder, int error) {
    if (error)
        fail("%s: cannot write a working file there: %s", folder, strerror(error));
}

Shelf shelf_new(Scope *scope, int64_t lines, const char *folder, ShelfFile *file) {
    const Shelf in_memory = {lines, 0, -1, NEW(scope, double, LESSER(lines, SHELF_POINTS))};
    if (lines <= SHELF_POINTS)
        return in_memory;
    if (file->descriptor < 0) {
        const char *path = join_path(scope, folder, "working.partial");
        file->descriptor = open_file(scope, path, O_RDWR | O_CREAT | O_TRUNC);
        remove_if_present(path);
    }
    const Shelf on_disk = {lines, file->size, file->descriptor, in_memory.values};
    file->size += lines * (int64_t)sizeof(double);
    require_shelved(folder, ftruncate(file->descriptor, file->size) == 0 ? 0 : errno);
    return on_disk;
}

static int transfer(const Shelf *shelf, int64_t first, int count, bool writing) {
    for (int64_t done = 0, part; shelf->file >= 0 && done < count; done += part) {
        const int64_t line = (first + done) % shelf->lines, offset = shelf->offset + line * (int64_t)sizeof(double);
        part = LESSER(count - done, shelf->lines - line);
        const size_t size = (size_t)part * sizeof(double);
        const int error = writing ? write_at(shelf->file, shelf->values + done, size, offset)
                                  : (pread(shelf->file, shelf->values + done, size, offset) == (ssize_t)size ? 0 : EIO);
        if (error)
            return error;
    }
    return 0;
}

int shelf_take(const Shelf *shelf, int64_t first, int count, int64_t *at) {
    *at = shelf->file < 0 ? first % shelf->lines : 0;
    return transfer(shelf, first, count, false);
}

int shelf_return(const Shelf *shelf, int64_t first, int count) {
    return transfer(shelf, first, count, true);
}
