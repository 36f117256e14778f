/* A reducer's table that grows with the grid. */
#include "host/files/disk/csv_out.h"
#include "host/files/results/writer.h"

typedef struct {
    Writer base;
    Arena *arena;
    Frame *frame;
    const char *path;
    int file;
} FrameWriter;

int open_growing(Arena *arena, Writer *writer, const char *path, int64_t size, const char *header) {
    const int file = open_file(arena, path, OPEN_OR_CREATE);
    const size_t added = size ? 0 : strlen(header);
    if (os_file_facts(path).size < size)
        refuse("%s is shorter than its checkpoint says, so the run cannot be resumed; start again with --force", path);
    require_written(path, os_truncate(file, size));
    require_written(path, os_write_at(file, header, added, 0));
    writer->size = size + (int64_t)added;
    return file;
}

static void open_table(Writer *base, const char *path, int64_t size) {
    FrameWriter *writer = (FrameWriter *)base;
    writer->path = path;
    writer->file =
        open_growing(writer->arena, base, path, size, frame_text(writer->arena, writer->frame, put_headings).bytes);
}

static void add(Writer *base, UNUSED const Batch *batch) {
    FrameWriter *writer = (FrameWriter *)base;
    SCRATCH(scratch, writer->arena);
    const Bytes text = frame_text(scratch, writer->frame, put_rows);
    require_written(writer->path, os_write_at(writer->file, text.bytes, text.size, base->size));
    base->size += (int64_t)text.size;
    writer->frame->rows = 0;
}

Writer *frame_writer(Arena *arena, Frame *frame) {
    return &MAKE(arena, FrameWriter,
                 {arena_text(arena, "%s.csv", frame->name), .open = open_table, .add = add, .reduced = true}, arena,
                 frame)
                ->base;
}
