/* Gives every result, drawn parameter and detail its column in a Batch. */
#include "host/base/limits.h"
#include "host/sweep/plan.h"
#include "kernels/models/cascade_columns.h"

static void describe_rows(Scope *scope, const Plan *plan, const Model *model, Stage *stage, Block *block) {
    const System *system = plan->system;
    const char **markets = NEW(scope, const char *, system->market_count);
    const Names sectors = market_sectors(scope, system);
    for (int m = 0; m < system->market_count; m++)
        markets[m] = system->asset_ids.items[system->market_asset[m]];
    switch (block->detail->table) {
    case TABLE_BANKS:
        *block = (Block){block->detail, 0, system->bank_count, system->bank_ids.items};
        break;
    case TABLE_ASSETS:
        *block = (Block){block->detail, 0, system->market_count, markets};
        break;
    case TABLE_SECTORS:
        *block = (Block){block->detail, 0, sectors.count, sectors.items};
        break;
    case TABLE_ROUNDS:
        stage->recorded_rounds = model->fixed_rounds
                                     ? model->fixed_rounds
                                     : (int)fmin(plan_greatest(plan, PARAM_MAX_ROUNDS), MOST_RECORDED_ROUNDS);
        *block = (Block){block->detail, 0, stage->recorded_rounds, NULL, model->rounds_column};
        break;
    default:
        *block = (Block){block->detail, 0, 1, block->detail->row_names};
    }
}

/* `offset` is where the stage's columns start in a Batch. */
static void lay_out_stage(Scope *scope, Plan *plan, const Model *model, Stage *stage, int offset) {
    stage->drawn_at = model->kernel_columns;
    stage->columns = stage->drawn_at + plan->grid.drawn_count;
    for (int k = 0; k < plan->sweep->detail_count; k++) {
        Block block = {.detail = plan->sweep->details[k]};
        if (block.detail->upstream != (stage == &plan->upstream))
            continue;
        describe_rows(scope, plan, model, stage, &block);
        block.at = offset + stage->columns;
        block.count_at += block.count_at ? offset : 0;
        stage->table_at[block.detail->table] = stage->columns;
        stage->columns += block.rows * block.detail->fields;
        APPEND(scope, plan->blocks, plan->block_count, block);
    }
}

void plan_lay_out(Scope *scope, Plan *plan) {
    const Model *model = plan->model;
    Grid *grid = &plan->grid;
    for (int k = 0, drawn = 0; k < plan->sweep->setting_count; k++)
        if (plan->sweep->settings[k].kind == SOURCE_DRAWN) {
            plan->sources[plan->sweep->settings[k].parameter->slot].at = model->kernel_columns + drawn;
            grid->columns[drawn].at = model->kernel_columns + drawn;
            drawn++;
        }
    lay_out_stage(scope, plan, model, &plan->stage, 0);
    if (model->upstream) {
        lay_out_stage(scope, plan, model->upstream, &plan->upstream, plan->stage.columns);
        plan->carry_count = plan->upstream.table_at[TABLE_HANDOFF] = plan->upstream.columns;
        plan->upstream.columns += plan->system->bank_count * HANDOFF_FIELDS;
    }
    plan->batch_columns = plan->stage.columns + plan->carry_count;
    for (int c = grid->drawn_count; c < grid->column_count; c++)
        grid->columns[c].at += grid->columns[c].upstream ? plan->stage.columns : 0;
}
