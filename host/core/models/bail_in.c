/* The bail-in model's table, and what it prepares. */
#include "host/core/models/parts.h"
#include "kernels/models/bail_in_columns.h"

#include <string.h>

static const Parameter parameters[] = {
    {"shock", PARAM_SHOCK, NAN, 0, 1, REQUIRED, "share of all capital lost"},
    {"random_share", PARAM_RANDOM_SHARE, 0.15, 0, 1, 0, "share of the shock spread at random, not by expected loss"},
    {"loss_risk_weight", PARAM_LOSS_RISK_WEIGHT, 0.6, 0, INFINITY, ABOVE_LEAST, "risk weight of what is written off"},
    {"shock_dispersion", PARAM_SHOCK_DISPERSION, 0.01, 0, INFINITY, 0,
     "standard deviation of the smallest bank's luck"},
    {"liquid_share", PARAM_LIQUID_SHARE, 0.5, 0, 1, ABOVE_LEAST, "share of deleveraging done by selling securities"},
    {"haircut", PARAM_HAIRCUT, 0.01, 0, 1, 0, "loss on shedding other assets"},
    {"activation", PARAM_ACTIVATION, 0.6, 0, 1, 0,
     "where banks start to sell: 0 at their first ratio, 1 at the requirement"},
    {"pecking_dispersion", PARAM_PECKING_DISPERSION, 0.01, 0, INFINITY, 0,
     "standard deviation of the random pecking order"},
    {"pecking_randomness", PARAM_PECKING_RANDOMNESS, 0.15, 0, 1, 0, "weight of the random pecking order"},
    {"sector_substitution", PARAM_SECTOR_SUBSTITUTION, 0.0005, 0, 1, 0, "how far a sale spreads within a sector"},
    {"issuer_substitution", PARAM_ISSUER_SUBSTITUTION, 0.001, 0, 1, 0, "how far a sale spreads within an issuer"},
    {"price_floor", PARAM_PRICE_FLOOR, 0.5, 0, 1, BELOW_MOST, "sales take no price below this"},
    {"shortfall", PARAM_SHORTFALL, 0.5, 0, 1, 0, "share of a price's fall that a seller bears on what it sells"},
    {"horizon", PARAM_HORIZON, 10, 0, INFINITY, ABOVE_LEAST, "days over which a sale is spread"},
    {"resolution_ratio", PARAM_RESOLUTION_RATIO, 0.1, 0, 1, 0, "capital ratio below which a bank is bailed in"},
    {"recapitalisation", PARAM_RECAPITALISATION, 0.04, 0, 1, ABOVE_LEAST, "how far above that ratio it is restored"},
    {"in_sample_share", PARAM_IN_SAMPLE_SHARE, 0.1, 0, 1, 0, "share of a bail-in borne by the banks in the system"},
    {"real_cost", PARAM_REAL_COST, 0.01, 0, INFINITY, 0, "cost of a resolution to its creditors"},
    {"cost_base", PARAM_COST_BASE, 0.5, 0, 1, 0, "that cost falls on: 0 the amount cut, 1 the whole exposure"},
    {"capital_requirement", PARAM_CAPITAL_REQUIREMENT, 0.135, 0, 1, ABOVE_LEAST | BY_BANK, "required capital ratio"},
    {"max_rounds", PARAM_MAX_ROUNDS, 1000, 1, MOST_REPEATS, WHOLE | MINOR, "rounds before a point is not-converged"},
    {0},
};

static const Column columns[] = {
    INITIAL_LOSS(BAIL_IN_INITIAL_LOSS),
    {"fire_sale_loss", BAIL_IN_FIRE_SALE_LOSS, MONEY, "loss from fire sales"},
    {"haircut_loss", BAIL_IN_HAIRCUT_LOSS, MONEY, "loss on shedding other assets"},
    {"bail_in_loss", BAIL_IN_LOSS, MONEY, "net loss from bail-ins"},
    {"resolved", BAIL_IN_RESOLVED, COUNT, "banks ever bailed in"},
    {"amplification_share", BAIL_IN_AMPLIFICATION_SHARE, RATIO, "contagion losses as a share of all capital"},
    {"amplification_pp", BAIL_IN_AMPLIFICATION_PP, RATIO, "contagion losses in points of the capital ratio"},
    {"rounds", BAIL_IN_ROUNDS, COUNT, "rounds of sales or bail-ins"},
    {0},
};

