/* Checks a back end against the reference, on a sample of a grid. */
#pragma once

#include "host/core/questions/comparison.h"

/* The points are taken from whole batches of consecutive ones, as a run computes them, so that all that neighbours
 * share is put to the test. Where a grid is too large to compute for that, half of them are, and the rest are spread
 * over it.
 */
Comparison *verify_backend(Arena *arena, Evaluator *evaluator, int sample);
