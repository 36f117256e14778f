#include "host/system/depth.h"

#include "host/base/report.h"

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
            problem("%s: marketable asset '%s' needs a depth, or both adv and volatility",
                    system_place(scope, system, "assets.csv", asset->line), system->asset_ids.items[m]);
    }
}

double *market_depths(Scope *scope, const System *system, double volume_factor) {
    double *depths = NEW(scope, double, system->market_count);
    for (int m = 0; m < system->market_count; m++) {
        const Asset *asset = &system->assets[system->market_asset[m]];
        depths[m] = isnan(asset->depth) ? volume_factor * asset->adv / asset->volatility : asset->depth;
    }
    return depths;
}