static const Column bank_columns[] = {
    {"initial_loss", BAIL_IN_BANK_INITIAL_LOSS, MONEY},
    {"fire_sale_loss", BAIL_IN_BANK_FIRE_SALE_LOSS, MONEY},
    {"haircut_loss", BAIL_IN_BANK_HAIRCUT_LOSS, MONEY},
    {"interbank_loss", BAIL_IN_BANK_CREDITOR_LOSS, MONEY},
    {"recapitalised", BAIL_IN_BANK_RECAPITALISED, MONEY},
    {"equity_before", BAIL_IN_BANK_EQUITY_BEFORE, MONEY},
    {"equity_after", BAIL_IN_BANK_EQUITY_AFTER, MONEY},
    {"capital_ratio_before", BAIL_IN_BANK_RATIO_BEFORE, RATIO},
    {"capital_ratio_after", BAIL_IN_BANK_RATIO_AFTER, RATIO},
    {0},
};

static const Column asset_columns[] = {{"sold", BAIL_IN_ASSET_SOLD, MONEY}, {"price", BAIL_IN_ASSET_PRICE, RATIO}, {0}};
static const Column sector_columns[] = {{"price_fall", BAIL_IN_SECTOR_PRICE_FALL, RATIO}, {0}};

static const Column round_columns[] = {
    {"is_bail_in", BAIL_IN_ROUND_IS_BAIL_IN, COUNT},
    {"fire_sale_loss", BAIL_IN_ROUND_FIRE_SALE_LOSS, MONEY},
    {"haircut_loss", BAIL_IN_ROUND_HAIRCUT_LOSS, MONEY},
    {"bail_in_loss", BAIL_IN_ROUND_BAIL_IN_LOSS, MONEY},
    {0},
};

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, BAIL_IN_BANK_FIELDS, bank_columns},
    {"assets", "asset", TABLE_ASSETS, BAIL_IN_ASSET_FIELDS, asset_columns},
    {"rounds", "round", TABLE_ROUNDS, BAIL_IN_ROUND_FIELDS, round_columns},
    {"sectors", "sector", TABLE_SECTORS, BAIL_IN_SECTOR_FIELDS, sector_columns},
    {0},
};

static void check(const Review *review) {
    Scope *scope = review->scope;
    const System *system = review->system;
    double expected = 0;
    for (int i = 0; i < system->bank_count; i++) {
        const Bank *bank = &system->banks[i];
        expected += bank->expected_loss;
        if (!(bank->rwa > 0) || isnan(bank->expected_loss))
            problem("%s: model bail-in needs %s for bank '%s'", system_place(scope, system, "banks.csv", bank->line),
                    bank->rwa > 0 ? "an expected_loss" : "a positive rwa", system->bank_ids.items[i]);
    }
    if (expected == 0)
        problem("%s: model bail-in needs some bank's expected_loss to be positive",
                system_place(scope, system, "banks.csv", 0));
    require_market_column(review, "model bail-in", "adv", offsetof(Asset, adv));
    require_market_column(review, "model bail-in", "volatility", offsetof(Asset, volatility));
    require_market_column(review, "model bail-in", "risk_weight", offsetof(Asset, risk_weight));
}

static void scale_to_sum(double *values, int count, double sum) {
    const double total = sum_of(values, count);
    for (int k = 0; k < count && total > 0; k++)
        values[k] = values[k] / total * sum;
}

static void prepare_banks(const Preparation *preparation) {
    const int banks = preparation->system.bank_count;
    double *rwa = NEW(preparation->scratch, double, 3 * banks), *smallness = rwa + banks, *informed = smallness + banks;
    double least = INFINITY;
    for (int i = 0; i < banks; i++) {
        const Bank *bank = &preparation->system.banks[i];
        rwa[i] = bank->rwa;
        informed[i] = bank->rwa * bank->expected_loss / bank->equity;
        least = fmin(least, bank->rwa);
    }
    for (int i = 0; i < banks; i++)
        smallness[i] = least / rwa[i];
    scale_to_sum(informed, banks, 1);
    image_numbers(preparation->image, ARRAY_RWA, rwa, banks);
    image_numbers(preparation->image, ARRAY_RELATIVE_SMALLNESS, smallness, banks);
    image_numbers(preparation->image, ARRAY_INFORMED_SHARE, informed, banks);
}

