/* Gives every result, shown parameter and detail its column in a Batch. */
#include "host/core/plan/plan.h"

static const Frame *named_rows(Arena *arena, const Detail *detail, Names names) {
    Frame *rows = frame_new(arena, "", WORDS(detail->label), NULL);
    for (int k = 0; k < names.count; k++)
        frame_put_label(rows, names.items[k]);
    return rows;
}

static Names row_names(Arena *arena, const System *system, const Detail *detail) {
    Names names = {0};
    if (detail->table == TABLE_BANKS || detail == &failures_detail)
        return system->bank_ids;
    if (detail->rows)
        return input_texts(arena, system, detail->rows);
    for (int m = 0; detail->table == TABLE_ASSETS && m < system->market_count; m++)
        names_add(arena, &names, system->asset_ids.items[system->market_asset[m]]);
    for (int row = 0; detail->row_names && row < detail->expansion; row++)
        names_add(arena, &names, detail->row_names[row]);
    return names;
}

static int most_rounds(const Plan *plan, const Model *model) {
    const double rounds = plan_span(plan, PARAM_MAX_ROUNDS).most * fmax(plan->constants[PARAM_PERIOD], 1);
    return model->fixed_rounds ? model->fixed_rounds : (int)fmin(rounds, MOST_RECORDED_ROUNDS);
}

/* A table shows the sweep's settings beside its own columns, so one of the same name becomes own_NAME. */
static void keep_names_apart(Arena *arena, const Study *study, Column *columns) {
    for (; columns->name; columns++)
        for (const Setting *setting = study->settings; setting < study->settings + study->setting_count; setting++)
            if (setting->kind != SETTING_CONSTANT && !strcmp(setting->parameter->name, columns->name))
                columns->name = arena_text(arena, "own_%s", columns->name);
}

static Block block_for(Arena *arena, const Plan *plan, const Model *model, const Detail *detail) {
    Column *columns = NULL;
    int count = 0;
    add_columns(arena, &columns, &count, detail->columns, plan->features);
    APPEND(arena, columns, count, (Column){0});
    keep_names_apart(arena, plan->study, columns);
    Block block = {detail, columns, .rows = !detail->label || detail->row_names};
    block.hidden = detail == &failures_detail || (detail == &groups_detail && plan->grid.draws && !plan->study->open);
    if (detail->table == TABLE_ROUNDS) {
        block.rows = most_rounds(plan, model);
        block.count_at = model->rounds_column;
    } else if (detail->label) {
        block.names = NEW(arena, const Frame *, block.name_lists = plan->member_count);
        for (int k = 0; k < plan->member_count; k++) {
            const Member *member = &plan->members[k];
            block.names[k] = detail == &groups_detail
                                 ? member->groups.rows
                                 : named_rows(arena, detail, row_names(arena, member->subject.system, detail));
            block.rows = detail->row_names ? 1 : GREATER(block.rows, block.names[k]->rows);
        }
    }
    return block;
}

static Block weights_block(Arena *arena, const Plan *plan) {
    const int steps = plan->scenarios.count, lists = plan->member_count * steps;
    const Block block = {&weights_detail,
                         weights_detail.columns,
                         .at = plan->layout.weights_at,
                         plan->most_parts,
                         .names = NEW(arena, const Frame *, lists),
                         lists};
    for (int k = 0; k < lists; k++) {
        const Subject *subject = &plan->members[k / steps].subject;
        Names parts = {0};
        for (int part = 0; part < subject->mixes[k % steps].count; part++)
            names_add(arena, &parts, subject->scenarios[subject->mixes[k % steps].first + part].name);
        block.names[k] = named_rows(arena, &weights_detail, parts);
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
    upstream->results_end += banks * plan->model->handoff_fields[plan->study->is_path];
    close_layout(upstream, add_shown_parameters(plan, upstream, SETTING_DRAWN, upstream->results_end),
                 plan->most_parts);
}

static void add_further_columns(Plan *plan) {
    Layout *layout = &plan->layout;
    if ((plan->features & WITH_HURDLE) || plan->study->with_totals) {
        layout->table_at[TABLE_TOTALS] = layout->results_end;
        layout->results_end += TOTAL_FIELDS;
    }
    if (plan->features & WITH_POLICIES)
        layout->spent_at = layout->results_end++;
}

static int place_of(const Layout *layout, const Column *output) {
    if (output->when & (WITH_HURDLE | WITH_POLICIES))
        return output->when & WITH_HURDLE ? layout->table_at[TABLE_TOTALS] + output->at : layout->spent_at;
    return output->at + (output->upstream ? layout->carry_at : 0);
}

void plan_lay_out(Arena *arena, Plan *plan) {
    Layout *layout = &plan->layout;
    Grid *grid = &plan->grid;
    plan->blocks = NEW(arena, Block, plan->block_count = plan->study->detail_count);
    layout->carry_at = plan->model->kernel_columns;
    if (plan->model->upstream)
        lay_out_upstream(arena, plan);
    layout->results_end = layout->carry_at + layout->carry_count;
    add_further_columns(plan);
    add_tables(arena, plan, plan->model, layout, 0);
    const int listed_end = add_shown_parameters(plan, layout, SETTING_LISTED, layout->results_end);
    close_layout(layout, add_shown_parameters(plan, layout, SETTING_DRAWN, listed_end), plan->most_parts);
    for (int k = 0; k < plan->block_count; k++)
        if (plan->study->details[k] == &weights_detail)
            plan->blocks[k] = weights_block(arena, plan);
    for (int c = 0; c < grid->column_count; c++)
        grid->columns[c].at = c < grid->input_count ? layout->results_end + c : place_of(layout, &grid->columns[c]);
}
