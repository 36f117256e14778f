/* Whether a card is likely to finish a plan before the CPU would, for the back end `auto`. */
#pragma once

#include "host/core/evaluator/backend.h"

/* Roughly, in seconds. 0 where the plan does not say how many points there will be. */
double estimated_cpu_seconds(const Plan *plan, Precision precision, int threads);
/* With the time that CUDA takes to start. */
double estimated_card_seconds(const Plan *plan, Precision precision, const GpuInfo *card);
