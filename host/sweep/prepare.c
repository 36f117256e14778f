/* Everything that is done once per system: its allocation and network, its indices, and its image. */
#include "host/analysis/indices.h"
#include "host/sweep/backend.h"
#include "host/system/depth.h"
#include "host/system/rebuild.h"

#include <string.h>

static void rebuild(Scope *scope, const Plan *plan, const Source *sources, Prepared *prepared) {
    const System *given = plan->system;
    const int allocation = (int)sources[PARAM_ALLOCATION].value;
    const int network = plan->model->needs & NEEDS_LOANS ? (int)sources[PARAM_NETWORK].value : NETWORK_GIVEN;
    prepared->system = reallocated(scope, given, allocation);
    for (int k = 0; k < plan->scenario_count; k++)
        prepared->scenarios[k] =
            allocation == ALLOCATION_EMPIRICAL ? plan->scenarios[k] : pool_scenario(scope, given, &plan->scenarios[k]);
    if (network != NETWORK_GIVEN) {
        const Network built = network == NETWORK_MAX_ENTROPY
                                  ? max_entropy_network(scope, given)
                                  : halaj_kok_network(scope, given, (uint64_t)sources[PARAM_NETWORK_SEED].value,
                                                      allocation == ALLOCATION_DOMESTIC);
        prepared->system.loans = built.loans;
        prepared->system.only_totals = false;
        prepared->unplaced = built.unplaced;
        system_finish(scope, &prepared->system);
    }
}

static bool uses_index(const Plan *plan, int index) {
    const Setting *setting = sweep_setting(plan->sweep, PARAM_REGRESSOR);
    bool used = !setting && index == INDEX_ERI;
    for (int k = 0; setting && k < setting->count; k++)
        used |= setting->values[k] == index;
    return used ||
           (index != INDEX_ICI && (plan->stage.table_at[TABLE_MOMENTS] || plan->upstream.table_at[TABLE_MOMENTS]));
}

static void add_indices(const Preparation *preparation, const Plan *plan, const double *depths, const Backend *backend,
                        double *indices) {
    const int banks = preparation->system->bank_count;
    double *logs = NEW(preparation->scope, double, INDEX_COUNT *banks);
    for (int index = 0; index < INDEX_COUNT; index++) {
        if (!uses_index(plan, index))
            continue;
        const Eigen eigen = bank_index(preparation->scope, preparation->system, depths, index, backend->eigen);
        warn_if_ill_defined(&eigen, index);
        memcpy(indices + (size_t)index * banks, eigen.vector, (size_t)banks * sizeof *indices);
    }
    for (int k = 0; k < INDEX_COUNT * banks; k++)
        logs[k] = indices[k] > 0 ? log10(indices[k]) : NAN;
    image_numbers(preparation->image, ARRAY_INDEX, indices, INDEX_COUNT * banks);
    image_numbers(preparation->image, ARRAY_LOG_INDEX, logs, INDEX_COUNT * banks);
}

static void add_inverses(const Preparation *preparation, int array, const double *values, int count) {
    double *inverses = NEW(preparation->scope, double, count);
    for (int k = 0; k < count; k++)
        inverses[k] = values[k] > 1e-30 ? 1 / values[k] : 0;
    image_numbers(preparation->image, array, inverses, count);
}

static const double *add_depths(const Preparation *preparation, const Source *sources) {
    const System *system = preparation->system;
    const size_t markets = (size_t)system->market_count;
    const bool mixed = depth_source(system) == DEPTH_MIXED;
    const double factor = mixed ? sources[PARAM_DEPTH_CONSTANT].value * sqrt(sources[PARAM_HORIZON].value) : 1;
    const double *depths = market_depths(preparation->scope, system, factor);
    double *sorted = market_depths(preparation->scope, system, factor);
    sort_numbers(sorted, markets);
    preparation->image->shape.median_depth = markets ? quantile(sorted, markets, 0.5) : 1;
    preparation->image->shape.depth_follows_horizon = depth_source(system) == DEPTH_FROM_VOLUME;
    add_inverses(preparation, ARRAY_INVERSE_DEPTH, depths, system->market_count);
    return depths;
}

