/* Gives every result, shown parameter and detail its column in a Batch. */
#include "host/core/plan/plan.h"

static Names row_names(Arena *arena, const System *system, const Detail *detail) {
    Names names = {0};
    if (detail->table == TABLE_BANKS)
        return system->bank_ids;
    if (detail->rows)
        return input_texts(arena, system, detail->rows);
    for (int m = 0; detail->table == TABLE_ASSETS && m < system->market_count; m++)
        names_add(arena, &names, system->asset_ids.items[system->market_asset[m]]);
    for (int row = 0; detail->row_names && row < detail->expansion; row++)
        names_add(arena, &names, detail->row_names[row]);
    return names;
}

static Block block_for(Arena *arena, const Plan *plan, const Model *model, const Detail *detail) {
    Block block = {detail, .rows = !detail->label || detail->row_names};
    if (detail->table == TABLE_ROUNDS) {
        block.rows = model->fixed_rounds ? model->fixed_rounds
                                         : (int)fmin(plan_span(plan, PARAM_MAX_ROUNDS).most, MOST_RECORDED_ROUNDS);
        block.count_at = model->rounds_column;
    } else if (detail->label) {
        block.names = NEW(arena, Names, block.name_lists = plan->member_count);
        for (int k = 0; k < plan->member_count; k++) {
            block.names[k] = row_names(arena, plan->members[k].subject.system, detail);
            block.rows = detail->row_names ? 1 : GREATER(block.rows, block.names[k].count);
        }
    }
    return block;
}

static Block weights_block(Arena *arena, const Plan *plan) {
    const int steps = plan->scenarios.count, lists = plan->member_count * steps;
    const Block block = {
        &weights_detail, plan->layout.weights_at, plan->most_parts, 0, NEW(arena, Names, lists), lists};
    for (int k = 0; k < lists; k++) {
        const Subject *subject = &plan->members[k / steps].subject;
        for (int part = 0; part < subject->mixes[k % steps].count; part++)
            names_add(arena, &block.names[k], subject->scenarios[subject->mixes[k % steps].first + part].name);
    }
    return block;
}

/* From layout->results_end on. `offset` is where the layout's columns are in a Batch. */
static void add_tables(Arena *arena, Plan *plan, const Model *model, Layout *layout, int offset) {
    for (int k = 0; k < plan->study->detail_count; k++) {
        const Detail *detail = plan->study->details[k];
        if (detail->upstream != (layout == &plan->upstream) || detail == &weights_detail)
            continue;
        Block *block = &plan->blocks[k];
        *block = block_for(arena, plan, model, detail);
        block->at = offset + layout->results_end;
        block->count_at += block->count_at ? offset : 0;
        layout->table_at[detail->table] = layout->results_end;
        layout->recorded_rounds = detail->table == TABLE_ROUNDS ? block->rows : layout->recorded_rounds;
        layout->results_end += block->rows * detail->fields;
    }
}

static void close_layout(Layout *layout, int outputs_end, int parts) {
    layout->weights_at = outputs_end;
    layout->needs_double_at = layout->outputs_end = outputs_end + parts;
    layout->link_at = layout->needs_double_at + 1;
    layout->end = layout->link_at + 1;
}

/* Returns the next free column. */
static int add_shown_parameters(const Plan *plan, Layout *layout, SettingKind kind, int at) {
    for (int k = 0; k < plan->study->setting_count; k++)
        if (plan->study->settings[k].kind == kind)
            layout->fixed_at[plan->study->settings[k].parameter->slot] = at++;
    return at;
}

static void lay_out_upstream(Arena *arena, Plan *plan) {
    Layout *upstream = &plan->upstream;
    int banks = 0;
    for (int k = 0; k < plan->member_count; k++)
        banks = GREATER(banks, plan->members[k].subject.system->bank_count);
    upstream->results_end = plan->model->upstream->kernel_columns;
    add_tables(arena, plan, plan->model->upstream, upstream, plan->layout.carry_at);
    plan->layout.carry_count = upstream->table_at[TABLE_HANDOFF] = upstream->results_end;
    upstream->results_end += banks * plan->model->handoff_fields;
    close_layout(upstream, add_shown_parameters(plan, upstream, SETTING_DRAWN, upstream->results_end),
                 plan->most_parts);
}

void plan_lay_out(Arena *arena, Plan *plan) {
    Layout *layout = &plan->layout;
    Grid *grid = &plan->grid;
    plan->blocks = NEW(arena, Block, plan->block_count = plan->study->detail_count);
    layout->carry_at = plan->model->kernel_columns;
    if (plan->model->upstream)
        lay_out_upstream(arena, plan);
    layout->results_end = layout->carry_at + layout->carry_count;
    add_tables(arena, plan, plan->model, layout, 0);
    const int listed_end = add_shown_parameters(plan, layout, SETTING_LISTED, layout->results_end);
    close_layout(layout, add_shown_parameters(plan, layout, SETTING_DRAWN, listed_end), plan->most_parts);
    for (int k = 0; k < plan->block_count; k++)
        if (plan->study->details[k] == &weights_detail)
            plan->blocks[k] = weights_block(arena, plan);
    for (int c = 0; c < grid->column_count; c++)
        grid->columns[c].at = c < grid->input_count
                                  ? layout->results_end + c
                                  : grid->columns[c].at + (grid->columns[c].upstream ? layout->carry_at : 0);
}
