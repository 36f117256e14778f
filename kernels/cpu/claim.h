/* Shares a job's points out among the threads, and a thread's among its tiles.
 *
 * A tile does the work that any of its lanes needs, so they should be alike. Neighbours on a fine axis are. Where the
 * fastest axis is coarse, the lanes run instead along the parameter that the program names in PROGRAM_ALIKE_ALONG. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

enum { TILES_ON_A_FINE_AXIS = 8, CLAIMS_PER_THREAD = 16, MOST_TILES_PER_SLOT = 4 };

typedef struct {
    CpuQueue *queue;
    int size, spacing;
    int next, end; /* counted in the order of the tiles */
} Claim;

#ifdef PROGRAM_ALIKE_ALONG
static int fastest_steps(const Job *job) {
    for (const Source *axis = job->sources; axis < job->sources + PARAM_SLOTS; axis++)
        if (axis->kind == SOURCE_AXIS && axis->stride == 1 && axis->count > 1)
            return axis->count;
    return 1;
}

static int lane_spacing(const Job *job) {
    const Source *alike = &job->sources[PROGRAM_ALIKE_ALONG];
    if (job->indices || alike->kind != SOURCE_AXIS || alike->count == 1 || alike->stride > job->count / LANES)
        return 1;
    const int steps = fastest_steps(job);
    return steps > alike->count && steps >= TILES_ON_A_FINE_AXIS * LANES ? 1 : (int)alike->stride;
}
#else
static int lane_spacing(const Job *job) {
    (void)job;
    return 1;
}
#endif

static Claim new_claim(const Job *job, CpuQueue *queue, int slots) {
    const int fair = job->count / (queue->threads * CLAIMS_PER_THREAD * LANES), most = MOST_TILES_PER_SLOT * slots;
    return (Claim){queue, LANES * (fair < 1 ? 1 : (fair > most ? most : fair)), lane_spacing(job), 0, 0};
}

static void find_upstream(Tile *t) {
    const Job *job = t->job;
    FOR_LANES (lane)
        t->upstream[lane] = job->indices ? lane_position(t, lane) : -job->upstream.first;
    for (int slot = 0; slot < PARAM_SLOTS && !job->indices; slot++) {
        int steps[LANES];
        if (!job->sources[slot].upstream_stride)
            continue;
        axis_steps(t, &job->sources[slot], steps);
        FOR_LANES (lane)
            t->upstream[lane] += steps[lane] * job->sources[slot].upstream_stride;
    }
}

/* Each block of LANES * `spacing` points makes `spacing` interleaved tiles. Those after the last whole block go in
 * order. `placed` points have gone to the tiles before this one. */
static void place_tile(Tile *t, int placed, int spacing) {
    const Job *job = t->job;
    const int in_block = placed % (LANES * spacing), block = placed - in_block;
    t->spacing = job->count - block >= LANES * spacing ? spacing : 1;
    t->position = t->spacing > 1 ? block + in_block / LANES : placed;
    t->points = job->count - placed < LANES ? job->count - placed : LANES;
    axis_steps(t, &job->sources[PARAM_DRAW], t->draw);
    if (job->upstream.carry_count)
        find_upstream(t);
}

/* Returns false when none remain. */
static bool take_points(Tile *t, Claim *claim) {
    const int count = t->job->count;
    if (claim->next >= claim->end && claim->end < count) {
        claim->next = atomic_fetch_add_explicit(&claim->queue->taken, claim->size, memory_order_relaxed);
        claim->end = claim->next + claim->size;
    }
    if (claim->next >= claim->end || claim->next >= count)
        return false;
    place_tile(t, claim->next, claim->spacing);
    claim->next += LANES;
    return true;
}