static void add_balance_sheets(const Preparation *preparation) {
    const System *system = preparation->system;
    Scope *scope = preparation->scope;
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
    image->shape.total_equity = sum_of(equity, banks);
    image->shape.total_assets = sum_of(external, banks) + sum_of(system->lent, banks);
    image_numbers(image, ARRAY_EQUITY, equity, banks);
    image_numbers(image, ARRAY_BOOK, sparse_row_sums(scope, &system->securities), banks);
    image_numbers(image, ARRAY_ILLIQUID, illiquid, banks);
    image_numbers(image, ARRAY_EXTERNAL, external, banks);
    image_numbers(image, ARRAY_LENT, system->lent, banks);
    image_numbers(image, ARRAY_OWED, system->owed, banks);
    add_inverses(preparation, ARRAY_INVERSE_OWED, system->owed, banks);
    image_numbers(image, ARRAY_HELD, sparse_column_sums(scope, &system->securities), system->market_count);
}

static void add_matrices(const Preparation *preparation, const Plan *plan, const Scenario *scenarios,
                         const Backend *backend) {
    const System *system = preparation->system;
    Image *image = preparation->image;
    const size_t cells = (size_t)sparse_cells(&system->securities);
    int *same_cell = NEW(preparation->scope, int, cells);
    const Sparse holders = sparse_transpose(preparation->scope, &system->securities, same_cell);
    Sparse banks, prices;
    shock_matrices(preparation->scope, system, scenarios, plan->scenario_count, &banks, &prices);
    image_matrix(image, MATRIX_HOLDINGS, &system->securities,
                 backend->wants_dense(backend, MATRIX_HOLDINGS, &system->securities));
    image_matrix(image, MATRIX_HOLDERS, &holders, false);
    image_bytes(image, ARRAY_HOLDER_CELL, same_cell, cells * sizeof *same_cell);
    image_matrix(image, MATRIX_BANK_SHOCK, &banks, false);
    image_matrix(image, MATRIX_PRICE_SHOCK, &prices, false);
    if (plan->model->needs & NEEDS_LOANS)
        image_matrix(image, MATRIX_LOANS, &system->loans, backend->wants_dense(backend, MATRIX_LOANS, &system->loans));
}

Prepared prepare_system(Scope *scope, const Plan *plan, const Source *sources, Backend *backend) {
    const Model *model = plan->model;
    Prepared prepared = {.scenarios = NEW(scope, Scenario, plan->scenario_count)};
    rebuild(scope, plan, sources, &prepared);
    const System *system = &prepared.system;
    Image image = {.scope = scope, .single = backend->single, .shape = {system->bank_count, system->market_count}};
    const Preparation preparation = {scope_child(scope), system, &image, plan->stage.table_at};
    image_bytes(&image, ARRAY_AXIS_VALUES, plan->axis_values, (size_t)plan->axis_value_count * sizeof(double));
    const double *depths = model->needs & NEEDS_DEPTHS ? add_depths(&preparation, sources) : NULL;
    if (model->needs & NEEDS_INDICES) {
        prepared.indices = NEW(scope, double, INDEX_COUNT * system->bank_count);
        add_indices(&preparation, plan, depths, backend, prepared.indices);
    }
    if (backend->kind != BACKEND_REFERENCE) {
        add_balance_sheets(&preparation);
        add_matrices(&preparation, plan, prepared.scenarios, backend);
        if (backend->add_own_matrices)
            backend->add_own_matrices(&preparation, model);
        if (model->prepare)
            model->prepare(&preparation);
    }
    scope_close(preparation.scope);
    prepared.resident = backend->stage(backend, scope, &image);
    prepared.bytes = image.size + 32 * ((size_t)sparse_cells(&system->holdings) + (size_t)sparse_cells(&system->loans));
    return prepared;
}
