/* The bail-in model's table, and what it prepares. */
#include "host/core/models/groups.h"
#include "kernels/bail_in/columns.h"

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

enum { OF_A_MARKET = CELL_POSITIVE | MARKETS_ONLY, LABEL = CELL_OPTIONAL | CELL_TEXT | MARKETS_ONLY };

static const Input inputs[] = {
    {{FILE_ASSETS, "sector", LABEL}, ARRAY_SECTOR, NAN},
    {{FILE_ASSETS, "issuer", LABEL}, ARRAY_ISSUER, NAN},
    {{FILE_BANKS, "rwa", CELL_POSITIVE}, ARRAY_RWA},
    {{FILE_BANKS, "expected_loss", CELL_NOT_NEGATIVE}, ARRAY_EXPECTED_LOSS},
    {{FILE_ASSETS, "adv", OF_A_MARKET}, ARRAY_ADV},
    {{FILE_ASSETS, "volatility", OF_A_MARKET}, ARRAY_VOLATILITY},
    {{FILE_ASSETS, "risk_weight", CELL_NOT_NEGATIVE | MARKETS_ONLY}, ARRAY_RISK_WEIGHT},
    {{0}},
};
#define SECTOR_INPUT (&inputs[0])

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
    {"assets", "asset", TABLE_ASSETS, ASSET_FIELDS, sold_asset_columns},
    {"rounds", "round", TABLE_ROUNDS, BAIL_IN_ROUND_FIELDS, round_columns},
    {"sectors", "sector", TABLE_SECTORS, BAIL_IN_SECTOR_FIELDS, sector_columns, .rows = SECTOR_INPUT},
    {0},
};

static void check(const CheckContext *context) {
    const System *system = context->system;
    if (sum_of(numbers_of(&system->banks, "expected_loss"), system->bank_count) == 0)
        problem("%s: model bail-in needs some bank's expected_loss to be positive",
                system_place(context->arena, system, "banks.csv", 0));
}

static void scale_to_sum(double *values, int count, double sum) {
    const double total = sum_of(values, count);
    for (int k = 0; k < count && total > 0; k++)
        values[k] = values[k] / total * sum;
}

static void prepare_banks(const Preparation *preparation) {
    const int banks = preparation->system.bank_count;
    const double *rwa = preparation->inputs.arrays[ARRAY_RWA],
                 *expected = preparation->inputs.arrays[ARRAY_EXPECTED_LOSS];
    double *smallness = NEW(preparation->scratch, double, 2 * banks), *informed = smallness + banks, least = INFINITY;
    for (int i = 0; i < banks; i++) {
        informed[i] = rwa[i] * expected[i] / preparation->system.equity[i];
        least = fmin(least, rwa[i]);
    }
    for (int i = 0; i < banks; i++)
        smallness[i] = least / rwa[i];
    scale_to_sum(informed, banks, 1);
    pack_numbers(preparation->packed, ARRAY_RELATIVE_SMALLNESS, smallness, banks);
    pack_numbers(preparation->packed, ARRAY_INFORMED_SHARE, informed, banks);
}

/* Names a market's substitution group of one kind. NULL if a blank leaves it without. */
static const char *group_key(Arena *arena, const Inputs *given, int m, int kind) {
    const double issuer = kind == SAME_SECTOR ? -1 : given->arrays[ARRAY_ISSUER][m];
    const double sector = kind == SAME_ISSUER ? -1 : given->arrays[ARRAY_SECTOR][m];
    return isnan(issuer + sector) ? NULL : arena_text(arena, "%.0f %.0f", issuer, sector);
}

