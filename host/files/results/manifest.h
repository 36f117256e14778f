/* run.json: what was run, on what, and with what outcome. */
#pragma once

#include "host/core/questions/comparison.h"
#include "host/core/questions/frontier.h"
#include "host/files/results/writer.h"
#include "host/files/sweep/sweep.h"

#define MANIFEST_FILE "run.json"

/* All that is known before the run. `results_file` is empty where there is none. */
json_t *manifest_new(Arena *arena, const Sweep *sweep, const Evaluator *evaluator, const char *results_file);
/* Adds what the evaluator has done, and the warnings so far. */
void manifest_add_work(Arena *arena, json_t *manifest, const Evaluator *evaluator);
/* Refuses a file from a later release. */
json_t *read_versioned(Arena *arena, const char *path);

/* What reducers and checks have found, as run.json records it. */
json_t *findings_json(Arena *arena, const Plan *plan, const Findings *findings);
json_t *frontier_json(Arena *arena, const Plan *plan, const Frontier *frontier);
json_t *comparison_json(const Comparison *comparison);
