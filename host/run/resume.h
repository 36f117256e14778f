/* Brings the reducers of an interrupted run back to where its checkpoint left them. */
#pragma once

#include "host/files/results/store.h"
#include "host/run/request.h"

/* A shipped sweep, the layout of the sums and the choice of `auto` may change between releases. A run goes on with
 * those that it began with. */
void request_as_begun(Arena *arena, RunRequest *request);

/* From their saved state; or, as for a run that version 0.1 began, from the stored rows. */
void resume_reduction(Store *store, Reduction *reduction);
/* Says how to go on. */
noreturn void stop_run(const Store *store, const Plan *plan);
