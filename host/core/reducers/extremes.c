/* The counts of each status, the headline output's range, and its steepest cliff: the largest change between points
 * that are neighbours by value along an axis. */
#include "host/core/plan/checks.h"
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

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
