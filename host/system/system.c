#include "host/system/system.h"

#include "host/base/files.h"
#include "host/base/limits.h"
#include "host/base/report.h"

#include <math.h>

Builder builder_start(Scope *scope, const char *label) {
    System *system = NEW(scope, System, 1);
    system->label = label;
    system->folder = "";
    return (Builder){.scope = scope, .system = system};
}

Bank plain_bank(double equity) {
    return (Bank){"", "", equity, NAN, NAN, NAN, NAN, 0};
}

Asset plain_asset(bool marketable) {
    return (Asset){"", "", "", marketable, NAN, NAN, NAN, NAN, 0};
}

int builder_add_bank(Builder *builder, const char *id, Bank bank) {
    System *system = builder->system;
    if (system->bank_count == MOST_BANKS)
        refuse("%s: more than the limit of %d banks", system->label, MOST_BANKS);
    if (names_add(builder->scope, &system->bank_ids, id) < system->bank_count)
        return -1;
    APPEND(builder->scope, system->banks, system->bank_count, bank);
    return system->bank_count - 1;
}

int builder_add_asset(Builder *builder, const char *id, Asset asset) {
    System *system = builder->system;
    if (system->asset_count == MOST_ASSETS)
        refuse("%s: more than the limit of %d assets", system->label, MOST_ASSETS);
    if (names_add(builder->scope, &system->asset_ids, id) < system->asset_count)
        return -1;
    APPEND(builder->scope, system->assets, system->asset_count, asset);
    return system->asset_count - 1;
}

ShockRow shock_row(const System *system, int bank, int asset, double weight) {
    ShockRow row = {SHOCK_CREDIT, bank, asset, weight, 0};
    if (asset == NO_ASSET)
        row.kind = SHOCK_CHARGE;
    else if (bank == EVERY_BANK && system->assets[asset].marketable)
        row.kind = SHOCK_PRICE;
    return row;
}

void builder_add_shock(Builder *builder, const char *scenario, int bank, int asset, double weight, int line) {
    System *system = builder->system;
    int known = system->scenario_names.count;
    const int at = names_add(builder->scope, &system->scenario_names, scenario);
    if (at == known) {
        const Scenario fresh = {system->scenario_names.items[at],
                                system_place(builder->scope, system, "scenarios.csv", 0), NULL, 0, NO_ASSET};
        APPEND(builder->scope, system->scenarios, known, fresh);
    }
    ShockRow row = shock_row(system, bank, asset, weight);
    row.line = line;
    APPEND(builder->scope, system->scenarios[at].rows, system->scenarios[at].count, row);
}

System *builder_finish(Builder *builder) {
    System *system = builder->system;
    system->holdings = sparse_from(builder->scope, &builder->holdings, system->bank_count, system->asset_count);
    system->loans = sparse_from(builder->scope, &builder->loans, system->bank_count, system->bank_count);
    system_finish(builder->scope, system);
    return system;
}

static void find_markets(Scope *scope, System *system) {
    system->market_asset = NEW(scope, int, system->asset_count);
    system->asset_market = NEW(scope, int, system->asset_count);
    system->market_count = 0;
    for (int m = 0; m < system->asset_count; m++) {
        system->asset_market[m] = system->assets[m].marketable ? system->market_count : -1;
        if (system->assets[m].marketable)
            system->market_asset[system->market_count++] = m;
    }
}

void system_finish(Scope *scope, System *system) {
    Scope *scratch = scope_child(scope);
    Entries securities = {0};
    find_markets(scope, system);
    for (int i = 0; i < system->bank_count; i++)
        for (EACH_CELL(&system->holdings, i, cell)) {
            const int market = system->asset_market[system->holdings.index[cell]];
            if (market >= 0)
                entries_add(scratch, &securities, i, market, system->holdings.value[cell]);
        }
    system->securities = sparse_from(scope, &securities, system->bank_count, system->market_count);
    system->holders = sparse_transpose(scope, &system->holdings, NULL);
    system->lent = sparse_row_sums(scope, &system->loans);
    system->owed = sparse_column_sums(scope, &system->loans);
    for (int i = 0; system->only_totals && i < system->bank_count; i++) {
        system->lent[i] = system->banks[i].interbank_assets;
        system->owed[i] = system->banks[i].interbank_liabilities;
    }
    scope_close(scratch);
}

const char *system_place(Scope *scope, const System *system, const char *file, int line) {
    if (!*system->folder)
        return system->label;
    const char *path = join_path(scope, system->folder, file);
    return line ? scope_text(scope, "%s:%d", path, line) : path;
}

/* Warns once of all the banks that are `odd`. */
static void warn_of_banks(Scope *scope, const System *system, const bool *odd, const char *complaint) {
    Names found = {0};
    int line = 0;
    for (int i = 0; i < system->bank_count; i++)
        if (odd[i] && names_add(scope, &found, system->bank_ids.items[i]) == 0)
            line = system->banks[i].line;
    if (found.count)
        warn("%s: %s for %s; are all files in the same unit?", system_place(scope, system, "banks.csv", line),
             complaint, names_join(scope, &found, 5));
}

static void review_volatilities(Scope *scope, const System *system) {
    for (int m = 0; m < system->asset_count; m++)
        if (system->assets[m].marketable && system->assets[m].volatility > 0.1) {
            warn("%s: a daily volatility of %g is very high; is it annual, or in percent?",
                 system_place(scope, system, "assets.csv", system->assets[m].line), system->assets[m].volatility);
            return;
        }
}

void system_review(Scope *scope, const System *system) {
    Scope *scratch = scope_child(scope);
    const int banks = system->bank_count;
    const double *external = sparse_row_sums(scratch, &system->holdings);
    bool *rich = NEW(scratch, bool, banks), *thin = NEW(scratch, bool, banks), *indebted = NEW(scratch, bool, banks);
    for (int i = 0; i < banks; i++) {
        const double assets = external[i] + system->lent[i];
        rich[i] = system->banks[i].equity > assets * (1 + 1e-9);
        thin[i] = assets > 1000 * system->banks[i].equity;
        indebted[i] = system->owed[i] > assets * (1 + 1e-9);
    }
    warn_of_banks(scratch, system, rich, "equity is above total assets");
    warn_of_banks(scratch, system, thin, "total assets are over 1,000 times equity");
    warn_of_banks(scratch, system, indebted, "interbank debt is above total assets");
    review_volatilities(scratch, system);
    scope_close(scratch);
}
