/* The fire-sale cascade's table. */
#include "host/core/models/cascade.h"

#include "host/core/maths/distributions.h"
#include "kernels/cascade/reference.h"

static const Parameter parameters[] = {
    {"buffer", PARAM_BUFFER, 0.95, 0, 1, ABOVE_LEAST, "a seller aims at this share of max_leverage"},
    {"price_floor", PARAM_PRICE_FLOOR, 0.5, 0, 1, BELOW_MOST, "sales take no price below this"},
    {"shortfall", PARAM_SHORTFALL, 1, 0, 1, 0, "share of a price's fall that a seller bears on what it sells"},
    {"impact", PARAM_IMPACT, .help = "how sales move prices", .options = WORDS("exponential", "linear")},
    {"liquidation", PARAM_LIQUIDATION, .help = "which assets a bank sells",
     .options = WORDS("proportional", "optimal")},
    {"max_rounds", PARAM_MAX_ROUNDS, 100, 1, MOST_REPEATS, WHOLE | MINOR, "rounds before a point is not-converged"},
    {"regressor", PARAM_REGRESSOR, .rules = REBUILDS, .help = "the index that losses are regressed on",
     .options = index_names},
    {"min_capital_ratio", PARAM_MIN_CAPITAL_RATIO, 0, 0, 1, BY_BANK | MINOR,
     "equity over risk-weighted assets below which a bank sells"},
    {"failure_ratio", PARAM_FAILURE_RATIO, 0, 0, 1, BY_BANK | MINOR, "equity over assets below which a bank is closed"},
    {"opening_breach", PARAM_OPENING_BREACH, .rules = MINOR, .help = "what a bank does that starts above max_leverage",
     .options = WORDS("sell", "tolerate")},
    {0},
};

static const Column columns[] = {
    INITIAL_LOSS(CASCADE_INITIAL_LOSS),
    INCOME(CASCADE_INCOME, false),
    CASCADE_SALE_COLUMNS(false),
    EQUITY_LOSS_SHARE(CASCADE_EQUITY_LOSS_SHARE),
    DEFAULTS(CASCADE_DEFAULTS),
    FIT_COLUMNS(CASCADE_FIT, false),
    {0},
};

static const Column bank_columns[] = {
    {"initial_loss", BANK_INITIAL_LOSS, MONEY},
    INCOME(CASCADE_BANK_INCOME, false),
    {"fire_sale_loss", CASCADE_BANK_FIRE_SALE_LOSS, MONEY},
    {"sold", CASCADE_BANK_SOLD, MONEY},
    BALANCE_COLUMNS,
    {"leverage_after", BANK_LEVERAGE_AFTER, RATIO},
    {"index", CASCADE_BANK_INDEX, RATIO},
    {0},
};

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
    {"kept", STEPWISE_KEPT, FLAG},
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

/* Only min_capital_ratio needs it. */
static const Input inputs[] = {
    {{FILE_ASSETS, "risk_weight", CELL_OPTIONAL | CELL_NOT_NEGATIVE | MARKETS_ONLY}, ARRAY_RISK_WEIGHT, NAN},
    {{0}},
};

static Sparse weighted_holdings(Arena *arena, const System *system) {
    const double *weights = numbers_of(&system->assets, "risk_weight");
    Sparse weighted = system->securities;
    weighted.value = NEW(arena, double, sparse_cells(&weighted));
    for (int cell = 0; cell < sparse_cells(&weighted); cell++)
        weighted.value[cell] = system->securities.value[cell] * weights[system->market_asset[weighted.index[cell]]];
    return weighted;
}

static void check(const CheckContext *context) {
    const System *system = context->system;
    if (context->spans[PARAM_OPENING_BREACH].least == BREACH_SELL)
        warn_of_opening_breach(context, ", unless you set `opening_breach: tolerate`");
    if (context->spans[PARAM_MIN_CAPITAL_RATIO].most == 0)
        return;
    check_input(context->arena, system, (ColumnSpec){FILE_ASSETS, "risk_weight", MARKETS_ONLY}, "min_capital_ratio");
    check_input(context->arena, system, (ColumnSpec){FILE_BANKS, "rwa"}, "min_capital_ratio");
    const Sparse weighted = weighted_holdings(context->arena, system);
    const double *marketable = sparse_row_sums(context->arena, &weighted), *rwa = numbers_of(&system->banks, "rwa");
    for (int i = 0; i < system->bank_count; i++)
        if (rwa[i] < marketable[i] * (1 - 1e-12))
            problem("%s: bank '%s' has rwa %g, less than the %g of its marketable assets alone, so min_capital_ratio "
                    "cannot be used",
                    bank_place(context->arena, system, i), bank_name(system, i), rwa[i], marketable[i]);
}

static int conflict(UNUSED const Model *model, const Span *spans, char why[WHY_SIZE]) {
    if (spans[PARAM_MIN_CAPITAL_RATIO].most == 0 || spans[PARAM_LIQUIDATION].most != LIQUIDATION_OPTIMAL)
        return 0;
    snprintf(why, WHY_SIZE, "min_capital_ratio cannot go with `liquidation: optimal`, which minds leverage alone");
    return PARAM_MIN_CAPITAL_RATIO;
}

