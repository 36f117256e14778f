/* Threads take a job's points a chunk at a time, and deal each chunk out to their tiles.
 *
 * A tile does the work that any of its lanes needs, so they should be alike. Neighbours on a fine axis are. Where the
 * fastest axis is coarse, the lanes run instead along the parameter that the program names in PROGRAM_LANE_AXIS. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

typedef struct {
    CpuQueue *queue;
    int interleaved; /* how many tiles take their points together, one each in rotation */
    int size, spacing;
    int next, end; /* counted in the order of the tiles */
} Chunk;

#ifdef PROGRAM_LANE_AXIS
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

/* How far apart in the job neighbouring lanes should be. Points that come in the order of a grid keep each value of an
 * axis for one stride. */
static int lane_spacing(const Job *job) {
    if (job->scattered)
        return 1;
    const double *alike = job_column(job, job->sources[PROGRAM_LANE_AXIS].at);
    const int first = job->sources[PROGRAM_LANE_AXIS].at ? run_length(job, alike, 0) : job->count;
    const int stride = first < job->count ? run_length(job, alike, first) : job->count;
    if (stride == 1 || stride > job->count / LANES || !may_take(job, FAST_LANE_AXIS))
        return 1;
    const int steps = fastest_steps(job, stride);
    const bool finer = FINER_BY * steps_in_a_round(job, alike, first, stride, steps) < steps;
    return finer && steps >= TILES_ON_A_FINE_AXIS * LANES ? 1 : stride;
}
#else
static int lane_spacing(UNUSED const Job *job) {
    return 1;
}
#endif

/* The rows from one tile's state to the next: an odd number of cache lines, so that they do not compete for the same
 * cache sets. */
static size_t slot_pitch(const Job *job) {
    const size_t per_line = 64 / sizeof(real);
    return (((size_t)program_rows(job) + per_line - 1) / per_line | 1) * per_line;
}

static Tile tile_in(const Job *job, real *workspace, int slot, Notes *notes) {
    real *state = workspace + slot * slot_pitch(job);
    return (Tile){job, state, state, job->system.banks, job->system.markets, notes};
}

static Chunk first_chunk(const Job *job, CpuQueue *queue, int slots, int interleaved) {
    const int lanes = interleaved * LANES, fair = job->count / (queue->threads * CHUNKS_PER_THREAD * lanes);
    const int most = MOST_TILES_PER_SLOT * slots, size = lanes * (fair < 1 ? 1 : (fair > most ? most : fair));
    return (Chunk){queue, interleaved, size, lane_spacing(job), 0, 0};
}

/* The job's points, in lines of `spacing`, are taken down the columns of a block of `lanes` lines, or of what lines are
 * left. Returns the place in the job of the one that is taken after `taken` others. */
static int place_in_job(int taken, int count, int lanes, int spacing) {
    const int in_block = taken % (lanes * spacing), block = taken - in_block;
    const int left = (count - block) / spacing, lines = left < lanes ? left : lanes;
    return in_block < lines * spacing ? block + in_block % lines * spacing + in_block / lines : taken;
}

static void place_tiles(Tile *tiles, const Chunk *chunk) {
    const Job *job = tiles->job;
    const int lanes = chunk->interleaved * LANES, spacing = chunk->spacing, count = job->count;
    const bool whole = chunk->next + lanes * spacing <= count;
    const int first = whole ? place_in_job(chunk->next, count, lanes, spacing) : 0;
    for (int k = 0; k < chunk->interleaved; k++)
        FOR_LANES (lane) {
            const int nth = lane * chunk->interleaved + k,
                      taken = chunk->next + nth < count ? chunk->next + nth : count - 1;
            const int position =
                job->positions[whole ? first + nth * spacing : place_in_job(taken, count, lanes, spacing)];
            tiles[k].position[lane] = position;
            tiles[k].upstream[lane] = job->upstream.link_at ? (int)job_column(job, job->upstream.link_at)[position] : 0;
        }
}

/* Returns false when none remain. */
static bool take_points(Tile *tiles, Chunk *chunk) {
    const int count = tiles->job->count;
    if (chunk->next >= chunk->end && chunk->end < count) {
        chunk->next = atomic_fetch_add_explicit(&chunk->queue->taken, chunk->size, memory_order_relaxed);
        chunk->end = chunk->next + chunk->size;
    }
    if (chunk->next >= chunk->end || chunk->next >= count)
        return false;
    place_tiles(tiles, chunk);
    tiles->notes->uses[FAST_LANE_AXIS] += chunk->spacing > 1;
    chunk->next += chunk->interleaved * LANES;
    return true;
}
