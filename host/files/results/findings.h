/* What reducers and checks have found, as run.json records it. */
#pragma once

#include "host/core/questions/comparison.h"
#include "host/core/questions/frontier.h"
#include "host/files/disk/json.h"

json_t *findings_json(Arena *arena, const Plan *plan, const Findings *findings);
json_t *frontier_json(Arena *arena, const Plan *plan, const Frontier *frontier);
json_t *comparison_json(const Comparison *comparison);
