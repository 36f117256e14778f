/* The parameter groups that set how deep the markets are. */
#include "host/core/base/texts.h"
#include "host/core/models/groups.h"
#include "host/core/system/depth.h"

const Column sold_asset_columns[] = {{"sold", ASSET_SOLD, MONEY}, {"price", ASSET_PRICE, RATIO}, {0}};

static const Parameter depth_parameters[] = {
    {"depth", PARAM_DEPTH, 1, 0, INFINITY, ABOVE_LEAST | BY_MARKET, "factor on every market's depth"},
    {0},
};

const ParameterGroup depth_group = {depth_parameters,
                                    .aliases = ALIASES({"depth", WORDS("liquidity", "market_depth", "d")})};

static const Parameter calibration_parameters[] = {
    {"impact_bps", PARAM_IMPACT_BPS, NAN, 0, 10000, ABOVE_LEAST, "price move of the median market, in basis points"},
    {"impact_volume", PARAM_IMPACT_VOLUME, 10000, 0, INFINITY, ABOVE_LEAST | MINOR, "the sale that makes that move"},
    {"depth_constant", PARAM_DEPTH_CONSTANT, DEFAULT_DEPTH_CONSTANT, 0, INFINITY, ABOVE_LEAST | MINOR,
     "c in depth = c adv / volatility sqrt(horizon)"},
    {"horizon", PARAM_HORIZON, DEFAULT_HORIZON, 0, INFINITY, ABOVE_LEAST, "days over which a sale is spread"},
    {"depth_rule", PARAM_DEPTH_RULE, .rules = MINOR | REBUILDS,
     .help = "where depths come from: assets.csv, each market's holdings, or their mean",
     .options = WORDS("given", "holdings", "equal")},
    {0},
};

/* Which of these a market needs depends on the others, and on depth_rule. */
static const Input inputs[] = {
    {{FILE_ASSETS, "depth", CELL_OPTIONAL | CELL_POSITIVE | MARKETS_ONLY}, ARRAY_DEPTH, NAN},
    {{FILE_ASSETS, "adv", CELL_OPTIONAL | CELL_POSITIVE | MARKETS_ONLY}, ARRAY_ADV, NAN},
    {{FILE_ASSETS, "volatility", CELL_OPTIONAL | CELL_POSITIVE | MARKETS_ONLY}, ARRAY_VOLATILITY, NAN},
    {{0}},
};

/* The default is the 10 billion of Cont and Schaanning, in millions. */
static void warn_of_volume(const CheckContext *context) {
    const Sparse *securities = &context->system->securities;
    const double held = sum_of(securities->value, sparse_cells(securities)),
                 volume = context->spans[PARAM_IMPACT_VOLUME].most;
    const char *unit = context->system->unit;
    const bool other_unit = *unit && !find_in_any_case(unit, "million") && !strstr(unit, "mn") && !strstr(unit, " m");
    if (context->spans[PARAM_IMPACT_BPS].place && !context->spans[PARAM_IMPACT_VOLUME].place &&
        (other_unit || volume > 0.05 * held || volume < 1e-4 * held))
        warn("%s: impact_bps is the move that a sale of impact_volume makes. Its default of %g is meant for a large "
             "system counted in millions, and these banks hold %g in securities; set impact_volume",
             context->spans[PARAM_IMPACT_BPS].place, volume, held);
}

static void check(const CheckContext *context) {
    if (context->spans[PARAM_IMPACT].least == IMPACT_NONE)
        return;
    warn_of_volume(context);
    if (context->spans[PARAM_DEPTH_RULE].least == DEPTH_RULE_GIVEN)
        require_depths(context->arena, context->system);
}

static int conflict(const Model *model, const Span *spans, char why[WHY_SIZE]) {
    const double move = spans[PARAM_IMPACT_BPS].most, floor = spans[PARAM_PRICE_FLOOR].most;
    if (!spans[PARAM_IMPACT_BPS].place)
        return 0;
    if (spans[PARAM_DEPTH].place)
        snprintf(why, WHY_SIZE, "give depth or impact_bps, not both: each sets the scale of all markets");
    else if (move / 1e4 >= (1 - floor) * (1 - 1e-12) && spans[PARAM_IMPACT].least == IMPACT_EXPONENTIAL &&
             model_parameter(model, PARAM_IMPACT))
        snprintf(why, WHY_SIZE, "impact_bps %g is a move that price_floor %g does not allow; it must be below %g", move,
                 floor, 1e4 * (1 - floor));
    else
        return 0;
    return PARAM_IMPACT_BPS;
}

/* Where only some markets have a depth of their own, the horizon moves the others against them, and ERI with it. */
static bool rebuilds(const System *system, int slot) {
    return (slot == PARAM_HORIZON || slot == PARAM_DEPTH_CONSTANT) && depth_source(system) == DEPTH_MIXED;
}

static double *calibrated_depths(const Preparation *preparation) {
    const double *values = preparation->values;
    const bool mixed = depth_source(&preparation->system) == DEPTH_MIXED;
    return market_depths(preparation->scratch, &preparation->system, (int)values[PARAM_DEPTH_RULE],
                         mixed ? values[PARAM_DEPTH_CONSTANT] * sqrt(values[PARAM_HORIZON]) : 1);
}

double *prepared_depths(const Preparation *preparation) {
    double *depths = calibrated_depths(preparation);
    for (int m = 0; m < preparation->system.market_count; m++)
        depths[m] *= preparation->inputs.arrays[ARRAY_DEPTH_FACTOR][m];
    return depths;
}

/* impact_bps is that of the median market before a policy has deepened any. */
static void prepare(Preparation *preparation) {
    const size_t markets = (size_t)preparation->system.market_count;
    PackedBuffer *packed = preparation->packed;
    double *depths = calibrated_depths(preparation);
    pack_inverses(packed, ARRAY_INVERSE_DEPTH, prepared_depths(preparation), (int)markets);
    sort_numbers(depths, markets);
    packed->shape.median_depth = markets ? quantile(depths, markets, 0.5) : 1;
    packed->shape.depth_follows_horizon = preparation->values[PARAM_DEPTH_RULE] == DEPTH_RULE_GIVEN &&
                                          depth_source(&preparation->system) == DEPTH_FROM_VOLUME;
}

static const Term terms[] = {
    {"impact_bps", "Median price impact (basis points)"},
    {"impact_volume", "Sale that has that impact"},
    {"depth_rule", "Source of market depths"},
    {"given", "as given"},
    {"holdings", "from holdings"},
    {0},
};

static const Alias aliases[] = {{"impact_bps", WORDS("price_impact", "illiquidity")}, HORIZON_ALIASES, {0}};

static const Guide guides[] = {{"impact_bps", .per = "impact_volume"}, {0}};

const ParameterGroup calibration_group = {
    calibration_parameters, check, conflict, rebuilds, NULL, prepare, terms, inputs, aliases, .guides = guides};