/* NULL for an asset that is like no other in this way. */
static const char *kin_key(Scope *scope, const Asset *asset, int kin) {
    const char *issuer = kin == KIN_SECTOR ? "" : asset->issuer, *sector = kin == KIN_ISSUER ? "" : asset->sector;
    if ((kin != KIN_SECTOR && !*issuer) || (kin != KIN_ISSUER && !*sector))
        return NULL;
    return scope_text(scope, "%s\n%s", issuer, sector);
}

/* Groups of two or more get a row each, but only one where an issuer's assets all lie in one sector. */
static void prepare_groups(const Preparation *preparation, const double *liquidity) {
    const System *system = &preparation->system;
    Scope *scope = preparation->scratch;
    const int count = system->market_count * KINSHIPS;
    int *key = NEW(scope, int, count), *group = NEW(scope, int, count), *members = NEW(scope, int, count + 1),
        *after_row = NEW(scope, int, count + 1), rows = 0;
    double *total = NEW(scope, double, count + 1), *others = NEW(scope, double, count);
    Names keys = {0};
    Entries entries = {0};
    for (int k = 0; k < count; k++) {
        const char *text = kin_key(scope, &system->assets[system->market_asset[k / KINSHIPS]], k % KINSHIPS);
        key[k] = text ? 1 + names_add(scope, &keys, text) : 0;
        total[key[k]] += liquidity[k / KINSHIPS];
        members[key[k]] += text != NULL;
    }
    for (int k = 0; k < count; k++) {
        const int m = k / KINSHIPS, size = members[key[k]], issuer = m * KINSHIPS + KIN_ISSUER;
        others[k] = size > 1 ? total[key[k]] - liquidity[m] : 0;
        if (size < 2 || (k % KINSHIPS == KIN_BOTH && size == members[key[issuer]])) {
            group[k] = size < 2 ? m : group[issuer];
            continue;
        }
        if (!after_row[key[k]])
            after_row[key[k]] = ++rows;
        entries_add(scope, &entries, after_row[key[k]] - 1, m, 1);
        group[k] = system->market_count + after_row[key[k]] - 1;
    }
    const Sparse groups = sparse_from(scope, &entries, rows, system->market_count);
    image_matrix(preparation->image, MATRIX_GROUPS, &groups, false);
    image_bytes(preparation->image, ARRAY_KIN_GROUP, group, (size_t)count * sizeof *group);
    image_numbers(preparation->image, ARRAY_KIN_LIQUIDITY, others, count);
}

static void prepare_sectors(const Preparation *preparation) {
    const System *system = &preparation->system;
    const Names sectors = market_sectors(preparation->scratch, system);
    const double *held = sparse_column_sums(preparation->scratch, &system->securities);
    Entries entries = {0};
    for (int m = 0; m < system->market_count; m++) {
        const int sector = names_find(&sectors, system->assets[system->market_asset[m]].sector);
        entries_add(preparation->scratch, &entries, sector, m, sector < 0 ? 0 : held[m]);
    }
    const Sparse weights = sparse_from(preparation->scratch, &entries, sectors.count, system->market_count);
    for (int sector = 0; sector < sectors.count; sector++)
        scale_to_sum(weights.value + weights.start[sector], weights.start[sector + 1] - weights.start[sector], 1);
    image_matrix(preparation->image, MATRIX_SECTORS, &weights, false);
}

/* A band's prices should fit the first-level cache, and a bank's holdings in it should be worth a loop. */
static int band_width(const Sparse *holdings) {
    enum { CACHED_MARKETS = 128, SHORTEST_MEAN_ROW = 16 };
    const int markets = GREATER(holdings->columns, 1), most = (markets + CACHED_MARKETS - 1) / CACHED_MARKETS;
    const int bands = GREATER(LESSER(most, sparse_cells(holdings) / holdings->rows / SHORTEST_MEAN_ROW), 1);
    return (markets + bands - 1) / bands;
}

/* From `place`, which has each holding's cell in the ledger. */
static void prepare_places(const Preparation *preparation, const int *place) {
    const Sparse *holdings = &preparation->system.securities;
    const size_t cells = (size_t)sparse_cells(holdings);
    int *by_market = NEW(preparation->scratch, int, cells);
    sparse_transpose(preparation->scratch, holdings, by_market);
    for (size_t k = 0; k < cells; k++)
        by_market[k] = place[by_market[k]];
    image_bytes(preparation->image, ARRAY_LEDGER_CELL, place, cells * sizeof *place);
    image_bytes(preparation->image, ARRAY_HOLDER_ENTRY, by_market, cells * sizeof *by_market);
}

