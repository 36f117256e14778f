#include "host/core/system/rebuild.h"

Arrangement rearranged(Arena *arena, const System *system, const Scenario *scenarios, int scenario_count,
                       int allocation, int network, uint64_t seed) {
    Arrangement made = {reallocated(arena, system, allocation), NEW(arena, Scenario, scenario_count)};
    for (int k = 0; k < scenario_count; k++)
        made.scenarios[k] =
            allocation == ALLOCATION_EMPIRICAL ? scenarios[k] : pool_scenario(arena, system, &scenarios[k]);
    if (network == NETWORK_GIVEN)
        return made;
    const Network built = rebuilt_network(arena, system, network, seed, allocation == ALLOCATION_DOMESTIC);
    made.system.loans = built.loans;
    made.system.only_totals = false;
    made.unplaced = built.unplaced;
    system_finish(arena, &made.system);
    return made;
}
