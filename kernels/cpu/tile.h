/* A tile on the CPU: one vector of points, and one worker, so barriers and sums across workers vanish. */
#pragma once

#include "kernels/cpu/elementary.h"
#include "kernels/cpu/random_lanes.h"

#define TILE_ON_CPU

/* What a thread notes as it works. */
typedef struct {
    uint64_t read;              /* a bit for each parameter that was read since this was cleared */
    long long uses[FAST_PATHS]; /* how often it took each fast path */
} Notes;

typedef struct {
    const Job *job;
    real *state;
    real *lists; /* the state that has the rows of banks and markets: its own, unless it shares another tile's */
    int banks, markets;
    Notes *notes;
    bool busy;
    int position[LANES]; /* in the job's table; where points run out, lanes repeat the last */
    int upstream[LANES]; /* the same in the upstream model's table */
    int period;          /* of a path, from 0 */
} Tile;

/* Hides where a pointer came from. The compiler then keeps it, where it would work each address out from the start. */
LANE_FN real *opaque(real *rows) {
    __asm__("" : "+r"(rows));
    return rows;
}

/* Counts a matrix's cells. As wide as a pointer, so that a loop over them can step through addresses. */
typedef ptrdiff_t cell_number;

#define CELL(t, row) ((t)->state[row])
#define CELL_FROM(t, first, k) ((void)(t), (first))[k]
#define CELL_IN(t, first, k) (opaque((t)->lists + (first))[k])
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SHARE(t, i, first, last) for (int i = (first), i##_end = (last); (i) < i##_end; (i)++)
/* Each i below `count` at which the mask `where` holds in some lane. Many are tested ahead of the body, because a
 * branch for each would often be guessed wrongly. */
#define FOR_SHARE_WHERE(t, i, count, where)                                                                            \
    for (ptrdiff_t i##_first = 0, i = 0; i##_first < (count); i##_first += SCALAR_BITS)                                \
        for (uint64_t i##_bits = __extension__({                                                                       \
                 real_bits found = {0}, bit = found + 1;                                                               \
                 const ptrdiff_t end = i##_first + SCALAR_BITS < (count) ? i##_first + SCALAR_BITS : (count);          \
                 FOR_EACH_OF (i##_along, (int)(end - i##_first)) {                                                     \
                     i = i##_first + i##_along;                                                                        \
                     found |= (real_bits)only(where, (real)bit);                                                       \
                     bit += bit;                                                                                       \
                 }                                                                                                     \
                 bits_of_any_lane(found);                                                                              \
             });                                                                                                       \
             i##_bits && (i = i##_first + __builtin_ctzll(i##_bits), true); i##_bits &= i##_bits - 1)
// NOLINTEND(bugprone-macro-parentheses)

LANE_FN void note_read(const Tile *t, int slot) {
    t->notes->read |= (uint64_t)1 << slot;
}

LANE_FN void count_use(const Tile *t, int fast_path) {
    t->notes->uses[fast_path]++;
}

LANE_FN void team_sync(UNUSED const Tile *t) {}

LANE_FN bool team_leads(UNUSED const Tile *t) {
    return true;
}

LANE_FN real team_sum(UNUSED const Tile *t, real x) {
    return x;
}

LANE_FN bool team_any(UNUSED const Tile *t, mask where) {
    return any_lane(where);
}

LANE_FN void set_point(const Tile *t, int row, real value) {
    CELL(t, row) = value;
}

LANE_FN void raise_flag(const Tile *t, int row, mask where) {
    CELL(t, row) = choose(where, splat(1), CELL(t, row));
}

/* One worker may push a row's terms to where they belong, which several could not do without racing. */
enum { LONE_WORKER = true, LISTED_ROWS = 256 };

/* Lists each market k, of up to LISTED_ROWS from `first` and below `end`, for which row `base` + k is positive in some
 * lane. Returns their number. The last is repeated UNROLLED times after them. */
static __attribute__((noinline, unused)) int list_positive(const Tile *t, int base, int first, int end, int *list) {
    const real *rows = &CELL(t, base);
    size_t count = 0;
    const real least = splat(may_take(t->job, FAST_IDLE_MARKETS) ? 0 : -1);
    end = end < first + LISTED_ROWS ? end : first + LISTED_ROWS;
#pragma GCC unroll 4
    for (ptrdiff_t k = first; k < end; k++) {
        list[count] = (int)k;
        count += any_lane(less(least, rows[k]));
    }
    t->notes->uses[FAST_IDLE_MARKETS] += end - first - (ptrdiff_t)count;
    for (size_t k = count; count && k < count + UNROLLED; k++)
        list[k] = list[count - 1];
    return (int)count;
}

static __attribute__((noinline, pure)) real input(const Tile *t, int column) {
    const double *values = job_column(t->job, column);
    real lanes = {0};
#pragma GCC unroll 16
    FOR_LANES (lane)
        lanes[lane] = (scalar)values[t->position[lane]];
    return lanes;
}

/* Whether two sets of points, lane by lane, have the same values in some slots, and no vectors of their own. */
static inline bool lanes_agree(const Job *job, uint64_t slots, const int *these, const int *those) {
    bool agree = !has_vectors(job);
    for (; slots; slots &= slots - 1) {
        const int at = job->sources[__builtin_ctzll(slots)].at;
        for (int lane = 0; at && lane < LANES; lane++)
            agree &= job_column(job, at)[these[lane]] == job_column(job, at)[those[lane]];
    }
    return agree;
}

/* Whether a parameter has another value at the job's next point. */
static inline bool changes_after(const Job *job, int slot, int point) {
    return job->sources[slot].at &&
           source_value(job, slot, job->positions[point]) != source_value(job, slot, job->positions[point + 1]);
}

/* memset takes longer to start than a few rows take to write. */
LANE_FN void clear_rows(const Tile *t, int first, int count) {
    real *rows = &CELL(t, first);
#pragma GCC unroll 4
    for (int row = 0; row < count; row++)
        rows[row] = splat(0);
}

/* Spreads each lane's scenario, a row of `shocks`, over the state's cleared rows from `first_row`. */
static __attribute__((noinline, unused)) void load_scenario(const Tile *t, const Matrix *shocks, int first_row) {
    const scalar *value = shocks->value;
    real *rows = &CELL(t, first_row);
    int scenario[LANES];
    bool same = true;
    note_read(t, PARAM_SCENARIO);
    FOR_LANES (lane) {
        scenario[lane] = (int)source_value(t->job, PARAM_SCENARIO, t->position[lane]);
        same &= scenario[lane] == scenario[0];
    }
    if (same) {
        for (int cell = shocks->start[scenario[0]]; cell < shocks->start[scenario[0] + 1]; cell++)
            rows[shocks->index[cell]] = splat(value[cell]);
        return;
    }
    FOR_LANES (lane)
        for (int cell = shocks->start[scenario[lane]]; cell < shocks->start[scenario[lane] + 1]; cell++)
            rows[shocks->index[cell]][lane] = value[cell];
}

static __attribute__((noinline)) void emit(const Tile *t, int column, real value) {
    double *values = job_column(t->job, column);
#pragma GCC unroll 16
    FOR_LANES (lane)
        values[t->position[lane]] = PLANTED(FAULT_ZEROED_ROWS) && t->position[lane] % 3 == 0 ? 0 : value[lane];
}

/* Each lane's column lies `further` along. */
static __attribute__((noinline, unused)) void emit_by_lane(const Tile *t, mask where, int column, real further,
                                                           real value) {
    const real wanted = only(where, splat(1));
    FOR_LANES (lane)
        if (wanted[lane] > 0)
            job_column(t->job, column + (int)further[lane])[t->position[lane]] = value[lane];
}

LANE_FN real inherited(const Tile *t, int column) {
    const double *values = t->job->upstream.table + column * t->job->upstream.stride;
    real lanes = {0};
#pragma GCC unroll 16
    FOR_LANES (lane)
        lanes[lane] = (scalar)values[t->upstream[lane]];
    return lanes;
}

/* Four numbers per point in (0, 1] from each of UNROLLED blocks of its draw. */
static __attribute__((noinline, unused)) void random_uniforms(const Tile *t, uint32_t stream, uint32_t first_block,
                                                              real uniform[4][UNROLLED]) {
    uint64_t draws[LANES];
    note_read(t, PARAM_DRAW);
    FOR_LANES (lane)
        draws[lane] = (uint32_t)source_value(t->job, PARAM_DRAW, t->position[lane]);
    lane_uniforms(t->job->seed, draws, stream, first_block, uniform);
}
