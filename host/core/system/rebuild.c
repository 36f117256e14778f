#include "host/core/system/rebuild.h"

Arrangement rearranged(Scope *scope, const System *system, const Scenario *scenarios, int scenario_count,
                       int allocation, int network, uint64_t seed) {
    Arrangement made = {reallocated(scope, system, allocation), NEW(scope, Scenario, scenario_count)};
    for (int k = 0; k < scenario_count; k++)
        made.scenarios[k] =
            allocation == ALLOCATION_EMPIRICAL ? scenarios[k] : pool_scenario(scope, system, &scenarios[k]);
    if (network == NETWORK_GIVEN)
        return made;
    const Network built = rebuilt_network(scope, system, network, seed, allocation == ALLOCATION_DOMESTIC);
    made.system.loans = built.loans;
    made.system.only_totals = false;
    made.unplaced = built.unplaced;
    system_finish(scope, &made.system);
    return made;
}
