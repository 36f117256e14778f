/* The counts of each status, the headline output's range, and its steepest cliff: the largest change between
 * neighbouring points. */
#include "host/analysis/shelf.h"
#include "host/analysis/sink.h"

typedef struct {
    double value, other;
    int64_t point;
} Record;

typedef struct {
    Sink base;
    SinkSetup setup;
    const Grid *grid;
    const Column *column;
    int64_t statuses[POINT_INVALID + 1];
    Record least, most, cliffs[MOST_AXES];
    Shelf shelves[MOST_AXES];
} Extremes;

static bool has_neighbours(const Axis *axis) {
    return !axis->labels && axis->count > 1 && axis->slot != PARAM_DRAW && axis->slot != PARAM_NETWORK_SEED;
}

static void start(Sink *base) {
    Extremes *extremes = (Extremes *)base;
    ShelfFile file = {-1, 0};
    for (int a = 0; a < extremes->grid->axis_count; a++)
        if (has_neighbours(&extremes->grid->axes[a]))
            extremes->shelves[a] =
                shelf_new(extremes->setup.scope, extremes->grid->axes[a].stride, extremes->setup.folder, &file);
}

static void look_for_cliff(Extremes *extremes, int a, const double *values, int64_t first, int count) {
    const Axis *axis = &extremes->grid->axes[a];
    const Shelf *shelf = &extremes->shelves[a];
    Record *cliff = &extremes->cliffs[a];
    Walk walk = {0, first % axis->stride, step_of(axis, first)};
    require_shelved(extremes->setup.folder, shelf_take(shelf, first, count, &walk.at));
    for (int k = 0; k < count; k++, walk_on(&walk, shelf, axis->count)) {
        if (walk.step && fabs(values[k] - shelf->values[walk.at]) > fabs(cliff->value - cliff->other))
            *cliff = (Record){values[k], shelf->values[walk.at], first + k};
        shelf->values[walk.at] = values[k];
    }
    require_shelved(extremes->setup.folder, shelf_return(shelf, first, count));
}

static void add(Sink *base, const Batch *batch) {
    Extremes *extremes = (Extremes *)base;
    const double *values = batch_column(batch, extremes->column->at), *status = batch_column(batch, COLUMN_STATUS);
    for (int k = 0; k < batch->count; k++) {
        extremes->statuses[(int)status[k]]++;
        if (values[k] < extremes->least.value)
            extremes->least = (Record){values[k], 0, batch->first + k};
        if (values[k] > extremes->most.value)
            extremes->most = (Record){values[k], 0, batch->first + k};
    }
    for (int a = 0; a < extremes->grid->axis_count; a++)
        for (int done = 0; extremes->shelves[a].values && done < batch->count; done += SHELF_POINTS)
            look_for_cliff(extremes, a, values + done, batch->first + done, LESSER(batch->count - done, SHELF_POINTS));
}

static json_t *record_json(const Extremes *extremes, const Record *record) {
    return json_pack("{so ss}", "value", json_finite(record->value), "at",
                     point_text(extremes->setup.scope, extremes->grid, record->point));
}

static void add_cliff(const Extremes *extremes, json_t *findings) {
    int steepest = -1;
    double height = 1e-9 * fmax(fabs(extremes->most.value), fabs(extremes->least.value));
    for (int a = 0; a < extremes->grid->axis_count; a++)
        if (fabs(extremes->cliffs[a].value - extremes->cliffs[a].other) > height) {
            height = fabs(extremes->cliffs[a].value - extremes->cliffs[a].other);
            steepest = a;
        }
    if (steepest < 0)
        return;
    const Axis *axis = &extremes->grid->axes[steepest];
    const Record *cliff = &extremes->cliffs[steepest];
    const int step = step_of(axis, cliff->point);
    json_object_set_new(findings, "cliff",
                        json_pack("{ss so so so so ss}", "axis", axis->name, "from",
                                  json_finite(axis->values[step - 1]), "to", json_finite(axis->values[step]), "before",
                                  json_finite(cliff->other), "after", json_finite(cliff->value), "at",
                                  point_text(extremes->setup.scope, extremes->grid, cliff->point)));
}

static void finish(Sink *base, json_t *findings) {
    const Extremes *extremes = (Extremes *)base;
    json_object_set_new(findings, "output", json_string(extremes->column->name));
    for (int status = 0; status_names[status]; status++)
        json_object_set_new(findings, status_names[status], json_integer(extremes->statuses[status]));
    if (extremes->least.value > extremes->most.value)
        return;
    json_object_set_new(findings, "least", record_json(extremes, &extremes->least));
    json_object_set_new(findings, "most", record_json(extremes, &extremes->most));
    add_cliff(extremes, findings);
}

Sink *extremes_sink(SinkSetup setup) {
    const Grid *grid = &setup.plan->grid;
    Extremes *extremes = NEW(setup.scope, Extremes, 1);
    *extremes = (Extremes){{{NULL}, start, add, finish},
                           setup,
                           grid,
                           &grid->columns[headline_column(setup.plan->model, grid)],
                           .least = {INFINITY},
                           .most = {-INFINITY}};
    return &extremes->base;
}
