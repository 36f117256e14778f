/* The table NAME_shares: how often each row of the details table NAME has its flag set, by scenario and over all. */
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* The state is the points and the flags, by scenario and then by row, with all scenarios together last. */
typedef struct {
    Reducer base;
    const Plan *plan;
    const Block *block;
} Shares;

const Block *flagged_block(const Plan *plan) {
    for (int k = 0; k < plan->block_count; k++)
        if (plan->blocks[k].detail->flag_title)
            return &plan->blocks[k];
    return NULL;
}

void shares_count(Reducer *reducer, int scenario, int row, double flag) {
    const Shares *shares = (Shares *)reducer;
    for (int k = 0; k < 2 && !isnan(flag); k++) {
        double *counts =
            reducer->state +
            2 * ((size_t)(k ? shares->plan->scenarios.count : scenario) * shares->block->detail->expansion + row);
        counts[0]++;
        counts[1] += flag;
    }
}

static void add(Reducer *base, const Batch *batch) {
    const Shares *shares = (Shares *)base;
    for (int k = 0; k < batch->count; k++) {
        double fields[MOST_FIELDS];
        int pitch;
        const int rows = detail_fields(shares->block, batch, k, 0, fields, &pitch);
        for (int row = 0; row < rows; row++)
            shares_count(base, (int)plan_value(shares->plan, batch, PARAM_SCENARIO, k), row,
                         fields[row * pitch + shares->block->detail->columns->at]);
    }
}

static void finish(Reducer *base, Findings *findings) {
    const Shares *shares = (Shares *)base;
    const Detail *detail = shares->block->detail;
    const Names *scenarios = &shares->plan->scenarios;
    (void)findings;
    for (size_t k = 0; k < base->state_size / 2; k++) {
        const int scenario = (int)k / detail->expansion;
        frame_put_label(*base->tables, scenario < scenarios->count ? scenarios->items[scenario] : "all");
        frame_put_label(*base->tables, detail->row_names[(int)k % detail->expansion]);
        frame_put_all(*base->tables, (double[]){base->state[2 * k], base->state[2 * k + 1] / base->state[2 * k]}, 2);
    }
}

Reducer *shares_reducer(ReducerSetup setup) {
    const Block *block = flagged_block(setup.plan);
    if (!block)
        return NULL;
    Frame *table = frame_new(setup.arena, arena_text(setup.arena, "%s_shares", block->detail->name));
    frame_add_labels(table, "scenario");
    frame_add_labels(table, block->detail->label);
    frame_add_fields(table, RATIO, WORDS("points", "share"));
    Shares *shares = NEW(setup.arena, Shares, 1);
    *shares = (Shares){{{table},
                        .state_size = 2 * (size_t)(setup.plan->scenarios.count + 1) * block->detail->expansion,
                        .add = add,
                        .finish = finish},
                       setup.plan,
                       block};
    return &shares->base;
}
