#include "host/pictures/common/drawing.h"

#include "host/core/base/sparse.h"
#include "host/core/base/texts.h"

int place_among(const double *sorted, int count, double value) {
    int below = 0;
    for (int above = count; above - below > 1;)
        *(sorted[(below + above) / 2] <= value ? &below : &above) = (below + above) / 2;
    return below;
}

Levels levels_of(Arena *arena, const Field *field, int rows) {
    Levels levels = {field, NEW(arena, double, rows + 1), 1, NEW(arena, int, rows)};
    int changes = 0;
    if (!field || !rows)
        return (Levels){NULL, levels.values, 1, levels.of_row};
    for (int k = 0; k < rows; k++)
        if (!k || field->values[k] != field->values[k - 1])
            levels.values[changes++] = isnan(field->values[k]) ? 0 : field->values[k];
    sort_numbers(levels.values, (size_t)changes);
    for (int k = 1; k < changes; k++)
        if (levels.values[k] != levels.values[levels.count - 1])
            levels.values[levels.count++] = levels.values[k];
    for (int k = 0; k < rows; k++)
        levels.of_row[k] = place_among(levels.values, levels.count, field->values[k]);
    return levels;
}

const char *level_text(Arena *arena, const Levels *levels, int level) {
    if (!levels->field || (levels->field->labelled && !levels->field->labels.count))
        return "";
    return levels->field->labelled ? levels->field->labels.items[(int)levels->values[level]]
                                   : short_number(arena, levels->values[level]);
}
