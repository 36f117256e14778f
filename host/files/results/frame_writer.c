/* A reducer's table that grows with the grid. */
#include "host/files/disk/csv_out.h"
#include "host/files/disk/files.h"
#include "host/files/results/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    Writer base;
    Scope *scope;
    Frame *frame;
    const char *path;
    int file;
} FrameWriter;

int open_growing(Scope *scope, Writer *writer, const char *path, int64_t size, const char *header) {
    const int file = open_file(scope, path, O_WRONLY | O_CREAT);
    const size_t added = size ? 0 : strlen(header);
    if (lseek(file, 0, SEEK_END) < size)
        refuse("%s is shorter than its checkpoint says, so the run cannot be resumed; start again with --force", path);
    require_written(path, ftruncate(file, size) == 0 ? write_at(file, header, added, 0) : errno);
    writer->size = size + (int64_t)added;
    return file;
}

static void open_table(Writer *base, const char *path, int64_t size) {
    FrameWriter *writer = (FrameWriter *)base;
    writer->path = path;
    writer->file =
        open_growing(writer->scope, base, path, size, frame_text(writer->scope, writer->frame, put_headings).bytes);
}

static void add(Writer *base, const Batch *batch) {
    FrameWriter *writer = (FrameWriter *)base;
    Scope *scratch = scope_child(writer->scope);
    const Bytes text = frame_text(scratch, writer->frame, put_rows);
    (void)batch;
    require_written(writer->path, write_at(writer->file, text.bytes, text.size, base->size));
    base->size += (int64_t)text.size;
    writer->frame->rows = 0;
    scope_close(scratch);
}

Writer *frame_writer(Scope *scope, Frame *frame) {
    FrameWriter *writer = NEW(scope, FrameWriter, 1);
    *writer = (FrameWriter){
        {scope_text(scope, "%s.csv", frame->name), .open = open_table, .add = add, .reduced = true}, scope, frame};
    return &writer->base;
}
