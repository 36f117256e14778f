/* A tile does the work that any of its lanes needs, so its points should be alike. On a grid they are. Draws, designs,
 * searches and a caller's own points come in no order, and are put into one along a Morton curve: each coordinate is
 * replaced by its rank, and the ranks' bits are interleaved. Results stay in their points' own rows. */
#pragma once

#include "host/core/base/thread_pool.h"
#include "kernels/job.h"

/* The job's positions in that order; or NULL where neighbours are alike as they are. The pool may be NULL. */
const int32_t *morton_order(Arena *arena, ThreadPool *pool, const Job *job);