static void prepare_indices(Preparation *preparation) {
    const int banks = preparation->system.bank_count;
    const bool stepwise = preparation->table_at[TABLE_MOMENTS] || preparation->upstream_table_at[TABLE_MOMENTS];
    const double *depths = prepared_depths(preparation);
    double *indices = NEW(preparation->arena, double, INDEX_COUNT *banks);
    double *logs = NEW(preparation->scratch, double, INDEX_COUNT *banks);
    for (int index = 0; index < INDEX_COUNT; index++) {
        if (index != preparation->values[PARAM_REGRESSOR] && !(stepwise && index < MOMENT_LOSS))
            continue;
        const Eigen eigen = bank_index(preparation->scratch, &preparation->system, depths, index, preparation->eigen);
        warn_if_ill_defined(&eigen, index);
        memcpy(indices + (size_t)index * banks, eigen.vector, (size_t)banks * sizeof *indices);
    }
    for (int k = 0; k < INDEX_COUNT * banks; k++)
        logs[k] = indices[k] > 0 ? log10(indices[k]) : NAN;
    preparation->inputs.arrays[ARRAY_INDEX] = indices;
    pack_numbers(preparation->packed, ARRAY_INDEX, indices, INDEX_COUNT * banks);
    pack_numbers(preparation->packed, ARRAY_LOG_INDEX, logs, INDEX_COUNT * banks);
}

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    const Sparse weighted = weighted_holdings(preparation->scratch, system);
    double *other = sparse_row_sums(preparation->scratch, &weighted);
    for (int i = 0; i < system->bank_count; i++)
        other[i] = preparation->inputs.arrays[ARRAY_RWA][i] - other[i];
    prepare_indices(preparation);
    if (isnan(sum_of(other, system->bank_count)))
        return;
    pack_matrix(preparation->packed, MATRIX_WEIGHTED_HOLDINGS, &weighted, false);
    pack_numbers(preparation->packed, ARRAY_OTHER_RWA, other, system->bank_count);
}

static const Term terms[] = {
    {"buffer", "Target (% of the limit)"},
    {"impact", "Impact function"},
    {"regressor", "Index"},
    {"opening_breach", "Breach at the start"},
    {"sell", "the bank sells"},
    {"tolerate", "tolerated"},
    {"min_capital_ratio", "Least capital ratio (%)"},
    {"failure_ratio", "Closure threshold (%)"},
    {"n", "Banks in the regression"},
    {"index", "Bank's index"},
    {"slope_se", "Slope's standard error"},
    {"slope_p", "Slope's p-value"},
    {"intercept_se", "Intercept's standard error"},
    {"intercept_p", "Intercept's p-value"},
    {"eri", "Endogenous Risk Index"},
    {"ici", "Indirect Contagion Index"},
    {"nominal", "nominal overlap"},
    {"cosine", "cosine similarity"},
    {"size", "size"},
    {"coefficient_alone", "Coefficient, alone"},
    {"coefficient_with_size", "Coefficient, with size"},
    {"coefficient_with_all", "Coefficient, with all"},
    {"p", "p-value"},
    {"p_alone", "p-value, alone"},
    {"p_with_size", "p-value, with size"},
    {"p_with_all", "p-value, with all"},
    {"r2", "R²"},
    {"r2_alone", "R², alone"},
    {"r2_with_size", "R², with size"},
    {"r2_with_all", "R², with all"},
    {"rmse", "Root mean squared error"},
    {"rmse_alone", "Root mean squared error, alone"},
    {"rmse_with_size", "Root mean squared error, with size"},
    {"rmse_with_all", "Root mean squared error, with all"},
    {0},
};

static const Alias aliases[] = {
    {"buffer", WORDS("target_leverage", "leverage_target", "lambda_b"),
     ", which is the target as a share of max_leverage"},
    {"min_capital_ratio", WORDS("cet1", "cet1_ratio", "capital_ratio", "car")},
    SALE_ALIASES,
    {0},
};

static uint64_t harsh_defaults(UNUSED const Span *spans) {
    return SLOT_BIT(PARAM_SHORTFALL);
}

/* Where the first eigenvalue is all, the slope is 1. */
static const Guide guides[] = {{"r2", 0, 1}, {"slope", .mark = 1, .has_spikes = true}, {0}};

const ParameterGroup cascade_group = {parameters,
                                      check,
                                      conflict,
                                      .prepare = prepare,
                                      terms,
                                      inputs,
                                      aliases,
                                      "fire_sale_loss",
                                      harsh_defaults,
                                      .guides = guides,
                                      .paper_tables = regression_tables};

static Route route(const double *values) {
    return (Route){values[PARAM_LIQUIDATION] == LIQUIDATION_OPTIMAL ? "optimal" : "proportional", false};
}

const Model cascade_model = {
    .name = "cascade",
    .title = "Fire-sale cascade",
    .summary = "Fire-sale cascades, and how well the Endogenous Risk Index predicts them (Cont and Schaanning)",
    .groups = GROUPS(&shock_group, &depth_group, &calibration_group, &leverage_group, &cascade_group, &capital_group,
                     &account_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = CASCADE_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_PACKED_HOLDINGS,
    .channels = WITH_PATH | WITH_INITIAL | WITH_FIRE_SALE,
    .rounds_column = CASCADE_ROUNDS,
    .pictured = WORDS("fire_sale_loss", "r2", "slope"),
    .surfaces = WORDS("r2", "slope"),
    .sampled = WORDS("r2", "slope", "sellers"),
    .sum_up = sum_up_regression,
    .route = route,
    .reference = reference_cascade,
    .explains = EXPLAINS_SALES | EXPLAINS_SHARES,
};
