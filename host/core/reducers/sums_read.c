/* What the sums say, once every point has been added. */
#include "host/core/reducers/sums.h"

static void take_extremes(Moments *moments, const double *slot) {
    const double least = slot[SUM_LEAST * TALLY_SLOTS], most = slot[SUM_MOST * TALLY_SLOTS];
    const int64_t least_at = (int64_t)slot[SUM_LEAST_AT * TALLY_SLOTS],
                  most_at = (int64_t)slot[SUM_MOST_AT * TALLY_SLOTS];
    if (least < moments->least || (least == moments->least && least_at < moments->least_at)) {
        moments->least = least;
        moments->least_at = least_at;
    }
    if (most > moments->most || (most == moments->most && most_at < moments->most_at)) {
        moments->most = most;
        moments->most_at = most_at;
    }
}

static double column_total(const Tally *tally, int column, int sum) {
    double total = 0;
    for (int slot = 0; slot < tally->slots; slot += TALLY_SLOTS)
        total +=
            sum_of(slot_at(tally_sums(tally, column), COLUMN_SUMS, slot) + (ptrdiff_t)sum * TALLY_SLOTS, TALLY_SLOTS);
    return total;
}

Moments column_moments(const Sums *sums, int column) {
    const Tally *tally = &sums->tally;
    const int own = tally_column(sums, column);
    const double count = column_total(tally, own, SUM_DEFINED), sum = column_total(tally, own, SUM_VALUES);
    Moments moments = {count, *kept_origin(tally, own) + sum / count,
                       column_total(tally, own, SUM_SQUARES) - sum * sum / count, INFINITY, -INFINITY};
    for (int k = 0; k < tally->slots; k++) {
        const double *slot = slot_at(tally_sums(tally, own), COLUMN_SUMS, k);
        if (slot[SUM_DEFINED * TALLY_SLOTS] > 0)
            take_extremes(&moments, slot);
    }
    return moments;
}

/* A status is 0, 1 or 2, so the sum and the sum of squares give the counts. */
void count_statuses(const Sums *sums, int64_t statuses[POINT_INVALID + 1]) {
    const int64_t sum = (int64_t)column_total(&sums->tally, 0, SUM_VALUES);
    statuses[POINT_INVALID] = ((int64_t)column_total(&sums->tally, 0, SUM_SQUARES) - sum) / 2;
    statuses[POINT_NOT_CONVERGED] = sum - 2 * statuses[POINT_INVALID];
    statuses[POINT_OK] = sums->grid->points - statuses[POINT_NOT_CONVERGED] - statuses[POINT_INVALID];
}

double step_mean(const Sums *sums, int column, int axis, int step, double *count) {
    if (sums->axis_at[axis] < 0) {
        const Moments all = column_moments(sums, column);
        *count = all.count;
        return all.mean;
    }
    const TallyAxis *along = &sums->tally.axes[sums->axis_at[axis]];
    double sum = *count = 0;
    for (int64_t phase = 0; phase < along->step_phases; phase++) {
        const double *own = step_sums(&sums->tally, tally_column(sums, column), along, phase * along->count + step);
        sum += sum_of(own, along->step_slots);
        *count += sum_of(own + along->step_slots, along->step_slots);
    }
    return sum / *count;
}

/* Shares this small are rounding. */
static double tidy_share(double share) {
    return share < 1e-20 ? 0 : fmin(share, 1);
}

double first_order_share(const Sums *sums, int column, int axis) {
    const Moments all = column_moments(sums, column);
    double between = 0, count;
    for (int step = 0; sums->axis_at[axis] >= 0 && step < sums->grid->axes[axis].count; step++) {
        const double gap = step_mean(sums, column, axis, step, &count) - all.mean;
        between += count > 0 ? count * gap * gap : 0;
    }
    return fmin(tidy_share(between / all.squares), total_share(sums, column, axis));
}

double total_share(const Sums *sums, int column, int axis) {
    if (sums->axis_at[axis] < 0)
        return 0;
    const double along =
        sum_of(tally_sums(&sums->tally, tally_column(sums, column)) + sums->tally.axes[sums->axis_at[axis]].squares_at,
               sums->tally.slots);
    return tidy_share(along / column_moments(sums, column).squares);
}

Cliff steepest_cliff(const Sums *sums, int axis) {
    const Axis *steps = &sums->grid->axes[axis];
    Cliff cliff = {0};
    if (sums->axis_at[axis] < 0 || steps->unordered)
        return cliff;
    for (int k = 0; k < sums->tally.slots; k++) {
        const double *slot = slot_at(sums->tally.state + sums->tally.axes[sums->axis_at[axis]].cliff_at, CLIFF_SUMS, k);
        const Cliff own = {slot[CLIFF_HEIGHT * TALLY_SLOTS], slot[CLIFF_BEFORE * TALLY_SLOTS],
                           slot[CLIFF_AFTER * TALLY_SLOTS], 0, (int64_t)slot[CLIFF_AT * TALLY_SLOTS]};
        cliff = own.height > cliff.height || (own.height == cliff.height && own.to < cliff.to) ? own : cliff;
    }
    const int upper = step_of(steps, cliff.to);
    int lower = upper;
    for (int step = 0; step < steps->count; step++)
        if (steps->values[step] < steps->values[upper] &&
            (lower == upper || steps->values[step] > steps->values[lower]))
            lower = step;
    cliff.from = cliff.to + (lower - upper) * steps->stride;
    return cliff;
}
