#include "host/output/point_cells.h"

#include "host/base/csv_out.h"
#include "host/base/limits.h"
#include "host/base/number.h"

#include <string.h>

enum { MOST_WRITTEN_ONCE = 4096 };

static const char *cell_text(Scope *scope, const Axis *axis, int step) {
    if (axis->labels)
        return csv_name(scope, axis->labels[step]);
    char *text = NEW(scope, char, NUMBER_SIZE + 1);
    write_number(text, axis->values[step]);
    return text;
}

PointCells point_cells(Scope *scope, const Grid *grid) {
    PointCells cells = {.grid = grid};
    for (int a = 0; a < grid->axis_count; a++) {
        const Axis *axis = &grid->axes[a];
        size_t longest = axis->labels ? 0 : NUMBER_SIZE;
        cells.labels[a] =
            axis->labels || axis->count <= MOST_WRITTEN_ONCE ? NEW(scope, const char *, axis->count) : NULL;
        for (int step = 0; cells.labels[a] && step < axis->count; step++) {
            cells.labels[a][step] = cell_text(scope, axis, step);
            longest = GREATER(longest, strlen(cells.labels[a][step]));
        }
        cells.most_bytes += longest + 1;
    }
    return cells;
}

char *write_axis_cell(const PointCells *cells, int axis, int step, char *out) {
    out = cells->labels[axis] ? stpcpy(out, cells->labels[axis][step])
                              : write_number(out, cells->grid->axes[axis].values[step]);
    *out = ',';
    return out + 1;
}

void put_axis_headings(FILE *stream, const Grid *grid, int skipped) {
    for (int a = 0; a < grid->axis_count; a++)
        if (a != skipped)
            fprintf(stream, "%s,", grid->axes[a].name);
}

void put_point(FILE *stream, const PointCells *cells, int64_t point, int skipped) {
    char text[2 * MOST_NAME_BYTES + 8];
    for (int a = 0; a < cells->grid->axis_count; a++)
        if (a != skipped)
            fwrite(text, 1, (size_t)(write_axis_cell(cells, a, step_of(&cells->grid->axes[a], point), text) - text),
                   stream);
}
