/* An analysis that sees every point once, in order, and keeps little. Its results do not depend on how the points
 * are cut into batches, and it reads only the grid's columns and the status, so a resumed run can replay them. */
#pragma once

#include "host/base/json.h"
#include "host/sweep/plan.h"

typedef struct Sink Sink;
struct Sink {
    const char *files[3];      /* that it writes, then NULL */
    void (*start)(Sink *sink); /* optional; the folder exists by then */
    void (*add)(Sink *sink, const Batch *batch);
    /* Writes its files, and adds to the "findings" of run.json. */
    void (*finish)(Sink *sink, json_t *findings);
};

typedef struct {
    Scope *scope;
    const Plan *plan;
    const char *folder;
    int threads;
} SinkSetup;

/* Each returns NULL where it does not apply to the sweep. */
Sink *extremes_sink(SinkSetup setup);
Sink *sensitivity_sink(SinkSetup setup);
Sink *draws_sink(SinkSetup setup);
Sink *ranking_sink(SinkSetup setup);
Sink *overlap_sink(SinkSetup setup);
Sink *stepwise_shares_sink(SinkSetup setup);

static inline int headline_column(const Model *model, const Grid *grid) {
    return grid_column(grid, model->pictured[0]);
}
