/* A sweep on a system: every point, and where each of its results goes. */
#pragma once

#include "host/sweep/grid.h"
#include "host/system/shock.h"

/* The columns that one kernel writes: results, drawn parameters, then tables. */
typedef struct {
    int columns, drawn_at;
    int32_t table_at[TABLE_SLOTS];
    int recorded_rounds;
} Stage;

/* A details table's place in a Batch. */
typedef struct {
    const Detail *detail;
    int at, rows;
    const char *const *row_names; /* NULL where rows are numbered from 1 */
    int count_at;                 /* the column that says how many rows a point has; 0 if always all */
} Block;

static inline int block_rows(const Block *block, const Batch *batch, int position) {
    const double count = block->count_at ? batch_column(batch, block->count_at)[position] : block->rows;
    return count > 0 ? (int)fmin(count, block->rows) : 0;
}

typedef struct {
    const Sweep *sweep;
    const Model *model;
    const System *system;
    Scenario *scenarios;
    const Heaviest *heaviest;
    int scenario_count;
    Grid grid;
    Source sources[PARAM_SLOTS]; /* over the whole grid */
    double *axis_values;
    int axis_value_count;

    /* Axes that change the system or the code are taken out of the grid that a kernel sees. Each combination of
     * their steps is a variant. */
    bool splits[MOST_AXES];
    int variants;

    Stage stage, upstream;
    int carry_count; /* upstream columns that follow the stage's own in a Batch */
    int batch_columns;
    Block *blocks;
    int block_count;
} Plan;

/* Refuses a sweep that does not fit the system. */
Plan *plan_make(Scope *scope, const Sweep *sweep, const System *system);
/* Whether the drawn values in row `position` of a batch are all allowed at their point. */
bool plan_allows_draw(const Plan *plan, const Batch *batch, int position, int64_t point);
double plan_value(const Plan *plan, int slot, const Batch *batch, int position, int64_t point);
/* The greatest value of a constant or an axis. NaN for a drawn parameter. */
double plan_greatest(const Plan *plan, int slot);

/* For plan_make. */
void plan_lay_out(Scope *scope, Plan *plan);
