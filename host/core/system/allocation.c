#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/core/system/rebuild.h"

#include <math.h>

int *bank_countries(Scope *scope, const System *system, Names *countries) {
    int *country = NEW(scope, int, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        country[i] = *system->banks[i].country ? names_add(scope, countries, system->banks[i].country) : -1;
    return country;
}

/* Places what fits at home, and leaves the rest in `rows` and `columns`. */
static void place_at_home(Scope *scope, const System *system, double *rows, double *columns, Entries *entries) {
    Names countries = {0};
    const int *home = bank_countries(scope, system, &countries);
    int *origin = NEW(scope, int, system->asset_count);
    double *economy = NEW(scope, double, countries.count), *size = NEW(scope, double, countries.count);
    for (int m = 0; m < system->asset_count; m++)
        if ((origin[m] = names_find(&countries, system->assets[m].country)) >= 0)
            economy[origin[m]] += columns[m];
    for (int i = 0; i < system->bank_count; i++)
        if (home[i] >= 0)
            size[home[i]] += rows[i];
    for (int i = 0; i < system->bank_count; i++) {
        const double larger = home[i] < 0 ? 0 : fmax(economy[home[i]], size[home[i]]);
        for (int m = 0; m < system->asset_count && larger > 0; m++)
            if (origin[m] == home[i])
                entries_add(scope, entries, i, m, rows[i] * columns[m] / larger);
        rows[i] *= larger > 0 ? 1 - economy[home[i]] / larger : 1;
    }
    for (int m = 0; m < system->asset_count; m++)
        if (origin[m] >= 0 && columns[m] > 0)
            columns[m] *= 1 - size[origin[m]] / fmax(economy[origin[m]], size[origin[m]]);
}

static Sparse allocate_holdings(Scope *scope, const System *system, bool domestic) {
    if ((double)system->bank_count * system->asset_count > MOST_CELLS / 2.0)
        refuse("%s: reallocating would fill %d banks by %d assets, more than the limit of %d cells", system->label,
               system->bank_count, system->asset_count, MOST_CELLS / 2);
    Scope *scratch = scope_child(scope);
    double *rows = sparse_row_sums(scratch, &system->holdings),
           *columns = sparse_column_sums(scratch, &system->holdings);
    Entries entries = {0};
    if (domestic)
        place_at_home(scratch, system, rows, columns, &entries);
    const double total = sum_of(rows, system->bank_count);
    for (int i = 0; i < system->bank_count && total > 0; i++)
        for (int m = 0; m < system->asset_count; m++)
            entries_add(scratch, &entries, i, m, rows[i] * columns[m] / total);
    const Sparse holdings = sparse_from(scope, &entries, system->bank_count, system->asset_count);
    scope_close(scratch);
    return holdings;
}

System reallocated(Scope *scope, const System *system, int allocation) {
    System result = *system;
    if (allocation == ALLOCATION_EMPIRICAL)
        return result;
    result.holdings = allocate_holdings(scope, system, allocation == ALLOCATION_DOMESTIC);
    system_finish(scope, &result);
    return result;
}

Scenario pool_scenario(Scope *scope, const System *system, const Scenario *scenario) {
    Scope *scratch = scope_child(scope);
    Scenario pooled = {scenario->name, scenario->place, NULL, 0, scenario->sole_asset};
    Entries losses = {0};
    for (const ShockRow *row = scenario->rows; row < scenario->rows + scenario->count; row++)
        if (row->kind == SHOCK_CREDIT && row->bank != EVERY_BANK)
            entries_add(scratch, &losses, 0, row->asset,
                        row->weight * sparse_at(&system->holdings, row->bank, row->asset));
        else
            APPEND(scope, pooled.rows, pooled.count, *row);
    const Sparse lost = losses.count ? sparse_from(scratch, &losses, 1, system->asset_count) : (Sparse){0};
    for (int cell = 0; losses.count && cell < sparse_cells(&lost); cell++) {
        const int asset = lost.index[cell], first = system->holders.start[asset];
        const double held = sum_of(system->holders.value + first, system->holders.start[asset + 1] - first);
        APPEND(scope, pooled.rows, pooled.count,
               ((ShockRow){SHOCK_CREDIT, EVERY_BANK, asset, lost.value[cell] / held, 0}));
    }
    scope_close(scratch);
    return pooled;
}
