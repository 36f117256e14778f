/* The table of contagion accounting. */
#include "host/core/models/groups.h"
#include "host/core/system/leontief.h"
#include "kernels/accounting/columns.h"

static const Column columns[] = {
    INITIAL_LOSS(ACCOUNTING_INITIAL_LOSS),
    {"sold", ACCOUNTING_SOLD, MONEY, "value of the securities sold"},
    {"direct_vulnerability", ACCOUNTING_DIRECT_VULNERABILITY, RATIO, "share of all equity lost to the shock"},
    {"aggregate_vulnerability", ACCOUNTING_AGGREGATE_VULNERABILITY, RATIO, "share of all equity lost to fire sales"},
    {"impact_network", ACCOUNTING_IMPACT_NETWORK, RATIO, "further fall in all assets, through loans"},
    {"impact_fire_sale", ACCOUNTING_IMPACT_FIRE_SALE, RATIO, "further fall in all assets, through sales"},
    {"impact_both", ACCOUNTING_IMPACT_BOTH, RATIO, "further fall in all assets, through loans and sales"},
    {0},
};

static const Column bank_columns[] = {
    {"initial_loss", BANK_INITIAL_LOSS, MONEY},
    {"sold", ACCOUNTING_BANK_SOLD, MONEY},
    {"direct_vulnerability", ACCOUNTING_BANK_DIRECT_VULNERABILITY, RATIO},
    {"indirect_vulnerability", ACCOUNTING_BANK_INDIRECT_VULNERABILITY, RATIO},
    {"direct_impact", ACCOUNTING_BANK_DIRECT_IMPACT, RATIO},
    {"indirect_impact", ACCOUNTING_BANK_INDIRECT_IMPACT, RATIO},
    {"systemicness", ACCOUNTING_BANK_SYSTEMICNESS, RATIO},
    {"assets_after_shock", ACCOUNTING_BANK_ASSETS_AFTER_SHOCK, MONEY},
    {"implied_recovery", ACCOUNTING_BANK_IMPLIED_RECOVERY, RATIO},
    BALANCE_COLUMNS,
    {"leverage_after_shock", ACCOUNTING_BANK_LEVERAGE_AFTER_SHOCK, RATIO},
    {"leverage_after", BANK_LEVERAGE_AFTER, RATIO},
    {0},
};

static const Column round_columns[] = {
    {"shock_term", SERIES_SHOCK, RATIO},
    {"fire_sale_term", SERIES_FIRE_SALE, RATIO},
    {"shock_sum", SERIES_SHOCK_SUM, RATIO},
    {"fire_sale_sum", SERIES_FIRE_SALE_SUM, RATIO},
    {0},
};

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, ACCOUNTING_BANK_FIELDS, bank_columns},
    {"assets", "asset", TABLE_ASSETS, ASSET_FIELDS, sold_asset_columns},
    {"rounds", "round", TABLE_ROUNDS, ACCOUNTING_ROUND_FIELDS, round_columns},
    {0},
};

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    if (preparation->reference)
        return;
    double *inverse_assets = total_assets(preparation->scratch, system);
    for (int i = 0; i < system->bank_count; i++)
        inverse_assets[i] = inverse_assets[i] > 0 ? 1 / inverse_assets[i] : 0;
    const Leontief leontief =
        leontief_solve(preparation->scratch, system, inverse_assets, preparation->table_at[TABLE_BANKS] != 0);
    pack_numbers(preparation->packed, ARRAY_INVERSE_ASSETS, inverse_assets, system->bank_count);
    pack_numbers(preparation->packed, ARRAY_SPILLOVER, leontief.reach, system->bank_count);
    pack_matrix(preparation->packed, MATRIX_SPILLOVER, &leontief.spillover, false);
}

static const ParameterGroup own_group = {.prepare = prepare};

void reference_accounting(Point *point);

static const Term terms[] = {
    {"direct_vulnerability", "Direct vulnerability (%)"},
    {"aggregate_vulnerability", "Aggregate vulnerability (%)"},
    {"indirect_vulnerability", "Indirect vulnerability (%)"},
    {"impact_network", "Impact of loans (%)"},
    {"impact_fire_sale", "Impact of fire sales (%)"},
    {"impact_both", "Impact of both (%)"},
    {"direct_impact", "Direct impact (%)"},
    {"indirect_impact", "Indirect impact (%)"},
    {"systemicness", "Systemicness (%)"},
    {"assets_after_shock", "Assets after the shock"},
    {"implied_recovery", "Implied recovery rate (%)"},
    {"leverage_after_shock", "Leverage after the shock"},
    {"shock_term", "Shock, in this round (%)"},
    {"fire_sale_term", "Fire sale, in this round (%)"},
    {"shock_sum", "Shock, in all (%)"},
    {"fire_sale_sum", "Fire sale, in all (%)"},
    {0},
};

const Model accounting_model = {
    .name = "accounting",
    .title = "Accounting model",
    .terms = terms,
    .summary = "One round of leverage-targeting sales, passed through the interbank network (Aldasoro, Hüser and Kok)",
    .groups = GROUPS(&shock_group, &depth_group, &calibration_group, &solvent_group, &own_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = ACCOUNTING_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS,
    .fixed_rounds = ACCOUNTING_ROUNDS,
    .pictured = WORDS("aggregate_vulnerability", "impact_network", "impact_both"),
    .program = "accounting",
    .reference = reference_accounting,
};
