#include "host/core/system/depth.h"

#include "host/core/base/errors.h"

DepthSource depth_source(const System *system) {
    int given = 0;
    for (int m = 0; m < system->market_count; m++)
        given += !isnan(numbers_of(&system->assets, "depth")[system->market_asset[m]]);
    if (given == system->market_count)
        return DEPTH_GIVEN;
    return given ? DEPTH_MIXED : DEPTH_FROM_VOLUME;
}

void require_depths(Arena *arena, const System *system) {
    const double *depths = market_depths(arena, system, DEPTH_RULE_GIVEN, 1);
    for (int m = 0; m < system->market_count; m++)
        if (isnan(depths[m]))
            problem("%s: marketable asset '%s' needs a depth, or both adv and volatility; without those, set "
                    "depth_rule to holdings or equal",
                    asset_place(arena, system, system->market_asset[m]),
                    system->asset_ids.items[system->market_asset[m]]);
}

static double *depths_from_holdings(Arena *arena, const System *system, bool equal) {
    double *depths = sparse_column_sums(arena, &system->securities);
    for (int m = 0; m < system->market_count; m++)
        depths[m] = depths[m] > 0 ? depths[m] : 1;
    const double mean = sum_of(depths, system->market_count) / system->market_count;
    for (int m = 0; equal && m < system->market_count; m++)
        depths[m] = mean;
    return depths;
}

double *market_depths(Arena *arena, const System *system, int rule, double volume_factor) {
    if (rule != DEPTH_RULE_GIVEN)
        return depths_from_holdings(arena, system, rule == DEPTH_RULE_EQUAL);
    double *depths = NEW(arena, double, system->market_count);
    const double *given = numbers_of(&system->assets, "depth"), *adv = numbers_of(&system->assets, "adv"),
                 *volatility = numbers_of(&system->assets, "volatility");
    for (int m = 0; m < system->market_count; m++) {
        const int asset = system->market_asset[m];
        depths[m] = isnan(given[asset]) ? volume_factor * adv[asset] / volatility[asset] : given[asset];
    }
    return depths;
}
