/* stepwise_shares.csv: how often the stepwise regression keeps each regressor. A replay has no details, so this reads
 * the table back at the end. */
#include "host/analysis/indices.h"
#include "host/analysis/sink.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/output/lines.h"
#include "kernels/models/cascade_columns.h"

typedef struct {
    Sink base;
    SinkSetup setup;
} Shares;

typedef struct {
    double points, kept;
} Count;

static void add(Sink *base, const Batch *batch) {
    (void)base, (void)batch;
}

/* By scenario and then regressor, with all scenarios together last. */
static Count *count_kept(const SinkSetup *setup) {
    const Grid *grid = &setup->plan->grid;
    const int scenarios = setup->plan->scenario_count;
    Count *counts = NEW(setup->scope, Count, (scenarios + 1) * MOMENT_LOSS);
    Lines *lines =
        lines_open(setup->scope, partial_name(setup->scope, join_path(setup->scope, setup->folder, "stepwise.csv")));
    lines_next(lines);
    lines_split(lines, 0);
    const int width = lines->count;
    for (int64_t row = 0; row < grid->points * MOMENT_LOSS && lines_next(lines); row++) {
        lines_split(lines, width);
        const double kept = lines_number(lines, grid->axis_count + grid->drawn_count + 1);
        for (int k = 0; k < 2 && !isnan(kept); k++) {
            Count *count = &counts[(int64_t)(k ? scenarios : step_of(&grid->axes[0], row / MOMENT_LOSS)) * MOMENT_LOSS +
                                   row % MOMENT_LOSS];
            count->points++;
            count->kept += kept;
        }
    }
    return counts;
}

static void finish(Sink *base, json_t *findings) {
    const SinkSetup *setup = &((Shares *)base)->setup;
    const Plan *plan = setup->plan;
    const Count *counts = count_kept(setup);
    Draft *draft = draft_open(setup->scope, join_path(setup->scope, setup->folder, base->files[0]));
    (void)findings;
    fputs("scenario,regressor,points,share\n", draft->stream);
    for (int k = 0; k < (plan->scenario_count + 1) * MOMENT_LOSS; k++) {
        const int scenario = k / MOMENT_LOSS;
        fprintf(draft->stream, "%s,%s",
                scenario < plan->scenario_count ? csv_name(setup->scope, plan->scenarios[scenario].name) : "all",
                index_names[k % MOMENT_LOSS]);
        put_numbers(draft->stream, (double[]){counts[k].points, counts[k].kept / counts[k].points}, 2);
        fputc('\n', draft->stream);
    }
    draft_commit(draft);
}

Sink *stepwise_shares_sink(SinkSetup setup) {
    if (!setup.plan->stage.table_at[TABLE_MOMENTS] && !setup.plan->upstream.table_at[TABLE_MOMENTS])
        return NULL;
    Shares *shares = NEW(setup.scope, Shares, 1);
    *shares = (Shares){{{"stepwise_shares.csv"}, NULL, add, finish}, setup};
    return &shares->base;
}
