/* The same banks and totals, with their holdings or their loans laid out another way. */
#pragma once

#include "host/core/system/system.h"

enum { ALLOCATION_EMPIRICAL, ALLOCATION_DIVERSIFIED, ALLOCATION_DOMESTIC };
enum { NETWORK_GIVEN, NETWORK_MAX_ENTROPY, NETWORK_HALAJ_KOK, NETWORK_MIN_DENSITY };

System reallocated(Arena *arena, const System *system, int allocation);
/* A scenario of the same size for reallocated holdings: rows for one bank's holding become rows for every bank. */
Scenario pool_scenario(Arena *arena, const System *system, const Scenario *scenario);

typedef struct {
    Sparse loans;
    double unplaced; /* lending that found no borrower, as a share of all */
} Network;

/* The factor on liabilities that makes them add up to the assets. */
double liability_scale(const System *system);
/* Of any kind but NETWORK_GIVEN. */
Network rebuilt_network(Arena *arena, const System *system, int kind, uint64_t seed, bool domestic_first);

/* A system under an allocation and a network, with scenarios to match. */
typedef struct {
    System system;
    Scenario *scenarios;
    double unplaced;
} Arrangement;

Arrangement rearranged(Arena *arena, const System *system, const Scenario *scenarios, int scenario_count,
                       int allocation, int network, uint64_t seed);
/* Numbers the banks' countries in order of appearance; -1 for a bank with none. */
int *bank_countries(Arena *arena, const System *system, Names *countries);
