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
/* How many points from `first` share its value. */
static int run_length(const Job *job, const double *values, int first) {
    int end = first + 1;
    while (end < job->count && values[job->positions[end]] == values[job->positions[first]])
        end++;
    return end - first;
}

/* Points that come in the order of a grid keep each value of an axis for one stride. */
static int lane_spacing(const Job *job) {
    const double *alike = job_column(job, job->sources[PROGRAM_ALIKE_ALONG].at);
    const int first = job->sources[PROGRAM_ALIKE_ALONG].at ? run_length(job, alike, 0) : job->count;
    const int stride = first < job->count ? run_length(job, alike, first) : job->count;
    if (stride > job->count / LANES)
        return 1;
    int steps = 1;
    while (steps < stride && first + steps * stride < job->count &&
           alike[job->positions[first + steps * stride]] != alike[job->positions[first]])
        steps++;
    const bool coarser = steps < stride && first + steps * stride < job->count;
    return coarser && stride >= TILES_ON_A_FINE_AXIS * LANES ? 1 : stride;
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

/* Each block of LANES * `spacing` points makes `spacing` interleaved tiles. Those after the last whole block go in
 * order. `placed` points have gone to the tiles before this one. */
static void place_tile(Tile *t, int placed, int spacing) {
    const Job *job = t->job;
    const int in_block = placed % (LANES * spacing), block = placed - in_block;
    spacing = job->count - block >= LANES * spacing ? spacing : 1;
    const int first = spacing > 1 ? block + in_block / LANES : placed;
    FOR_LANES (lane) {
        const int next = first + lane * spacing;
        t->position[lane] = job->positions[next < job->count ? next : job->count - 1];
        t->upstream[lane] = job->upstream.link_at ? (int)job_column(job, job->upstream.link_at)[t->position[lane]] : 0;
    }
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
