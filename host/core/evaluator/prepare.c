/* Everything that is done once per system: what the model's parts rebuild and prepare, and what all kernels read. */
#include "host/core/evaluator/backend.h"
#include "host/core/evaluator/ordering.h"

#include <string.h>

static void add_balance_sheets(const Preparation *preparation) {
    const System *system = &preparation->system;
    Scope *scope = preparation->scratch;
    Image *image = preparation->image;
    const int banks = system->bank_count;
    const double *external = sparse_row_sums(scope, &system->holdings);
    double *equity = NEW(scope, double, banks), *illiquid = NEW(scope, double, banks);
    for (int i = 0; i < banks; i++) {
        equity[i] = system->banks[i].equity;
        illiquid[i] = system->lent[i];
        for (EACH_CELL(&system->holdings, i, cell))
            illiquid[i] += system->assets[system->holdings.index[cell]].marketable ? 0 : system->holdings.value[cell];
    }
    image->shape.total_equity = total_equity(system);
    image->shape.total_assets = sum_of(external, banks) + sum_of(system->lent, banks);
    image_numbers(image, ARRAY_EQUITY, equity, banks);
    image_numbers(image, ARRAY_SCALE, tolerance_scales(scope, system), banks);
    image_numbers(image, ARRAY_BOOK, sparse_row_sums(scope, &system->securities), banks);
    image_numbers(image, ARRAY_ILLIQUID, illiquid, banks);
    image_numbers(image, ARRAY_EXTERNAL, external, banks);
    image_numbers(image, ARRAY_LENT, system->lent, banks);
    image_numbers(image, ARRAY_OWED, system->owed, banks);
    image_inverses(image, ARRAY_INVERSE_OWED, system->owed, banks);
    image_numbers(image, ARRAY_HELD, sparse_column_sums(scope, &system->securities), system->market_count);
}

static void add_matrices(const Preparation *preparation, const Backend *backend) {
    const System *system = &preparation->system;
    Image *image = preparation->image;
    const size_t cells = (size_t)sparse_cells(&system->securities);
    int *same_cell = NEW(preparation->scratch, int, cells);
    const Sparse holders = sparse_transpose(preparation->scratch, &system->securities, same_cell);
    Sparse banks, prices;
    shock_matrices(preparation->scratch, system, preparation->scenarios, preparation->scenario_count, &banks, &prices);
    image_matrix(image, MATRIX_HOLDINGS, &system->securities,
                 backend->wants_dense(backend, image->single, MATRIX_HOLDINGS, &system->securities));
    image_matrix(image, MATRIX_HOLDERS, &holders, false);
    image_bytes(image, ARRAY_HOLDER_CELL, same_cell, cells * sizeof *same_cell);
    image_matrix(image, MATRIX_BANK_SHOCK, &banks, false);
    image_matrix(image, MATRIX_PRICE_SHOCK, &prices, false);
    if (preparation->model->needs & NEEDS_LOANS)
        image_matrix(image, MATRIX_LOANS, &system->loans,
                     backend->wants_dense(backend, image->single, MATRIX_LOANS, &system->loans));
    if (backend->add_own_matrices)
        backend->add_own_matrices(preparation);
}

static void add_parameters(const Preparation *preparation, const Plan *plan) {
    image_bytes(preparation->image, ARRAY_LAWS, plan->laws, sizeof plan->laws);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (plan->parameters[slot] && (plan->parameters[slot]->rules & BY_BANK))
            image_by_bank(preparation->image, slot, preparation->by_bank[slot]);
}

/* On a copy, because only the kernels see the banks in their order. */
static void add_common_parts(Preparation preparation, const Plan *plan, const Backend *backend) {
    order_banks(&preparation);
    add_parameters(&preparation, plan);
    add_balance_sheets(&preparation);
    add_matrices(&preparation, backend);
}

Prepared prepare_system(Scope *scope, const Plan *plan, const double *values, Backend *backend, bool single) {
    const Member *member = &plan->members[(int)values[PARAM_SYSTEM]];
    const Subject *subject = &member->subject;
    Image image = {
        .scope = scope, .single = single, .shape = {subject->system->bank_count, subject->system->market_count}};
    Preparation preparation = {scope,
                               scope_child(scope),
                               plan->model,
                               values,
                               member->by_bank,
                               plan->layout.table_at,
                               plan->upstream.table_at,
                               backend->eigen,
                               backend->kind == BACKEND_REFERENCE,
                               *subject->system,
                               NEW(scope, Scenario, subject->count),
                               subject->count,
                               &image};
    for (int k = 0; k < subject->count; k++)
        preparation.scenarios[k] = subject->scenarios[k];
    for (const Part *const *part = plan->model->parts; *part; part++)
        if ((*part)->rebuild)
            (*part)->rebuild(&preparation);
    if (preparation.reference)
        add_parameters(&preparation, plan);
    else
        add_common_parts(preparation, plan, backend);
    for (const Part *const *part = plan->model->parts; *part; part++)
        if ((*part)->prepare)
            (*part)->prepare(&preparation);
    scope_close(preparation.scratch);
    const size_t cells =
        (size_t)sparse_cells(&preparation.system.holdings) + (size_t)sparse_cells(&preparation.system.loans);
    return (Prepared){preparation.system,     preparation.scenarios, preparation.indices,
                      member->by_bank,        preparation.unplaced,  backend->place(backend, scope, &image),
                      image.size + 32 * cells};
}
