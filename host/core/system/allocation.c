#include "host/core/base/errors.h"
#include "host/core/system/rebuild.h"

int *bank_countries(Arena *arena, const System *system, Names *countries) {
    int *country = NEW(arena, int, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        country[i] = *texts_of(&system->banks, "country")[i]
                         ? names_add(arena, countries, texts_of(&system->banks, "country")[i])
                         : -1;
    return country;
}

/* Places what fits at home, and leaves the rest in `rows` and `columns`. */
static void place_at_home(Arena *arena, const System *system, double *rows, double *columns, Entries *entries) {
    Names countries = {0};
    const int *home = bank_countries(arena, system, &countries);
    int *origin = NEW(arena, int, system->asset_count);
    double *economy = NEW(arena, double, countries.count), *size = NEW(arena, double, countries.count);
    for (int m = 0; m < system->asset_count; m++)
        if ((origin[m] = names_find(&countries, texts_of(&system->assets, "country")[m])) >= 0)
            economy[origin[m]] += columns[m];
    for (int i = 0; i < system->bank_count; i++)
        if (home[i] >= 0)
            size[home[i]] += rows[i];
    for (int i = 0; i < system->bank_count; i++) {
        const double larger = home[i] < 0 ? 0 : fmax(economy[home[i]], size[home[i]]);
        for (int m = 0; m < system->asset_count && larger > 0; m++)
            if (origin[m] == home[i])
                entries_add(arena, entries, i, m, rows[i] * columns[m] / larger);
        rows[i] *= larger > 0 ? 1 - economy[home[i]] / larger : 1;
    }
    for (int m = 0; m < system->asset_count; m++)
        if (origin[m] >= 0 && columns[m] > 0)
            columns[m] *= 1 - size[origin[m]] / fmax(economy[origin[m]], size[origin[m]]);
}

static Sparse allocate_holdings(Arena *arena, const System *system, bool domestic) {
    if ((double)system->bank_count * system->asset_count > MOST_CELLS / 2.0)
        refuse("%s: reallocating would fill %d banks by %d assets, more than the limit of %d cells", system->label,
               system->bank_count, system->asset_count, MOST_CELLS / 2);
    SCRATCH(scratch, arena);
    double *rows = sparse_row_sums(scratch, &system->holdings),
           *columns = sparse_column_sums(scratch, &system->holdings);
    Entries entries = {0};
    if (domestic)
        place_at_home(scratch, system, rows, columns, &entries);
    const double total = sum_of(rows, system->bank_count);
    for (int i = 0; i < system->bank_count && total > 0; i++)
        for (int m = 0; m < system->asset_count; m++)
            entries_add(scratch, &entries, i, m, rows[i] * columns[m] / total);
    return sparse_from(arena, &entries, system->bank_count, system->asset_count);
}

System reallocated(Arena *arena, const System *system, int allocation) {
    System result = *system;
    if (allocation == ALLOCATION_EMPIRICAL)
        return result;
    result.holdings = allocate_holdings(arena, system, allocation == ALLOCATION_DOMESTIC);
    system_finish(arena, &result);
    return result;
}

Scenario pool_scenario(Arena *arena, const System *system, const Scenario *scenario) {
    SCRATCH(scratch, arena);
    Scenario pooled = {scenario->name, scenario->place, NULL, 0, scenario->sole_asset};
    Entries losses = {0};
    for (const ShockRow *row = scenario->rows; row < scenario->rows + scenario->count; row++)
        if (row->kind == SHOCK_CREDIT && row->bank != EVERY_BANK)
            entries_add(scratch, &losses, 0, row->asset,
                        row->weight * sparse_at(&system->holdings, row->bank, row->asset));
        else
            APPEND(arena, pooled.rows, pooled.count, *row);
    const Sparse lost = losses.count ? sparse_from(scratch, &losses, 1, system->asset_count) : (Sparse){0};
    for (int cell = 0; losses.count && cell < sparse_cells(&lost); cell++) {
        const int asset = lost.index[cell], first = system->holders.start[asset];
        const double held = sum_of(system->holders.value + first, system->holders.start[asset + 1] - first);
        APPEND(arena, pooled.rows, pooled.count,
               ((ShockRow){SHOCK_CREDIT, EVERY_BANK, asset, lost.value[cell] / held, 0}));
    }
    return pooled;
}

Arrangement rearranged(Arena *arena, const System *system, const Scenario *scenarios, int scenario_count,
                       int allocation, int network, uint64_t seed) {
    Arrangement made = {reallocated(arena, system, allocation), NEW(arena, Scenario, scenario_count)};
    for (int k = 0; k < scenario_count; k++)
        made.scenarios[k] =
            allocation == ALLOCATION_EMPIRICAL ? scenarios[k] : pool_scenario(arena, system, &scenarios[k]);
    if (network == NETWORK_GIVEN)
        return made;
    const Network built = rebuilt_network(arena, system, network, seed, allocation == ALLOCATION_DOMESTIC);
    made.system.loans = built.loans;
    made.system.only_totals = false;
    made.unplaced = built.unplaced;
    system_finish(arena, &made.system);
    return made;
}
