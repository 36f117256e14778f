#include "host/models/common.h"

#include "host/base/report.h"
#include "host/system/depth.h"

const Parameter shock_parameters[] = {
    {"shock", PARAM_SHOCK, 1, 0, INFINITY, 0, "size of the shock, times each scenario weight"},
    {0},
};

const Parameter depth_parameters[] = {
    {"depth", PARAM_DEPTH, 1, 0, INFINITY, ABOVE_LEAST, "factor on every market's depth"},
    {0},
};

const Parameter calibration_parameters[] = {
    {"impact_bps", PARAM_IMPACT_BPS, NAN, 0, 10000, ABOVE_LEAST, "price move of the median market, in basis points"},
    {"impact_volume", PARAM_IMPACT_VOLUME, 10000, 0, INFINITY, ABOVE_LEAST, "the sale that makes that move"},
    {"depth_constant", PARAM_DEPTH_CONSTANT, DEFAULT_DEPTH_CONSTANT, 0, INFINITY, ABOVE_LEAST,
     "c in depth = c adv / volatility sqrt(horizon)"},
    {"horizon", PARAM_HORIZON, DEFAULT_HORIZON, 0, INFINITY, ABOVE_LEAST, "days over which a sale is spread"},
    {0},
};

const Parameter leverage_parameters[] = {
    {"max_leverage", PARAM_MAX_LEVERAGE, 33, 1, INFINITY, 0, "assets over equity above which a bank sells"},
    {0},
};

const Parameter iteration_parameters[] = {
    {"tolerance", PARAM_TOLERANCE, 1e-10, 0, 1, ABOVE_LEAST, "the largest step at which the iteration stops"},
    {"max_iterations", PARAM_MAX_ITERATIONS, 10000, 1, MOST_REPEATS, WHOLE,
     "iterations before a point is not-converged"},
    {0},
};

const Parameter layout_parameters[] = {
    {"allocation", PARAM_ALLOCATION, .help = "how holdings are spread over banks",
     .words = WORDS("empirical", "diversified", "domestic")},
    {"network", PARAM_NETWORK, .help = "the interbank loans, as given or rebuilt from totals",
     .words = WORDS("given", "max-entropy", "halaj-kok")},
    {"network_seed", PARAM_NETWORK_SEED, 1, 0, 4294967295, WHOLE, "which halaj-kok network"},
    {0},
};

void require_market_column(Scope *scope, const System *system, const char *model, const char *column, size_t member) {
    for (int m = 0; m < system->asset_count; m++) {
        const Asset *asset = &system->assets[m];
        if (asset->marketable && isnan(*(const double *)((const char *)asset + member)))
            problem("%s: model %s needs %s for marketable asset '%s'",
                    system_place(scope, system, "assets.csv", asset->line), model, column, system->asset_ids.items[m]);
    }
}
