/* The columns and conditions that a question names. */
#pragma once

#include "host/core/plan/plan.h"
#include "host/core/questions/condition.h"

/* One of the model's own. `flag` is for messages. */
const Column *output_named(Arena *arena, const Plan *plan, const char *flag, const char *name);
/* As --until gives it. */
Condition condition_parse(Arena *arena, const Plan *plan, const char *text);
