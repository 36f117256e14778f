/* The table NAME_shares: how often each row of the details table NAME has its flag set, by scenario and over all. */
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* The state is the points and the flags, by scenario and then by row, with all scenarios together last. */

const Block *flagged_block(const Plan *plan) {
    for (int k = 0; k < plan->block_count; k++)
        if (plan->blocks[k].detail->flag_title)
            return &plan->blocks[k];
    return NULL;
}

void shares_count(Reducer *reducer, int scenario, int row, double flag) {
    const Plan *plan = reducer->setup.plan;
    for (int k = 0; k < 2 && !isnan(flag); k++) {
        double *counts =
            reducer->state +
            2 * ((size_t)(k ? plan->scenarios.count : scenario) * flagged_block(plan)->detail->expansion + row);
        counts[0]++;
        counts[1] += flag;
    }
}

static void add(Reducer *base, const Batch *batch) {
    const Plan *plan = base->setup.plan;
    for (int k = 0; k < batch->count; k++) {
        double fields[MOST_FIELDS];
        int pitch;
        const int rows = detail_fields(plan, flagged_block(plan), batch, k, 0, fields, &pitch);
        for (int row = 0; row < rows; row++)
            shares_count(base, plan_step(plan, batch, k), row,
                         fields[row * pitch + flagged_block(plan)->detail->columns->at]);
    }
}

static void finish(Reducer *base, UNUSED Findings *findings) {
    const Plan *plan = base->setup.plan;
    const Detail *detail = flagged_block(plan)->detail;
    const Names *scenarios = &plan->scenarios;
    for (size_t k = 0; k < base->state_size / 2; k++) {
        const int scenario = (int)k / detail->expansion;
        frame_put_labels(*base->tables, WORDS(scenario < scenarios->count ? scenarios->items[scenario] : "all",
                                              detail->row_names[(int)k % detail->expansion]));
        PUT_NUMBERS(*base->tables, base->state[2 * k], base->state[2 * k + 1] / base->state[2 * k]);
    }
}

Reducer *shares_reducer(ReducerSetup setup) {
    const Block *block = flagged_block(setup.plan);
    if (!block)
        return NULL;
    Frame *table = frame_new(setup.arena, arena_text(setup.arena, "%s_shares", block->detail->name),
                             WORDS("scenario", block->detail->label), WORDS("points", "share"));
    const size_t rows = (size_t)(setup.plan->scenarios.count + 1) * block->detail->expansion;
    return MAKE(setup.arena, Reducer, {table}, .state_size = 2 * rows, .add = add, .finish = finish);
}
