// A tile on the GPU: one block. Thread t works on point t % LANES, and the threads of a point share out the rows.
// Neighbouring threads hold neighbouring points, so each row is read in one transaction, without bank conflicts.
#pragma once

#include "kernels/common/random.h"
#include "kernels/cuda/launch.h"

#ifdef STRESSGRID_F32
typedef float scalar;
#define MATH(name) name##f
#else
typedef double scalar;
#define MATH(name) name
#endif

typedef scalar real;
typedef bool mask;
typedef int cell_number;

extern __shared__ __align__(16) double block_memory[];

// Each kernel makes its tiles either here or in global memory, so the compiler knows which, and the stride.
LANE_FN real *shared_state() {
    return (real *)(block_memory + BLOCK_THREADS);
}

LANE_FN int own_lane() {
    return (int)(threadIdx.x % LANES);
}

LANE_FN int own_worker() {
    return (int)(threadIdx.x / LANES);
}

typedef struct {
    const Job *job;
    real *state;
    int stride;
    int banks, markets;
    int position; // in the job's table; a spare lane repeats another's point, and writes nothing
    bool spare;
} Tile;

// The host keeps a chunk's state small enough for 32-bit indices.
#define CELL(t, row) ((t)->state[(int)(row) * (t)->stride])
#define CELL_FROM(t, first, k) ((first)[(int)(k) * (t)->stride])
#define CELL_IN(t, first, k) CELL(t, (first) + (k))
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SHARE(t, i, first, last)                                                                                   \
    _Pragma("unroll 1") for (int i = (first) + own_worker(); (i) < (last); (i) += WORKERS)
#define FOR_SHARE_WHERE(t, i, count, where)                                                                            \
    FOR_SHARE (t, i, 0, count)                                                                                         \
        if (where)
// NOLINTEND(bugprone-macro-parentheses)

// NOLINTNEXTLINE(readability-non-const-parameter): the tile writes to it
LANE_FN Tile make_tile(const Job *job, real *state, int stride, int position) {
    const Tile tile = {
        job, state, stride, job->system.banks, job->system.markets, position < 0 ? ~position : position, position < 0};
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
// Only the CPU keeps these records.
LANE_FN void note_read(const Tile *, int) {}
LANE_FN void count_use(const Tile *, int) {}
// clang-format on

// Other warps hide the latency that the CPU hides by unrolling over several rows.
enum { UNROLLED = 1, LISTED_ROWS = 1, LONE_WORKER = false };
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

LANE_FN bool team_leads(const Tile *) {
    return own_worker() == 0;
}

// Every worker gets the same sum, added in the same order. It is also a barrier.
LANE_FN real team_sum(const Tile *, real x) {
    real *parts = (real *)block_memory, sum = 0;
    parts[threadIdx.x] = x;
    __syncthreads();
    for (int part = own_lane(); part < BLOCK_THREADS; part += LANES)
        sum += parts[part];
    __syncthreads();
    return sum;
}

// For a condition on the point, not on a row. Each warp holds all the tile's points, so all warps vote alike.
LANE_FN int count_lanes(mask where) {
    return __popc(__ballot_sync(0xFFFFFFFFU, where)) / (WARP / LANES);
}

LANE_FN bool team_any(const Tile *, mask where) {
    return count_lanes(where) != 0;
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

LANE_FN real input(const Tile *t, int column) {
    return (scalar)job_column(t->job, column)[t->position];
}

LANE_FN void clear_rows(const Tile *t, int first, int count) {
    FOR_SHARE (t, row, first, first + count)
        CELL(t, row) = 0;
}

// Spreads the point's scenario, a row of `shocks`, over the state's cleared rows from `first_row`.
LANE_FN void load_scenario(const Tile *t, const Matrix *shocks, int first_row) {
    const int scenario = (int)source_value(t->job, PARAM_SCENARIO, t->position);
    FOR_SHARE (t, cell, shocks->start[scenario], shocks->start[scenario + 1])
        CELL(t, first_row + shocks->index[cell]) = ((const scalar *)shocks->value)[cell];
    __syncthreads();
}

LANE_FN void emit(const Tile *t, int column, real value) {
    if (!t->spare)
        job_column(t->job, column)[t->position] = value;
}

LANE_FN void emit_by_lane(const Tile *t, mask where, int column, real further, real value) {
    if (where)
        emit(t, column + (int)further, value);
}

LANE_FN real inherited(const Tile *t, int column) {
    const Upstream *upstream = &t->job->upstream;
    return (scalar)upstream->table[column * upstream->stride + (int)job_column(t->job, upstream->link_at)[t->position]];
}

LANE_FN void random_uniforms(const Tile *t, uint32_t stream, uint32_t block, real uniform[4][UNROLLED]) {
    const RandomBlock bits =
        random_block(t->job->seed, (uint32_t)source_value(t->job, PARAM_DRAW, t->position), stream, block);
    for (int k = 0; k < 4; k++)
        uniform[k][0] = ((scalar)bits.word[k] + (scalar)0.5) * (scalar)0x1p-32;
}
