/* Brings the reducers of an interrupted run back to where its checkpoint left them. */
#pragma once

#include "host/core/reducers/reduction.h"
#include "host/files/results/store.h"

/* A shipped sweep may change between releases. A run of one goes on with the text that it began with. */
const Sweep *sweep_as_begun(Arena *arena, const Sweep *sweep, const char *folder);

/* From their saved state; or, as for a run that version 0.1 began, from the stored rows. */
void resume_reduction(Store *store, Reduction *reduction);
/* Says how to go on. */
noreturn void stop_run(const Store *store, const Plan *plan);
