/* Shares a job's points out among the threads, and a thread's among its tiles.
 *
 * A tile does the work that any of its lanes needs, so they should be alike. Neighbours on a fine axis are. Where the
 * fastest axis is coarse, the lanes run instead along the parameter that the program names in PROGRAM_ALIKE_ALONG. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

/* A fine axis fills this many tiles, and has over FINER_BY times as many steps as that parameter. */
enum { TILES_ON_A_FINE_AXIS = 8, FINER_BY = 4 };
enum { CLAIMS_PER_THREAD = 16, MOST_TILES_PER_SLOT = 4 };

typedef struct {
    CpuQueue *queue;
    int abreast; /* how many tiles take their points together, and in turn */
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

/* How many steps of `stride` points, up to `most`, bring the value at `first` round again. */
static int steps_in_a_round(const Job *job, const double *values, int first, int stride, int most) {
    for (int steps = 1; steps < most && first + steps * stride < job->count; steps++)
        if (values[job->positions[first + steps * stride]] == values[job->positions[first]])
            return steps;
    return most;
}

/* Up to `most`. Draws count as one step, because neighbouring draws are not alike. */
static int fastest_steps(const Job *job, int most) {
    int steps = most;
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const double *values = job_column(job, job->sources[slot].at);
        if (changes_after(job, slot, 0) && changes_after(job, slot, 1))
            steps = slot == PARAM_DRAW ? 1 : steps_in_a_round(job, values, 0, 1, steps);
    }
    return steps;
}

/* Points that come in the order of a grid keep each value of an axis for one stride. */
static int lane_spacing(const Job *job) {
    const double *alike = job_column(job, job->sources[PROGRAM_ALIKE_ALONG].at);
    const int first = job->sources[PROGRAM_ALIKE_ALONG].at ? run_length(job, alike, 0) : job->count;
    const int stride = first < job->count ? run_length(job, alike, first) : job->count;
    if (stride == 1 || stride > job->count / LANES)
        return 1;
    const int steps = fastest_steps(job, stride);
    const bool finer = FINER_BY * steps_in_a_round(job, alike, first, stride, steps) < steps;
    return finer && steps >= TILES_ON_A_FINE_AXIS * LANES ? 1 : stride;
}
#else
static int lane_spacing(const Job *job) {
    (void)job;
    return 1;
}
#endif

static Claim new_claim(const Job *job, CpuQueue *queue, int slots, int abreast) {
    const int lanes = abreast * LANES, fair = job->count / (queue->threads * CLAIMS_PER_THREAD * lanes);
    const int most = MOST_TILES_PER_SLOT * slots, size = lanes * (fair < 1 ? 1 : (fair > most ? most : fair));
    return (Claim){queue, abreast, size, lane_spacing(job), 0, 0};
}

/* The job's points, in lines of `spacing`, are taken down the columns of a block of `lanes` lines, or of what lines are
 * left. Returns the place in the job of the one that is taken after `taken` others. */
static int place_in_job(int taken, int count, int lanes, int spacing) {
    const int in_block = taken % (lanes * spacing), block = taken - in_block;
    const int left = (count - block) / spacing, lines = left < lanes ? left : lanes;
    return in_block < lines * spacing ? block + in_block % lines * spacing + in_block / lines : taken;
}

static void place_tiles(Tile *tiles, const Claim *claim) {
    const Job *job = tiles->job;
    const int lanes = claim->abreast * LANES, spacing = claim->spacing, count = job->count;
    const bool whole = claim->next + lanes * spacing <= count;
    const int first = whole ? place_in_job(claim->next, count, lanes, spacing) : 0;
    for (int k = 0; k < claim->abreast; k++)
        FOR_LANES (lane) {
            const int turn = lane * claim->abreast + k,
                      taken = claim->next + turn < count ? claim->next + turn : count - 1;
            const int position =
                job->positions[whole ? first + turn * spacing : place_in_job(taken, count, lanes, spacing)];
            tiles[k].position[lane] = position;
            tiles[k].upstream[lane] = job->upstream.link_at ? (int)job_column(job, job->upstream.link_at)[position] : 0;
        }
}

/* Returns false when none remain. */
static bool take_points(Tile *tiles, Claim *claim) {
    const int count = tiles->job->count;
    if (claim->next >= claim->end && claim->end < count) {
        claim->next = atomic_fetch_add_explicit(&claim->queue->taken, claim->size, memory_order_relaxed);
        claim->end = claim->next + claim->size;
    }
    if (claim->next >= claim->end || claim->next >= count)
        return false;
    place_tiles(tiles, claim);
    claim->next += claim->abreast * LANES;
    return true;
}
