/* The counts of each status, the headline output's range, and its steepest cliff: the largest change between points
 * that are neighbours by value along an axis. */
#include "host/core/plan/checks.h"
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

static void note_other_outcomes(const ReducerSetup *setup, Findings *findings) {
    const char *name = setup->plan->model->unique_column;
    const Moments unique = name ? column_moments(setup->sums, grid_column(&setup->plan->grid, name)) : (Moments){0};
    if (!(unique.count > 0 && unique.least < 1))
        return;
    const char *where = unique.most < 1 ? (unique.count > 1 ? "At every point" : "Here")
                                        : arena_text(setup->arena, "At %.3g%% of the points", 100 * (1 - unique.mean));
    names_add(setup->arena, &findings->notes,
              arena_text(setup->arena,
                         "%s a worse outcome is possible too, in which runs and sales bring about the losses that "
                         "justify them. The columns that end in _upper give it.",
                         where));
}

static void finish(Reducer *base, Findings *findings) {
    const ReducerSetup *setup = &base->setup;
    const Grid *grid = &setup->plan->grid;
    const Moments range = column_moments(setup->sums, headline_column(setup->plan));
    findings->output = &grid->columns[headline_column(setup->plan)];
    count_statuses(setup->sums, findings->statuses);
    warn_of_unconverged(findings->statuses[POINT_NOT_CONVERGED], "points");
    if (grid->draws && findings->statuses[POINT_INVALID])
        warn("%lld of %lld draws are invalid, and were dropped. They may be the worst, so means, quantiles and "
             "shortfalls may be too small",
             (long long)findings->statuses[POINT_INVALID], (long long)grid->points);
    double means[MOST_FIELDS];
    for (int c = grid->input_count; c < grid->column_count; c++)
        means[c] = column_moments(setup->sums, c).mean;
    warn_of_harsh_defaults(setup->arena, setup->plan, means);
    note_other_outcomes(setup, findings);
    findings->has_range = range.count > 0;
    findings->least = (Record){range.least, range.least_at};
    findings->most = (Record){range.most, range.most_at};
    double height = 1e-9 * fmax(fabs(range.most), fabs(range.least));
    for (int a = 0; a < grid->axis_count; a++) {
        const Cliff cliff = steepest_cliff(setup->sums, a);
        if (cliff.height > height) {
            height = cliff.height;
            findings->cliff.axis = &grid->axes[a];
            findings->cliff.before = (Record){cliff.before, cliff.from};
            findings->cliff.after = (Record){cliff.after, cliff.to};
        }
    }
}

Reducer *extremes_reducer(ReducerSetup setup) {
    return MAKE(setup.arena, Reducer, .finish = finish);
}
