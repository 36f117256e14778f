#include "host/core/reducers/sums.h"

#include "host/core/maths/statistics.h"

/* These fix the layout of a saved state, so a change needs a new StateFormat. That is why the size of a batch is not
 * taken from tuning.h. */
enum {
    MOST_SLOTS = 2048,
    POINTS_PER_SLOT = 512,
    FEW_STEP_SLOTS = 8,
    MOST_STEP_SUMS = 1 << 15,
    ASSUMED_BATCH = 1 << 22
};

static bool is_monotone(const Axis *axis) {
    bool rises = true, falls = true;
    for (int step = 1; step < axis->count; step++) {
        rises &= axis->values[step] > axis->values[step - 1];
        falls &= axis->values[step] < axis->values[step - 1];
    }
    return rises || falls;
}

/* Enough that the steps within one of a card's batches keep all slots busy, as far as memory allows. */
static void split_steps(TallyAxis *along, int slots) {
    const int64_t touched = LESSER(GREATER(ASSUMED_BATCH / along->stride, 1), along->count);
    int64_t most = along->count < 1 << 14 ? FEW_STEP_SLOTS : 1;
    if (slots > TALLY_SLOTS)
        most = GREATER(most, LESSER(slots / touched, MOST_STEP_SUMS / along->count));
    while (2 * along->step_slots <= LESSER(most, along->stride))
        along->step_slots *= 2;
    if (slots > TALLY_SLOTS)
        along->step_phases = GREATER(slots / along->step_slots / along->count, 1);
}

static void add_axis(Tally *tally, const Axis *axis) {
    TallyAxis along = {axis->stride,
                       axis->count,
                       (int32_t)GREATER(tally->slots / axis->stride, 1),
                       1,
                       1,
                       !axis->unordered && !is_monotone(axis)};
    split_steps(&along, tally->slots);
    along.squares_at = tally->column_sums;
    along.steps_at = along.squares_at + tally->slots;
    tally->column_sums = along.steps_at + 2 * (int64_t)along.step_slots * along.step_phases * along.count;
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
            size += (int64_t)CLIFF_SUMS * tally->slots;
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

/* The sums of draws are never taken on a card. */
static int slots_for(const Grid *grid, StateFormat format) {
    int slots = TALLY_SLOTS;
    while (format == STATE_FORMAT_2 && !grid->draws && slots < MOST_SLOTS &&
           grid->points >= (int64_t)2 * slots * POINTS_PER_SLOT)
        slots *= 2;
    return slots;
}

Sums sums_lay_out(const Plan *plan, StateFormat format) {
    const Grid *grid = &plan->grid;
    const int slots = slots_for(grid, format);
    Sums sums = {grid,
                 {.column_sums = COLUMN_SUMS * slots + 8,
                  .slots = slots,
                  .column_count = 1,
                  .gaps = grid->draws > 0,
                  .column_at = {COLUMN_STATUS}}};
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
