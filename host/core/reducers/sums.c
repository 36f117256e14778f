#include "host/core/reducers/sums.h"

#include "host/core/maths/statistics.h"

/* These fix the layout of a saved state, so a change needs a new StateFormat. */
enum {
    MOST_SLOTS = 2048,
    POINTS_PER_SLOT = 512,
    FEW_STEP_SLOTS = 8,
    MOST_STEP_SUMS = 1 << 15,
    LONGEST_WHOLE_LINE = 4096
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
    const int64_t touched = LESSER(GREATER(MOST_TALLIED / along->stride, 1), along->count);
    int64_t most = along->count < 1 << 14 ? FEW_STEP_SLOTS : 1;
    if (slots > TALLY_SLOTS)
        most = GREATER(most, LESSER(slots / touched, MOST_STEP_SUMS / along->count));
    while (2 * along->step_slots <= LESSER(most, along->stride))
        along->step_slots *= 2;
    if (slots > TALLY_SLOTS)
        along->step_phases = GREATER(slots / along->step_slots / along->count, 1);
}

/* Likewise for the lines. Their parts are kept for as many slabs as a batch can reach. */
static void split_lines(TallyAxis *along, int slots, int64_t points) {
    const int64_t slabs = GREATER(LESSER(points, MOST_TALLIED) / slab_length(along), 1);
    if (along->count <= LONGEST_WHOLE_LINE || 2 * slabs * along->stride > slots)
        return;
    along->parts = (int32_t)(slots / (slabs * along->stride));
    along->phases = (int32_t)LESSER(slabs + 2, points / slab_length(along));
}

static void add_axis(Sums *sums, const Axis *axis, StateFormat format) {
    Tally *tally = &sums->tally;
    TallyAxis along = {.stride = axis->stride,
                       .count = axis->count,
                       .phases = (int32_t)GREATER(tally->slots / axis->stride, 1),
                       .parts = 1,
                       .step_slots = 1,
                       .step_phases = 1,
                       .unordered = !axis->unordered && !is_monotone(axis)};
    split_steps(&along, tally->slots);
    if (format >= STATE_FORMAT_3)
        split_lines(&along, tally->slots, sums->grid->points);
    along.squares_at = tally->column_sums;
    along.steps_at = along.squares_at + tally->slots;
    tally->column_sums = along.steps_at + 2 * (int64_t)along.step_slots * along.step_phases * along.count;
    along.tracks_at = tally->column_working;
    tally->column_working += along.parts > 1 ? 3 * part_pitch(&along) : track_count(&along) * (1 + tally->gaps);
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

static int slots_for(const Grid *grid, StateFormat format) {
    int slots = TALLY_SLOTS;
    while (format >= (grid->draws ? STATE_FORMAT_3 : STATE_FORMAT_2) && slots < MOST_SLOTS &&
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
            add_axis(&sums, &grid->axes[a], format);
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

bool sums_move_to_card(Arena *arena, Sums *sums, Backend *card) {
    sums->d_state = card_adopt_tally(card, arena, sums->tally.state, sums->size);
    sums->card = sums->d_state ? card : NULL;
    return sums->card != NULL;
}

static void tally_piece(void *tally, int piece, UNUSED int worker) {
    tally_on_cpu(tally, tally_pieces(tally) - 1 - piece);
}

void sums_add(Sums *sums, const Batch *batch, ThreadPool *pool) {
    _Static_assert((int)CARD_BATCH <= (int)MOST_TALLIED, "a batch must fit the sums");
    Tally *tally = &sums->tally;
    tally->table = batch->values;
    tally->stride = batch->stride;
    tally->first = batch->first;
    tally->count = batch->count;
    if (sums->card)
        card_tally(sums->card = batch->card, batch, tally, sums->d_state);
    else
        pool_run(pool, tally_pieces(tally), tally_piece, tally);
}

void sums_fetch(const Sums *sums, size_t size) {
    if (sums->card)
        card_fetch_tally(sums->card, sums->tally.state, size, sums->d_state);
}
