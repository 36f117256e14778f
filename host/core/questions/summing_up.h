/* Has a model sum its grid up in words, from a sample of the points. */
#pragma once

#include "host/core/reducers/reduction.h"

/* Adds the reducers for that, unless the model has nothing to say of this plan. */
void include_summing_up(Reduction *reduction);
