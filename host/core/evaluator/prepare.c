/* Everything that is done once per system: what the model's parameter groups rebuild and prepare, and what all kernels
 * read. */
#include "host/core/evaluator/backend.h"

static void add_balance_sheets(const Preparation *preparation) {
    const System *system = &preparation->system;
    Arena *arena = preparation->scratch;
    PackedBuffer *packed = preparation->packed;
    const int banks = system->bank_count;
    const double *external = sparse_row_sums(arena, &system->holdings);
    double *illiquid = NEW(arena, double, banks);
    for (int i = 0; i < banks; i++) {
        illiquid[i] = system->lent[i];
        for (EACH_CELL(&system->holdings, i, cell))
            illiquid[i] += system->asset_market[system->holdings.index[cell]] >= 0 ? 0 : system->holdings.value[cell];
    }
    packed->shape.total_equity = total_equity(system);
    packed->shape.total_assets = sum_of(external, banks) + sum_of(system->lent, banks);
    pack_numbers(packed, ARRAY_EQUITY, system->equity, banks);
    pack_numbers(packed, ARRAY_SCALE, tolerance_scales(arena, system), banks);
    pack_numbers(packed, ARRAY_BOOK, sparse_row_sums(arena, &system->securities), banks);
    pack_numbers(packed, ARRAY_ILLIQUID, illiquid, banks);
    pack_numbers(packed, ARRAY_EXTERNAL, external, banks);
    pack_numbers(packed, ARRAY_LENT, system->lent, banks);
    pack_numbers(packed, ARRAY_OWED, system->owed, banks);
    pack_inverses(packed, ARRAY_INVERSE_OWED, system->owed, banks);
    pack_numbers(packed, ARRAY_HELD, sparse_column_sums(arena, &system->securities), system->market_count);
}

static void add_matrices(const Preparation *preparation, const Backend *backend) {
    const System *system = &preparation->system;
    PackedBuffer *packed = preparation->packed;
    const size_t cells = (size_t)sparse_cells(&system->securities);
    int *same_cell = NEW(preparation->scratch, int, cells);
    const Sparse holders = sparse_transpose(preparation->scratch, &system->securities, same_cell);
    Sparse banks, prices;
    shock_matrices(preparation->scratch, system, preparation->scenarios, preparation->scenario_count, &banks, &prices);
    pack_matrix(packed, MATRIX_HOLDINGS, &system->securities,
                backend->wants_dense(backend, packed->single, MATRIX_HOLDINGS, &system->securities));
    pack_matrix(packed, MATRIX_HOLDERS, &holders, false);
    pack_bytes(packed, ARRAY_HOLDER_CELL, same_cell, cells * sizeof *same_cell);
    pack_matrix(packed, MATRIX_BANK_SHOCK, &banks, false);
    pack_matrix(packed, MATRIX_PRICE_SHOCK, &prices, false);
    if (preparation->model->needs & NEEDS_LOANS)
        pack_matrix(packed, MATRIX_LOANS, &system->loans,
                    backend->wants_dense(backend, packed->single, MATRIX_LOANS, &system->loans));
    if (backend->add_own_matrices)
        backend->add_own_matrices(preparation);
}

static void add_parameters(const Preparation *preparation, const Plan *plan) {
    const System *system = &preparation->system;
    pack_bytes(preparation->packed, ARRAY_DISTRIBUTIONS, plan->distributions, sizeof plan->distributions);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (plan->parameters[slot] && (plan->parameters[slot]->rules & (BY_BANK | BY_MARKET)))
            pack_factors(preparation->packed, slot, preparation->by_bank[slot],
                         plan->parameters[slot]->rules & BY_BANK ? system->bank_count : system->market_count);
}

