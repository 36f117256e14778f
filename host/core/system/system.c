#include "host/core/system/system.h"

#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/core/base/texts.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

Builder builder_start(Scope *scope, const char *label) {
    System *system = NEW(scope, System, 1);
    system->label = label;
    system->folder = system->unit = system->source = system->title = "";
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
    for (const InputHash *input = system->inputs; input < system->inputs + system->input_count; input++)
        if (!strcmp(input->name, file))
            return line ? scope_text(scope, "%s:%d", input->path, line) : input->path;
    return system->label;
}

Books system_books(const System *system) {
    return (Books){system->bank_count,   system->market_count, system->banks,    system->assets,
                   system->market_asset, system->asset_market, system->holdings, system->securities,
                   system->loans,        system->lent,         system->owed};
}

double *total_assets(Scope *scope, const System *system) {
    double *assets = sparse_row_sums(scope, &system->holdings);
    for (int i = 0; i < system->bank_count; i++)
        assets[i] += system->lent[i];
    return assets;
}

double *tolerance_scales(Scope *scope, const System *system) {
    double *scales = total_assets(scope, system);
    for (int i = 0; i < system->bank_count; i++)
        scales[i] = system->banks[i].equity > 0 ? system->banks[i].equity : fmax(scales[i], 1e-20);
    return scales;
}

double total_equity(const System *system) {
    double total = 0;
    for (int i = 0; i < system->bank_count; i++)
        total += fmax(system->banks[i].equity, 0);
    return total;
}

static double *member_values(Scope *scope, const System *system, size_t member) {
    double *values = NEW(scope, double, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        memcpy(&values[i], (const char *)&system->banks[i] + member, sizeof *values);
    return values;
}

const double *bank_column(Scope *scope, const System *system, const char *name, const char *place) {
    static const size_t members[] = {offsetof(Bank, equity), offsetof(Bank, rwa), offsetof(Bank, expected_loss),
                                     offsetof(Bank, interbank_assets), offsetof(Bank, interbank_liabilities)};
    Names known = names_of(scope, WORDS("equity", "rwa", "expected_loss", "interbank_assets", "interbank_liabilities"));
    for (int k = 0; k < system->column_count; k++)
        names_add(scope, &known, system->columns[k].name);
    int found = names_find(&known, name);
    for (int k = 0; found < 0 && k < known.count; k++)
        found = same_heading(known.items[k], name) ? k : -1;
    if (found < 0)
        refuse("%s: %s has no column '%s'%s", place, system_place(scope, system, "banks.csv", 0), name,
               names_hint(scope, &known, name));
    const BankColumn *other = found < LENGTH(members) ? NULL : &system->columns[found - LENGTH(members)];
    if (other && other->fault)
        refuse("%s", other->fault);
    const double *values = other ? other->values : member_values(scope, system, members[found]);
    for (int i = 0; i < system->bank_count; i++)
        if (isnan(values[i]))
            refuse("%s: bank '%s' has no %s, which %s needs",
                   system_place(scope, system, "banks.csv", system->banks[i].line), system->bank_ids.items[i], name,
                   place);
    return values;
}

Names market_sectors(Scope *scope, const System *system) {
    Names sectors = {0};
    for (int m = 0; m < system->market_count; m++)
        if (*system->assets[system->market_asset[m]].sector)
            names_add(scope, &sectors, system->assets[system->market_asset[m]].sector);
    return sectors;
}

const char **bank_titles(Scope *scope, const System *system) {
    const char **titles = NEW(scope, const char *, system->bank_count);
    int *uses = NEW(scope, int, system->bank_count);
    Names names = {0};
    for (int i = 0; i < system->bank_count; i++)
        uses[names_add(scope, &names, system->banks[i].name)]++;
    for (int i = 0; i < system->bank_count; i++) {
        const char *name = system->banks[i].name, *id = system->bank_ids.items[i];
        titles[i] = !*name ? id : (uses[names_find(&names, name)] > 1 ? scope_text(scope, "%s (%s)", name, id) : name);
    }
    return titles;
}
