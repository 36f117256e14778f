#include "host/analysis/indices.h"
#include "host/analysis/statistics.h"
#include "host/analysis/stepwise.h"
#include "host/models/common.h"
#include "kernels/models/cascade_columns.h"

#include <string.h>

const Parameter cascade_parameters[] = {
    {"buffer", PARAM_BUFFER, 0.95, 0, 1, ABOVE_LEAST, "a seller aims at this share of max_leverage"},
    {"price_floor", PARAM_PRICE_FLOOR, 0.5, 0, 1, BELOW_MOST, "sales take no price below this"},
    {"shortfall", PARAM_SHORTFALL, 1, 0, 1, 0, "share of a price's fall that a seller bears on what it sells"},
    {"impact", PARAM_IMPACT, .help = "how sales move prices", .words = WORDS("exponential", "linear")},
    {"liquidation", PARAM_LIQUIDATION, .help = "which assets a bank sells", .words = WORDS("proportional", "optimal")},
    {"max_rounds", PARAM_MAX_ROUNDS, 100, 1, MOST_REPEATS, WHOLE, "rounds before a point is not-converged"},
    {"regressor", PARAM_REGRESSOR, .help = "the index that losses are regressed on", .words = index_names},
    {0},
};

static const Column columns[] = {
    INITIAL_LOSS(CASCADE_INITIAL_LOSS), CASCADE_SALE_COLUMNS(false),     EQUITY_LOSS_SHARE(CASCADE_EQUITY_LOSS_SHARE),
    DEFAULTS(CASCADE_DEFAULTS),         FIT_COLUMNS(CASCADE_FIT, false), {0},
};

static const Column bank_columns[] = {
    {"initial_loss", CASCADE_BANK_INITIAL_LOSS, MONEY},
    {"fire_sale_loss", CASCADE_BANK_FIRE_SALE_LOSS, MONEY},
    {"sold", CASCADE_BANK_SOLD, MONEY},
    {"equity_before", CASCADE_BANK_EQUITY_BEFORE, MONEY},
    {"equity_after", CASCADE_BANK_EQUITY_AFTER, MONEY},
    {"leverage_before", CASCADE_BANK_LEVERAGE_BEFORE, RATIO},
    {"leverage_after", CASCADE_BANK_LEVERAGE_AFTER, RATIO},
    {"index", CASCADE_BANK_INDEX, RATIO},
    {0},
};

const Column cascade_asset_columns[] = {
    {"sold", CASCADE_ASSET_SOLD, MONEY}, {"price", CASCADE_ASSET_PRICE, RATIO}, {0}};

enum { FIT_SLOPE_P = FIT_FIELDS, FIT_INTERCEPT_P };
#define FIT_WITH_ERRORS(at)                                                                                            \
    FIT_COLUMNS(at, false), {"slope_se", (at) + FIT_SLOPE_SE, RATIO}, {"slope_p", (at) + FIT_SLOPE_P, RATIO},          \
        {"intercept_se", (at) + FIT_INTERCEPT_SE, RATIO}, {                                                            \
        "intercept_p", (at) + FIT_INTERCEPT_P, RATIO                                                                   \
    }

const Column cascade_fit_columns[] = {FIT_WITH_ERRORS(0), {0}};

const Column cascade_round_columns[] = {
    {"sold", CASCADE_ROUND_SOLD, MONEY},
    {"sellers", CASCADE_ROUND_SELLERS, COUNT},
    {"fire_sale_loss", CASCADE_ROUND_LOSS, MONEY},
    FIT_WITH_ERRORS(CASCADE_ROUND_FIT),
    {0},
};

#define REGRESSION(suffix, at)                                                                                         \
    {"coefficient" suffix, at, RATIO}, {"p" suffix, (at) + 1, RATIO}, {"r2" suffix, (at) + 2, RATIO}, {                \
        "rmse" suffix, (at) + 3, RATIO                                                                                 \
    }

const Column stepwise_columns[] = {
    {"kept", STEPWISE_KEPT, COUNT},
    REGRESSION("", STEPWISE_COEFFICIENT),
    REGRESSION("_alone", STEPWISE_ALONE),
    REGRESSION("_with_size", STEPWISE_WITH_SIZE),
    REGRESSION("_with_all", STEPWISE_WITH_ALL),
    {"n", STEPWISE_N, COUNT},
    {0},
};

void derive_fit(const double *row, double *derived) {
    memcpy(derived, row, FIT_FIELDS * sizeof *row);
    derived[FIT_SLOPE_P] = p_value(row[FIT_SLOPE], row[FIT_SLOPE_SE], row[FIT_N] - 2);
    derived[FIT_INTERCEPT_P] = p_value(row[FIT_INTERCEPT], row[FIT_INTERCEPT_SE], row[FIT_N] - 2);
}

void derive_round(const double *row, double *derived) {
    memcpy(derived, row, CASCADE_ROUND_FIT * sizeof *row);
    derive_fit(row + CASCADE_ROUND_FIT, derived + CASCADE_ROUND_FIT);
}

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, CASCADE_BANK_FIELDS, bank_columns},
    CASCADE_DETAILS(false),
    {0},
};

const Model cascade_model = {
    .name = "cascade",
    .summary = "Fire-sale cascades, and how well the Endogenous Risk Index predicts them (Cont and Schaanning)",
    .groups = GROUPS(shock_parameters, depth_parameters, calibration_parameters, leverage_parameters,
                     cascade_parameters, layout_parameters),
    .columns = columns,
    .details = details,
    .kernel_columns = CASCADE_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_DEPTHS | NEEDS_INDICES | NEEDS_PACKED_HOLDINGS,
    .rounds_column = CASCADE_ROUNDS,
    .pictured = WORDS("fire_sale_loss", "r2", "slope"),
    .surfaces = WORDS("r2", "slope"),
    .programs = WORDS("proportional", "optimal"),
    .program_slot = PARAM_LIQUIDATION,
    .reference = reference_cascade,
};
