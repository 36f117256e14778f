#include "host/core/reducers/sums.h"

#include "host/core/maths/statistics.h"

static bool is_monotone(const Axis *axis) {
    bool rises = true, falls = true;
    for (int step = 1; step < axis->count; step++) {
        rises &= axis->values[step] > axis->values[step - 1];
        falls &= axis->values[step] < axis->values[step - 1];
    }
    return rises || falls;
}

static void add_axis(Tally *tally, const Axis *axis) {
    TallyAxis along = {axis->stride, axis->count, (int32_t)GREATER(TALLY_SLOTS / axis->stride, 1), 1,
                       !axis->unordered && !is_monotone(axis)};
    while (along.step_slots < MOST_STEP_SLOTS && 2 * along.step_slots <= axis->stride && axis->count < 1 << 14)
        along.step_slots *= 2;
    along.squares_at = tally->column_sums;
    along.steps_at = along.squares_at + TALLY_SLOTS;
    tally->column_sums = along.steps_at + 2 * (int64_t)along.step_slots * along.count;
    along.tracks_at = tally->column_working;
    tally->column_working += track_count(&along) * (1 + tally->gaps);
    tally->axes[tally->axis_count++] = along;
}

static size_t lay_out_cliffs(Sums *sums) {
    Tally *tally = &sums->tally;
    int64_t size = tally->column_count * tally->column_sums;
    for (int a = 0; a < sums->grid->axis_count; a++)
        if (sums->axis_at[a] >= 0 && !sums->grid->axes[a].unordered) {
            tally->axes[sums->axis_at[a]].cliff_at = size;
            size += (int64_t)CLIFF_SUMS * TALLY_SLOTS;
        }
    tally->working_at = size;
    size += tally->column_count * tally->column_working;
    for (TallyAxis *axis = tally->axes; axis < tally->axes + tally->axis_count; axis++)
        if (axis->cliff_at) {
            axis->neighbours_at = size;
            axis->previous_at = size + 2 * (int64_t)axis->count;
            size = axis->previous_at + track_count(axis) * (axis->unordered ? axis->count : 1);
        }
    return (size_t)size;
}

static int tally_column(const Sums *sums, int column) {
    return column - sums->grid->input_count + 1;
}

Sums sums_lay_out(const Plan *plan) {
    const Grid *grid = &plan->grid;
    Sums sums = {
        grid,
        {.column_sums = TALLY_ORIGIN + 8, .column_count = 1, .gaps = grid->draws > 0, .column_at = {COLUMN_STATUS}}};
    sums.tally.headline = tally_column(&sums, headline_column(plan));
    for (int c = grid->input_count; c < grid->column_count; c++)
        sums.tally.column_at[sums.tally.column_count++] = grid->columns[c].at;
    for (int a = 0; a < grid->axis_count; a++) {
        sums.axis_at[a] = grid->axes[a].count > 1 ? sums.tally.axis_count : -1;
        if (grid->axes[a].count > 1)
            add_axis(&sums.tally, &grid->axes[a]);
    }
    sums.size = lay_out_cliffs(&sums);
    return sums;
}

void sums_start(Arena *arena, Sums *sums, double *state) {
    sums->tally.state = state;
    for (int a = 0; a < sums->grid->axis_count; a++) {
        const Axis *axis = &sums->grid->axes[a];
        if (sums->axis_at[a] < 0 || axis->unordered)
            continue;
        double *neighbours = state + sums->tally.axes[sums->axis_at[a]].neighbours_at;
        const int *falling = falling_order(arena, axis->values, axis->count);
        for (int k = 0; k < axis->count; k++) {
            neighbours[2 * (size_t)falling[k]] = k + 1 < axis->count ? falling[k + 1] : -1;
            neighbours[2 * (size_t)falling[k] + 1] = k ? falling[k - 1] : -1;
        }
    }
}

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

static double slot_total(const double *sums, int64_t at) {
    return sum_of(sums + at, TALLY_SLOTS);
}

Moments column_moments(const Sums *sums, int column) {
    const double *own = tally_sums(&sums->tally, tally_column(sums, column));
    const double count = slot_total(own, (int64_t)SUM_DEFINED * TALLY_SLOTS),
                 sum = slot_total(own, (int64_t)SUM_VALUES * TALLY_SLOTS);
    Moments moments = {count, own[TALLY_ORIGIN] + sum / count,
                       slot_total(own, (int64_t)SUM_SQUARES * TALLY_SLOTS) - sum * sum / count, INFINITY, -INFINITY};
    for (int slot = 0; slot < TALLY_SLOTS; slot++)
        if (own[SUM_DEFINED * TALLY_SLOTS + slot] > 0)
            take_extremes(&moments, own + slot);
    return moments;
}

/* A status is 0, 1 or 2, so the sum and the sum of squares give the counts. */
void count_statuses(const Sums *sums, int64_t statuses[POINT_INVALID + 1]) {
    const double *own = tally_sums(&sums->tally, 0);
    const int64_t sum = (int64_t)slot_total(own, (int64_t)SUM_VALUES * TALLY_SLOTS);
    statuses[POINT_INVALID] = ((int64_t)slot_total(own, (int64_t)SUM_SQUARES * TALLY_SLOTS) - sum) / 2;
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
    const double *own =
        tally_sums(&sums->tally, tally_column(sums, column)) + along->steps_at + 2 * (int64_t)step * along->step_slots;
    *count = sum_of(own + along->step_slots, along->step_slots);
    return sum_of(own, along->step_slots) / *count;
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
    const double along = slot_total(tally_sums(&sums->tally, tally_column(sums, column)),
                                    sums->tally.axes[sums->axis_at[axis]].squares_at);
    return tidy_share(along / column_moments(sums, column).squares);
}

Cliff steepest_cliff(const Sums *sums, int axis) {
    const Axis *steps = &sums->grid->axes[axis];
    Cliff cliff = {0};
    if (sums->axis_at[axis] < 0 || steps->unordered)
        return cliff;
    const double *slots = sums->tally.state + sums->tally.axes[sums->axis_at[axis]].cliff_at;
    for (const double *slot = slots; slot < slots + TALLY_SLOTS; slot++) {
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
