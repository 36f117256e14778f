/* What a scenario does to a system at a shock of 1. Losses are linear in the shock, so this is all a sweep needs. */
#pragma once

#include "host/core/system/system.h"

/* Both have a row per scenario; see MATRIX_BANK_SHOCK and MATRIX_PRICE_SHOCK. */
void shock_matrices(Arena *arena, const System *system, const Scenario *scenarios, int count, Sparse *banks,
                    Sparse *prices);

/* The largest summed weight on any price or holding, and the row that brought it there. */
typedef struct {
    double weight;
    const ShockRow *row;
    const Scenario *scenario;
    bool over_path; /* it is a sum over that period and those before */
} Heaviest;

Heaviest *heaviest_rows(Arena *arena, const System *system, const Scenario *scenarios, int count);
/* The same under a shock of this sign. The credit losses of a path's periods add up too. */
Heaviest *heaviest_steps(Arena *arena, const System *system, const Scenario *scenarios, int count, double sign,
                         bool is_path);

static inline bool takes_more_than_all(double shock, const Heaviest *heaviest) {
    return fabs(shock) * heaviest->weight > 1 + 1e-9;
}

/* Of a shock that does. It names the row. */
const char *shock_complaint(Arena *arena, const System *system, const Heaviest *heaviest, double shock);

/* Whether two of them touch the same asset. */
bool scenarios_overlap(Arena *arena, const System *system, const Scenario *scenarios, int count);
Scenario mixed_scenario(Arena *arena, const char *name, const Scenario *parts, const double *weights, int count);