/* After the system is rebuilt, which would undo it. */
static void apply_edit(Preparation *preparation, const Edit *edit) {
    System *system = &preparation->system;
    const double *by_market = preparation->by_bank[PARAM_DEPTH];
    double *factors = NEW(preparation->arena, double, system->market_count),
           *equity = NEW(preparation->arena, double, system->bank_count);
    for (int m = 0; m < system->market_count; m++)
        factors[m] = (by_market ? by_market[m] : 1) * (edit->depth_factors ? edit->depth_factors[m] : 1);
    for (int i = 0; i < system->bank_count; i++)
        equity[i] = system->equity[i] + (edit->capital ? edit->capital[i] : 0);
    preparation->inputs.arrays[ARRAY_DEPTH_FACTOR] = factors;
    system->equity = equity;
}

static void add_inputs(Preparation *preparation, const Plan *plan, const Member *member) {
    const System *system = &preparation->system;
    const Input *input;
    for (int k = 0; (input = model_input_at(preparation->model, k)) != NULL; k++) {
        if (!applies(input->when, plan->features))
            continue;
        read_input(preparation->arena, system, input, &preparation->inputs);
        if (input->column.file == FILE_HOLDINGS)
            pack_matrix(preparation->packed, input->slot, &preparation->inputs.matrices[input->slot], false);
        else
            pack_numbers(preparation->packed, input->slot, preparation->inputs.arrays[input->slot],
                         input_length(system, input));
    }
    preparation->inputs.matrices[MATRIX_BANK_GROUPS] = member->groups.members;
    if (member->groups.rows)
        pack_matrix(preparation->packed, MATRIX_BANK_GROUPS, &member->groups.members, false);
}

static void run_steps(Preparation *preparation, const Plan *plan, const Member *member, const Backend *backend) {
    for (const ParameterGroup *const *group = plan->model->groups; *group; group++)
        if ((*group)->rebuild)
            (*group)->rebuild(preparation);
    apply_edit(preparation, &member->edit);
    if (!preparation->reference) {
        add_balance_sheets(preparation);
        add_matrices(preparation, backend);
    }
    add_parameters(preparation, plan);
    add_inputs(preparation, plan, member);
    for (const ParameterGroup *const *group = plan->model->groups; *group; group++)
        if ((*group)->prepare)
            (*group)->prepare(preparation);
}

static Books books_of(const Preparation *preparation) {
    const System *system = &preparation->system;
    return (Books){system->bank_count, system->market_count, system->asset_market, system->holdings,
                   system->securities, system->loans,        system->equity,       system->lent,
                   system->owed,       preparation->inputs};
}

Prepared prepare_system(Arena *arena, const Plan *plan, const double *values, Backend *backend, bool single) {
    const Member *member = member_at(plan, (int)values[PARAM_SYSTEM], (int)values[PARAM_POLICY]);
    const Subject *subject = &member->subject;
    PackedBuffer packed = {
        .arena = arena, .single = single, .shape = {subject->system->bank_count, subject->system->market_count}};
    Preparation preparation = {arena, arena_child(arena), plan->model, values, member->by_bank, .packed = &packed};
    preparation.table_at = plan->layout.table_at;
    preparation.upstream_table_at = plan->upstream.table_at;
    preparation.eigen = backend->eigen;
    preparation.reference = backend->kind == BACKEND_REFERENCE;
    preparation.disabled = backend->disabled;
    preparation.system = *subject->system;
    preparation.scenarios = NEW(arena, Scenario, preparation.scenario_count = subject->count);
    for (int k = 0; k < subject->count; k++)
        preparation.scenarios[k] = subject->scenarios[k];
    run_steps(&preparation, plan, member, backend);
    const size_t cells =
        (size_t)sparse_cells(&preparation.system.holdings) + (size_t)sparse_cells(&preparation.system.loans);
    arena_close(preparation.scratch);
    return (Prepared){books_of(&preparation),
                      preparation.scenarios,
                      member->by_bank,
                      preparation.unplaced,
                      backend->place(backend, arena, &packed),
                      packed.size + 32 * cells};
}
