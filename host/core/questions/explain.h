/* At one point: who failed, when and of what; and who lost because of whom. */
#pragma once

#include "host/core/questions/answer.h"

/* The reference keeps the attribution, and the evaluator's own results are checked against it. */
Answer explain(Arena *arena, Evaluator *evaluator, int64_t point);
