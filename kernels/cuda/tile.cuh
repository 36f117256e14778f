// A tile on the GPU: one block. Thread t works on point t % lanes, and the threads of a point share out the rows.
// Neighbouring threads hold neighbouring points, so each row is read in one transaction, without bank conflicts.
#pragma once

#include "kernels/cuda/launch.h"
#include "kernels/models/random.h"

#ifdef STRESSGRID_F32
typedef float scalar;
#define MATH(name) name##f
#else
typedef double scalar;
#define MATH(name) name
#endif

typedef scalar real;
typedef bool mask;

extern __shared__ double block_memory[];

typedef struct {
    const Job *job;
    real *state;
    size_t stride;
    int banks, markets;
    int lanes, worker, workers;
    int position; // within the job; a spare lane repeats the last point, and writes nothing
    bool spare;
    int64_t upstream;
} Tile;

#define CELL(t, row) ((t)->state[(size_t)(row) * (t)->stride])
#define CELL_IN(t, first, k) CELL(t, (first) + (k))
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SHARE(t, i, first, last) for (int i = (first) + (t)->worker; (i) < (last); (i) += (t)->workers)
// NOLINTEND(bugprone-macro-parentheses)

// NOLINTNEXTLINE(readability-non-const-parameter): the tile writes to it
LANE_FN Tile make_tile(const Job *job, real *state, int stride, int lanes, int position) {
    const int point = position < job->count ? position : job->count - 1;
    const Tile tile = {job,
                       state,
                       (size_t)stride,
                       job->system.banks,
                       job->system.markets,
                       lanes,
                       (int)threadIdx.x / lanes,
                       BLOCK_THREADS / lanes,
                       point,
                       point != position,
                       job->upstream.carry_count ? upstream_position(job, point) : 0};
    return tile;
}

// clang-format off
LANE_FN real splat(scalar x) { return x; }
LANE_FN mask less(real a, real b) { return a < b; }
LANE_FN mask at_most(real a, real b) { return a <= b; }
LANE_FN mask both(mask a, mask b) { return a && b; }
LANE_FN mask either(mask a, mask b) { return a || b; }
LANE_FN mask unless(mask a, mask b) { return a && !b; }
LANE_FN bool any_lane(mask where) { return where; }
LANE_FN int first_lane(real x) { return (int)x; }
LANE_FN real choose(mask where, real yes, real no) { return where ? yes : no; }
LANE_FN real only(mask where, real x) { return where ? x : 0; }
LANE_FN real smaller(real a, real b) { return MATH(fmin)(a, b); }
LANE_FN real larger(real a, real b) { return MATH(fmax)(a, b); }
LANE_FN real multiply_add(real a, real b, real c) { return MATH(fma)(a, b, c); }
LANE_FN real square_root(real x) { return MATH(sqrt)(x); }
LANE_FN real exp_minus_one(real x) { return MATH(expm1)(x); }
LANE_FN real logarithm(real x) { return MATH(log)(x); }
LANE_FN real log_one_plus(real x) { return MATH(log1p)(x); }
LANE_FN real normal_cdf(real x) { return MATH(erfc)(x * (scalar)-M_SQRT1_2) / 2; }
LANE_FN void turn(real share, real *cosine, real *sine) { MATH(sincospi)(2 * share, sine, cosine); }
LANE_FN void exp_minus_one_each(real *x, int) { *x = exp_minus_one(*x); }
// clang-format on

// Other warps hide the latency that the CPU hides by working on several rows in step.
enum { IN_STEP = 1, LISTED_ROWS = 1, LONE_WORKER = false };
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_EACH_OF(k, count) for (int k = 0; (k) < (count); (k)++)
// NOLINTEND(bugprone-macro-parentheses)

LANE_FN int list_positive(const Tile *t, int base, int first, int, int *list) {
    *list = first;
    return CELL_IN(t, base, first) > 0;
}

LANE_FN void team_sync(const Tile *) {
    __syncthreads();
}

LANE_FN bool team_leads(const Tile *t) {
    return t->worker == 0;
}

// Every worker gets the same sum, added in the same order. It is also a barrier.
LANE_FN real team_sum(const Tile *t, real x) {
    real *parts = (real *)block_memory, sum = 0;
    parts[threadIdx.x] = x;
    __syncthreads();
    for (int part = (int)threadIdx.x % t->lanes; part < BLOCK_THREADS; part += t->lanes)
        sum += parts[part];
    __syncthreads();
    return sum;
}

// For a condition on the point, not on a row. Each warp holds all the tile's points, so all warps vote alike.
LANE_FN bool team_any(const Tile *, mask where) {
    return __any_sync(0xFFFFFFFFU, where);
}

LANE_FN void set_point(const Tile *t, int row, real value) {
    __syncthreads();
    if (team_leads(t))
        CELL(t, row) = value;
    __syncthreads();
}

// Workers that race here all write the same value.
LANE_FN void raise_flag(const Tile *t, int row, mask where) {
    if (where)
        CELL(t, row) = 1;
}

LANE_FN real parameter(const Tile *t, int slot) {
    return (scalar)source_value(t->job, &t->job->sources[slot], t->position);
}

LANE_FN int step_along(const Tile *t, int slot) {
    return axis_step(&t->job->sources[slot], point_index(t->job, t->position));
}

LANE_FN void load_scenario(const Tile *t, const Matrix *shocks, int first_row) {
    const int scenario = step_along(t, PARAM_SCENARIO);
    FOR_SHARE (t, row, 0, shocks->columns)
        CELL(t, first_row + row) = 0;
    __syncthreads();
    FOR_SHARE (t, cell, shocks->start[scenario], shocks->start[scenario + 1])
        CELL(t, first_row + shocks->index[cell]) = ((const scalar *)shocks->value)[cell];
    __syncthreads();
}

LANE_FN void emit(const Tile *t, int column, real value) {
    if (!t->spare)
        t->job->out[column * t->job->out_stride + t->position] = value;
}

LANE_FN real inherited(const Tile *t, int column) {
    return (scalar)t->job->upstream.values[column * t->job->upstream.stride + t->upstream];
}

LANE_FN void random_uniforms(const Tile *t, uint32_t stream, uint32_t block, real uniform[4]) {
    const RandomBlock bits = random_block(t->job->seed, (uint32_t)step_along(t, PARAM_DRAW), stream, block);
    for (int k = 0; k < 4; k++)
        uniform[k] = ((scalar)bits.word[k] + (scalar)0.5) * (scalar)0x1p-32;
}
