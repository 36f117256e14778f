#include "host/core/system/overlap.h"

#include "host/core/maths/statistics.h"
#include "host/core/system/rebuild.h"

/* An amount as a multiple of a bank's equity; 0 for a bank with none. */
static double per_equity(const System *system, int bank, double amount) {
    return system->equity[bank] > 0 ? amount / system->equity[bank] : 0;
}

static double equity_of(const System *system, int bank) {
    return fmax(system->equity[bank], 0);
}

double *asset_leverage(Arena *arena, const System *system) {
    double *leverage = sparse_row_sums(arena, &system->holders);
    const double equity = total_equity(system);
    for (int m = 0; m < system->asset_count; m++)
        leverage[m] /= equity;
    return leverage;
}

/* In falling order of leverage, each holder's own is the lesser in its pairs with all those before it. */
static double shared_exposure(Arena *arena, const System *system, int asset) {
    const int first = system->holders.start[asset], count = system->holders.start[asset + 1] - first;
    const int *banks = system->holders.index + first;
    double *leverage = NEW(arena, double, count), shared = 0, equity_before = 0;
    for (int k = 0; k < count; k++)
        leverage[k] = per_equity(system, banks[k], system->holders.value[first + k]);
    const int *order = falling_order(arena, leverage, count);
    for (int k = 0; k < count; k++) {
        const double equity = equity_of(system, banks[order[k]]);
        shared += leverage[order[k]] * (k * equity + equity_before);
        equity_before += equity;
    }
    return shared;
}

double *asset_overlap(Arena *arena, const System *system) {
    double *overlap = NEW(arena, double, system->asset_count);
    const double scale = (system->bank_count - 1) * total_equity(system);
    for (int m = 0; m < system->asset_count && scale > 0; m++) {
        SCRATCH(scratch, arena);
        overlap[m] = shared_exposure(scratch, system, m) / scale;
    }
    return overlap;
}

void pair_overlaps(const System *system, int bank, double *overlaps) {
    const Sparse *holders = &system->holders;
    memset(overlaps, 0, (size_t)system->bank_count * sizeof *overlaps);
    for (EACH_CELL(&system->holdings, bank, own)) {
        const double leverage = per_equity(system, bank, system->holdings.value[own]);
        for (EACH_CELL(holders, system->holdings.index[own], cell))
            overlaps[holders->index[cell]] +=
                fmin(leverage, per_equity(system, holders->index[cell], holders->value[cell]));
    }
}

typedef struct {
    Arena *arena;
    const System *system;
    const int *community;
    Community *rows;
    int count;
    double *loss, *bound; /* per bank, as shares of its equity */
} Bounds;

/* Adds what the banks lose on one asset, and what all the banks of a community lose on it alike. */
static void add_asset(const Bounds *bounds, int asset, double rate) {
    const System *system = bounds->system;
    SCRATCH(scratch, bounds->arena);
    double *least = NEW(scratch, double, bounds->count);
    int *holders = NEW(scratch, int, bounds->count);
    for (EACH_CELL(&system->holders, asset, cell)) {
        const int bank = system->holders.index[cell], home = bounds->community[bank];
        const double leverage = per_equity(system, bank, system->holders.value[cell]);
        bounds->loss[bank] += leverage * rate;
        least[home] = holders[home]++ ? fmin(least[home], leverage) : leverage;
    }
    for (EACH_CELL(&system->holders, asset, cell)) {
        const int bank = system->holders.index[cell], home = bounds->community[bank];
        bounds->bound[bank] += holders[home] == bounds->rows[home].banks ? least[home] * rate : 0;
    }
}

/* The paper's shock is one rate per asset, so rows for single banks are pooled, and charges have no place. */
static void first_round(const Bounds *bounds, const Scenario *scenario, double shock) {
    const Scenario pooled = pool_scenario(bounds->arena, bounds->system, scenario);
    double *rates = NEW(bounds->arena, double, bounds->system->asset_count);
    for (int r = 0; r < pooled.count; r++)
        if (pooled.rows[r].kind != SHOCK_CHARGE)
            rates[pooled.rows[r].asset] += shock * pooled.rows[r].weight;
    for (int m = 0; m < bounds->system->asset_count; m++)
        if (rates[m] > 0)
            add_asset(bounds, m, rates[m]);
    for (int i = 0; i < bounds->system->bank_count; i++) {
        bounds->loss[i] = fmin(bounds->loss[i], 1);
        bounds->bound[i] = fmin(bounds->bound[i], 1);
    }
}

static double mean_interbank_leverage(const System *system) {
    const int banks = system->bank_count;
    double sum = 0;
    for (int i = 0; i < banks; i++)
        sum += per_equity(system, i, system->lent[i]);
    return banks > 1 ? sum / banks / (banks - 1) : 0;
}

static void second_round(const Bounds *bounds, double recovery) {
    const System *system = bounds->system;
    const int banks = system->bank_count;
    const double mean = mean_interbank_leverage(system), all_bounds = sum_of(bounds->bound, banks);
    double *passed = NEW(bounds->arena, double, 2 * banks), *passed_bound = passed + banks;
    sparse_multiply(&system->loans, bounds->loss, passed);
    sparse_multiply(&system->loans, bounds->bound, passed_bound);
    for (int k = 0; k < 2 * banks; k++) {
        const int i = k / 2;
        Community *row = &bounds->rows[k % 2 ? bounds->count : bounds->community[i]];
        if (!(system->equity[i] > 0))
            continue;
        const double equity = system->equity[i], bound = bounds->bound[i], weight = equity / row->equity;
        row->first_round += weight * bounds->loss[i];
        row->first_round_bound += weight * bound;
        row->both_rounds += weight * fmin(1, bounds->loss[i] + (1 - recovery) * passed[i] / equity);
        row->both_rounds_bound += weight * fmin(1, bound + (1 - recovery) * passed_bound[i] / equity);
        row->both_rounds_uniform += weight * fmin(1, bound + (1 - recovery) * mean * (all_bounds - bound));
    }
}

Community *community_bounds(Arena *arena, const System *system, const Scenario *scenario, double shock, double recovery,
                            int *count) {
    const int banks = system->bank_count;
    Names names = {0};
    int *community = NEW(arena, int, banks);
    for (int i = 0; i < banks; i++)
        community[i] = names_add(arena, &names, texts_of(&system->banks, "country")[i]);
    const Bounds bounds = {arena,
                           system,
                           community,
                           NEW(arena, Community, names.count + 1),
                           names.count,
                           NEW(arena, double, banks),
                           NEW(arena, double, banks)};
    for (int i = 0; i < banks; i++) {
        Community *row = &bounds.rows[community[i]];
        row->name = names.items[community[i]];
        row->banks++;
        row->equity += equity_of(system, i);
    }
    bounds.rows[names.count] = (Community){.name = "all", .banks = banks, .equity = total_equity(system)};
    first_round(&bounds, scenario, shock);
    second_round(&bounds, recovery);
    *count = names.count + 1;
    return bounds.rows;
}
