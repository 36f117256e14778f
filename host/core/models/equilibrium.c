/* The fire-sale equilibrium's table. */
#include "host/core/models/groups.h"
#include "kernels/equilibrium/columns.h"

static const Parameter parameters[] = {
    {"kappa", PARAM_KAPPA, 5, 0, INFINITY, 0, "constant of the square-root price impact"},
    {"acceleration", PARAM_ACCELERATION, .rules = MINOR, .help = "whether the iteration may extrapolate",
     .options = WORDS("anderson", "none")},
    {0},
};

#define BOUND_COLUMNS(at, suffix, which)                                                                               \
    {"fire_sale_loss" suffix, (at) + BOUND_FIRE_SALE_LOSS, MONEY, "loss from fire sales" which},                       \
        {"sellers" suffix, (at) + BOUND_SELLERS, COUNT, "banks that sell" which},                                      \
        {"equity_loss_share" suffix, (at) + BOUND_EQUITY_LOSS_SHARE, RATIO, "share of all equity lost" which}, {       \
        "defaults" suffix, (at) + BOUND_DEFAULTS, COUNT, "banks that have failed" which                                \
    }

static const Column columns[] = {
    INITIAL_LOSS(EQUILIBRIUM_INITIAL_LOSS),
    BOUND_COLUMNS(EQUILIBRIUM_LOWER, "", " at the least fixed point"),
    BOUND_COLUMNS(EQUILIBRIUM_UPPER, "_upper", " at the greatest fixed point"),
    {"unique", EQUILIBRIUM_UNIQUE, FLAG, "whether the least and greatest fixed points agree"},
    {0},
};

#define BANK_COLUMNS(at, suffix)                                                                                       \
    {"fire_sale_loss" suffix, (at) + BANK_BOUND_LOSS, MONEY},                                                          \
        {"share_sold" suffix, (at) + BANK_BOUND_SHARE_SOLD, RATIO},                                                    \
        {"equity_after" suffix, (at) + BANK_BOUND_EQUITY, MONEY}, {                                                    \
        "leverage_after" suffix, (at) + BANK_BOUND_LEVERAGE, RATIO                                                     \
    }

static const Column bank_columns[] = {
    {"initial_loss", EQUILIBRIUM_BANK_INITIAL_LOSS, MONEY},
    {"equity_before", EQUILIBRIUM_BANK_EQUITY_BEFORE, MONEY},
    {"leverage_before", EQUILIBRIUM_BANK_LEVERAGE_BEFORE, RATIO},
    BANK_COLUMNS(EQUILIBRIUM_BANK_LOWER, ""),
    BANK_COLUMNS(EQUILIBRIUM_BANK_UPPER, "_upper"),
    {0},
};

static const Column asset_columns[] = {
    {"discount", DISCOUNT_LOWER, RATIO},
    {"discount_upper", DISCOUNT_UPPER, RATIO},
    {"discount_max", DISCOUNT_MAX, RATIO},
    {"share_of_max", DISCOUNT_SHARE_OF_MAX, RATIO},
    {0},
};

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, EQUILIBRIUM_BANK_FIELDS, bank_columns},
    {"assets", "asset", TABLE_ASSETS, EQUILIBRIUM_ASSET_FIELDS, asset_columns},
    {0},
};

static const Input inputs[] = {
    {{FILE_ASSETS, "adv", CELL_POSITIVE | MARKETS_ONLY}, ARRAY_ADV},
    {{FILE_ASSETS, "volatility", CELL_POSITIVE | MARKETS_ONLY}, ARRAY_VOLATILITY},
    {{0}},
};

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    const double *const *arrays = preparation->inputs.arrays;
    double *impact = NEW(preparation->scratch, double, system->market_count);
    for (int m = 0; m < system->market_count; m++)
        impact[m] = arrays[ARRAY_VOLATILITY][m] / sqrt(arrays[ARRAY_ADV][m] * arrays[ARRAY_DEPTH_FACTOR][m]);
    pack_numbers(preparation->packed, ARRAY_IMPACT, impact, system->market_count);
}

static void check(const CheckContext *context) {
    warn_of_opening_breach(context, "");
}

static const ParameterGroup own_group = {parameters, check, .prepare = prepare, .inputs = inputs};

void reference_equilibrium(Point *point);

static const Term terms[] = {
    {"kappa", "Price-impact constant"},
    {"anderson", "Anderson"},
    {"fire_sale_loss_upper", "Fire-sale loss, at worst"},
    {"sellers_upper", "Banks that sell, at worst"},
    {"share_sold", "Bonds sold (%)"},
    {"share_sold_upper", "Bonds sold, at worst (%)"},
    {"leverage_after_upper", "Leverage after, at worst"},
    {"discount_max", "Discount if all is sold (%)"},
    {"share_of_max", "Discount (% of the most)"},
    {0},
};

const Model equilibrium_model = {
    .name = "equilibrium",
    .title = "Fire-sale equilibrium",
    .terms = terms,
    .summary = "The least and the greatest fire-sale equilibrium (Breuer, Summer and Urošević)",
    .groups = GROUPS(&shock_group, &own_group, &depth_group, &leverage_group, &iteration_group, &capital_group,
                     &account_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = EQUILIBRIUM_COLUMNS,
    .needs = NEEDS_SCENARIO,
    .channels = WITH_INITIAL | WITH_FIRE_SALE,
    .pictured = WORDS("fire_sale_loss", "fire_sale_loss_upper", "unique"),
    .surfaces = WORDS("fire_sale_loss"),
    .program = "equilibrium",
    .reference = reference_equilibrium,
};
