#include "host/core/system/depth.h"

#include "host/core/base/errors.h"

#include "kernels/job.h"

#include <math.h>

DepthSource depth_source(const System *system) {
    int given = 0;
    for (int m = 0; m < system->market_count; m++)
        given += !isnan(system->assets[system->market_asset[m]].depth);
    if (given == system->market_count)
        return DEPTH_GIVEN;
    return given ? DEPTH_MIXED : DEPTH_FROM_VOLUME;
}

void require_depths(Scope *scope, const System *system) {
    for (int m = 0; m < system->asset_count; m++) {
        const Asset *asset = &system->assets[m];
        if (asset->marketable && isnan(asset->depth) && isnan(asset->adv + asset->volatility))
            problem("%s: marketable asset '%s' needs a depth, or both adv and volatility; without those, set "
                    "depth_rule to holdings or equal",
                    system_place(scope, system, "assets.csv", asset->line), system->asset_ids.items[m]);
    }
}

static double *depths_from_holdings(Scope *scope, const System *system, bool equal) {
    double *depths = sparse_column_sums(scope, &system->securities);
    for (int m = 0; m < system->market_count; m++)
        depths[m] = depths[m] > 0 ? depths[m] : 1;
    const double mean = sum_of(depths, system->market_count) / system->market_count;
    for (int m = 0; equal && m < system->market_count; m++)
        depths[m] = mean;
    return depths;
}

double *market_depths(Scope *scope, const System *system, int rule, double volume_factor) {
    if (rule != DEPTH_RULE_GIVEN)
        return depths_from_holdings(scope, system, rule == DEPTH_RULE_EQUAL);
    double *depths = NEW(scope, double, system->market_count);
    for (int m = 0; m < system->market_count; m++) {
        const Asset *asset = &system->assets[system->market_asset[m]];
        depths[m] = isnan(asset->depth) ? volume_factor * asset->adv / asset->volatility : asset->depth;
    }
    return depths;
}