static void prepare_ledger(const Preparation *preparation) {
    Scope *scope = preparation->scratch;
    const Sparse *holdings = &preparation->system.securities;
    const int banks = holdings->rows, cells = sparse_cells(holdings), width = band_width(holdings);
    const int rows = GREATER((holdings->columns + width - 1) / width, 1) * banks;
    const Sparse ledger = {rows, width, NEW(scope, int, rows + 1), NEW(scope, int, cells), NEW(scope, double, cells)};
    int *place = NEW(scope, int, cells), *next = NEW(scope, int, banks), entry = 0;
    memcpy(next, holdings->start, (size_t)banks * sizeof *next);
    for (int row = 0; row < rows; ledger.start[++row] = entry) {
        const int i = row % banks, first = row / banks * width;
        for (; next[i] < holdings->start[i + 1] && holdings->index[next[i]] < first + width; next[i]++) {
            ledger.index[entry] = holdings->index[next[i]] - first;
            ledger.value[entry] = holdings->value[next[i]];
            place[next[i]] = entry++;
        }
    }
    image_matrix(preparation->image, MATRIX_LEDGER, &ledger, false);
    prepare_places(preparation, place);
}

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    const int markets = system->market_count;
    double *weight = NEW(preparation->scratch, double, 3 * markets), *liquidity = weight + markets,
           *preference = liquidity + markets;
    for (int m = 0; m < markets; m++) {
        const Asset *asset = &system->assets[system->market_asset[m]];
        weight[m] = asset->risk_weight;
        liquidity[m] = asset->adv / asset->volatility;
        preference[m] = weight[m] * liquidity[m];
    }
    scale_to_sum(preference, markets, markets);
    image_numbers(preparation->image, ARRAY_RISK_WEIGHT, weight, markets);
    image_numbers(preparation->image, ARRAY_LIQUIDITY, liquidity, markets);
    image_numbers(preparation->image, ARRAY_PREFERENCE, preference, markets);
    prepare_banks(preparation);
    prepare_groups(preparation, liquidity);
    prepare_sectors(preparation);
    prepare_ledger(preparation);
}

static const Part own_part = {parameters, check, .prepare = prepare};

void reference_bail_in(Point *point);

static const Term terms[] = {
    {"random_share", "Random part of the shock (%)"},
    {"loss_risk_weight", "Risk weight of losses (%)"},
    {"shock_dispersion", "Dispersion of the shock"},
    {"liquid_share", "Share shed as securities (%)"},
    {"haircut", "Haircut (%)"},
    {"activation", "Activation threshold"},
    {"pecking_dispersion", "Dispersion of the order of sale"},
    {"pecking_randomness", "Randomness of the order of sale"},
    {"sector_substitution", "Substitution within a sector"},
    {"issuer_substitution", "Substitution within an issuer"},
    {"resolution_ratio", "Resolution threshold (%)"},
    {"recapitalisation", "Recapitalisation (%)"},
    {"in_sample_share", "Bail-in borne by banks (%)"},
    {"real_cost", "Cost of resolution (%)"},
    {"cost_base", "Base of that cost"},
    {"capital_requirement", "Capital requirement (%)"},
    {"haircut_loss", "Haircut loss"},
    {"bail_in_loss", "Bail-in loss"},
    {"resolved", "Banks bailed in"},
    {"amplification_share", "Amplification (% of capital)"},
    {"amplification_pp", "Amplification (percentage points)"},
    {"recapitalised", "New equity from bail-in"},
    {"capital_ratio_before", "Capital ratio before (%)"},
    {"capital_ratio_after", "Capital ratio after (%)"},
    {"price_fall", "Fall in price (%)"},
    {"is_bail_in", "Bail-in round"},
    {0},
};

const Model bail_in_model = {
    .name = "bail-in",
    .title = "Fire sales and bail-ins",
    .terms = terms,
    .summary = "Fire sales and bail-ins after a loss of capital (Bjørland and Kockerols)",
    .parts = PARTS(&own_part, &depth_part, &solvent_part, &arrangement_part),
    .columns = columns,
    .details = details,
    .kernel_columns = BAIL_IN_COLUMNS,
    .needs = NEEDS_LOANS | NEEDS_DEBTS | NEEDS_DOUBLES,
    .rounds_column = BAIL_IN_ROUNDS,
    .pictured = WORDS("amplification_pp", "resolved"),
    .program = "bail_in",
    .reference = reference_bail_in,
};
