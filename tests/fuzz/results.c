/* The reader of stored results, which `plot` and `--resume` use, on a table of two axes and two outputs. */
#include "host/core/base/errors.h"
#include "host/files/disk/files.h"
#include "host/files/results/writer.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { AXES = 2, OUTPUTS = 2, POINTS = 5 };

static void read_results(Arena *arena, void *argument) {
    const Grid grid = {.axis_count = AXES, .columns = (Column[OUTPUTS]){{0}}, .column_count = OUTPUTS};
    Reader *reader = csv_reader(arena, &grid, arena_text(arena, "/proc/self/fd/%d", *(int *)argument));
    double values[OUTPUTS + 1];
    for (int point = 0; point < POINTS; point += 2) {
        reader->read(reader, point, values);
        if (!(values[OUTPUTS] >= POINT_OK && values[OUTPUTS] <= POINT_INVALID))
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Outcome outcome;
    int file = memfd_create("results", 0);
    if (file < 0 || os_write_at(file, data, size, 0) != 0 ||
        attempt(NULL, read_results, &file, &outcome, NULL) == STATUS_FAILED)
        abort();
    close(file);
    return 0;
}
