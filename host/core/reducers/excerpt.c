#include "host/core/reducers/excerpt.h"

static int64_t count_below(const int64_t *points, int64_t count, int64_t point) {
    int64_t low = 0;
    while (low < count) {
        const int64_t middle = low + (count - low) / 2;
        if (points[middle] < point)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

int positions_among(const int64_t *points, int64_t total, int64_t first, int count, int32_t *positions,
                    int64_t *skipped) {
    *skipped = count_below(points, total, first);
    const int found = (int)(count_below(points, total, first + count) - *skipped);
    for (int k = 0; positions && k < found; k++)
        positions[k] = (int32_t)(points[*skipped + k] - first);
    return found;
}

static Excerpt merged(Arena *arena, const Excerpt *old, const Grid *grid, const Slice *slice) {
    const int64_t more = slice_points(slice, grid);
    Excerpt all = {NEW(arena, int64_t, old->count + more), 0, old->width};
    int64_t from = 0;
    for (int64_t k = 0; k <= more; k++) {
        const int64_t point = k < more ? slice_point(slice, grid, k) : INT64_MAX;
        for (; from < old->count && old->points[from] <= point; from++)
            if (old->points[from] < point)
                all.points[all.count++] = old->points[from];
        if (k < more)
            all.points[all.count++] = point;
    }
    return all;
}

Excerpt excerpt_of(Arena *arena, const Grid *grid, const Slice *slices, int count) {
    Excerpt excerpt = {.width = grid->column_count + 1};
    Arena *latest = NULL;
    for (int k = 0; k < count; k++) {
        if (k && !memcmp(&slices[k], &slices[k - 1], sizeof *slices))
            continue;
        Arena *next = arena_child(arena);
        excerpt = merged(next, &excerpt, grid, &slices[k]);
        arena_close(latest);
        latest = next;
    }
    return excerpt;
}

const double *excerpt_row(const Excerpt *excerpt, int64_t point) {
    const int64_t at = count_below(excerpt->points, excerpt->count, point);
    return at < excerpt->count && excerpt->points[at] == point ? excerpt->values + at * excerpt->width : NULL;
}

typedef struct {
    Reducer base;
    Excerpt *excerpt;
} Picker;

static int wants(const Reducer *base, int64_t first, int count, int32_t *positions) {
    const Excerpt *excerpt = ((const Picker *)base)->excerpt;
    return positions_among(excerpt->points, excerpt->count, first, count, positions, &(int64_t){0});
}

static void add(Reducer *base, const Batch *batch) {
    const Grid *grid = &base->setup.plan->grid;
    const Excerpt *excerpt = ((Picker *)base)->excerpt;
    int64_t from;
    const int count = positions_among(excerpt->points, excerpt->count, batch->first, batch->count, NULL, &from);
    for (int64_t k = from; k < from + count; k++)
        for (int c = 0; c < excerpt->width; c++)
            base->state[k * excerpt->width + c] =
                batch_column(batch, result_at(grid, c))[excerpt->points[k] - batch->first];
}

static void finish(Reducer *base, UNUSED Findings *findings) {
    ((Picker *)base)->excerpt->values = base->state;
}

Reducer *excerpt_reducer(Arena *arena, Excerpt *excerpt) {
    const size_t size = (size_t)excerpt->count * (size_t)excerpt->width;
    return &MAKE(arena, Picker, {.state_size = size, .wants = wants, .add = add, .finish = finish}, excerpt)->base;
}