/* Groups of two or more get a row each, but only one where an issuer's assets all lie in one sector. */
static void prepare_groups(const Preparation *preparation, const double *liquidity) {
    const System *system = &preparation->system;
    Arena *arena = preparation->scratch;
    const int count = system->market_count * GROUP_KINDS;
    int *key = NEW(arena, int, count), *group = NEW(arena, int, count), *members = NEW(arena, int, count + 1),
        *after_row = NEW(arena, int, count + 1), rows = 0;
    double *total = NEW(arena, double, count + 1), *others = NEW(arena, double, count);
    Names keys = {0};
    Entries entries = {0};
    for (int k = 0; k < count; k++) {
        const char *text = group_key(arena, &preparation->inputs, k / GROUP_KINDS, k % GROUP_KINDS);
        key[k] = text ? 1 + names_add(arena, &keys, text) : 0;
        total[key[k]] += liquidity[k / GROUP_KINDS];
        members[key[k]] += text != NULL;
    }
    for (int k = 0; k < count; k++) {
        const int m = k / GROUP_KINDS, size = members[key[k]], issuer = m * GROUP_KINDS + SAME_ISSUER;
        others[k] = size > 1 ? total[key[k]] - liquidity[m] : 0;
        if (size < 2 || (k % GROUP_KINDS == SAME_BOTH && size == members[key[issuer]])) {
            group[k] = size < 2 ? m : group[issuer];
            continue;
        }
        if (!after_row[key[k]])
            after_row[key[k]] = ++rows;
        entries_add(arena, &entries, after_row[key[k]] - 1, m, 1);
        group[k] = system->market_count + after_row[key[k]] - 1;
    }
    const Sparse groups = sparse_from(arena, &entries, rows, system->market_count);
    pack_matrix(preparation->packed, MATRIX_GROUPS, &groups, false);
    pack_bytes(preparation->packed, ARRAY_GROUP, group, (size_t)count * sizeof *group);
    pack_numbers(preparation->packed, ARRAY_GROUP_LIQUIDITY, others, count);
}

static void prepare_sectors(const Preparation *preparation) {
    const System *system = &preparation->system;
    const Names sectors = input_texts(preparation->scratch, system, SECTOR_INPUT);
    const double *held = sparse_column_sums(preparation->scratch, &system->securities);
    Entries entries = {0};
    for (int m = 0; m < system->market_count; m++)
        if (!isnan(preparation->inputs.arrays[ARRAY_SECTOR][m]))
            entries_add(preparation->scratch, &entries, (int)preparation->inputs.arrays[ARRAY_SECTOR][m], m, held[m]);
    const Sparse weights = sparse_from(preparation->scratch, &entries, sectors.count, system->market_count);
    for (int sector = 0; sector < sectors.count; sector++)
        scale_to_sum(weights.value + weights.start[sector], weights.start[sector + 1] - weights.start[sector], 1);
    pack_matrix(preparation->packed, MATRIX_SECTORS, &weights, false);
}

static void prepare(Preparation *preparation) {
    const double *const *given = preparation->inputs.arrays;
    const int markets = preparation->system.market_count;
    double *liquidity = NEW(preparation->scratch, double, 2 * markets), *preference = liquidity + markets;
    for (int m = 0; m < markets; m++) {
        liquidity[m] = given[ARRAY_ADV][m] * given[ARRAY_DEPTH_FACTOR][m] / given[ARRAY_VOLATILITY][m];
        preference[m] = given[ARRAY_RISK_WEIGHT][m] * liquidity[m];
    }
    scale_to_sum(preference, markets, markets);
    pack_numbers(preparation->packed, ARRAY_LIQUIDITY, liquidity, markets);
    pack_numbers(preparation->packed, ARRAY_PREFERENCE, preference, markets);
    prepare_banks(preparation);
    prepare_groups(preparation, liquidity);
    prepare_sectors(preparation);
}

static const ParameterGroup own_group = {parameters, check, .prepare = prepare, .inputs = inputs,
                                         .aliases = ALIASES(SHOCK_ALIASES, HORIZON_ALIASES, SALE_ALIASES)};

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
    {"bail_in_loss", "Bail-in loss"},
    {"resolved", "Banks bailed in"},
    {"amplification_share", "Amplification over capital (%)"},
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
    .groups = GROUPS(&own_group, &depth_group, &solvent_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = BAIL_IN_COLUMNS,
    .needs = NEEDS_LOANS | NEEDS_DEBTS | NEEDS_DRAWS | NEEDS_F64,
    .rounds_column = BAIL_IN_ROUNDS,
    .pictured = WORDS("amplification_pp", "resolved"),
    .program = "bail_in",
    .reference = reference_bail_in,
};
