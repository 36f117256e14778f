/* A tile on the CPU: one vector of points, and one worker, so barriers and sums across workers vanish. */
#pragma once

#include "kernels/cpu/elementary.h"
#include "kernels/models/random.h"

typedef struct {
    const Job *job;
    real *state;
    int banks, markets;
    int position, points; /* within the job; lanes past `points` repeat the last one */
    int spacing;          /* from one lane's position to the next: 1, or the stride of an axis */
    int draw[LANES];
    int64_t upstream[LANES];
} Tile;

/* Hides where a pointer came from. The compiler then keeps it, where it would work each address out from the start. */
LANE_FN real *opaque(real *rows) {
    __asm__("" : "+r"(rows));
    return rows;
}

#define CELL(t, row) ((t)->state[row])
#define CELL_IN(t, first, k) (opaque((t)->state + (first))[k])
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_SHARE(t, i, first, last) for (int i = (first), i##_end = (last); (i) < i##_end; (i)++)
// NOLINTEND(bugprone-macro-parentheses)

LANE_FN void team_sync(const Tile *t) {
    (void)t;
}

LANE_FN bool team_leads(const Tile *t) {
    (void)t;
    return true;
}

LANE_FN real team_sum(const Tile *t, real x) {
    (void)t;
    return x;
}

LANE_FN bool team_any(const Tile *t, mask where) {
    (void)t;
    return any_lane(where);
}

LANE_FN void set_point(const Tile *t, int row, real value) {
    CELL(t, row) = value;
}

LANE_FN void raise_flag(const Tile *t, int row, mask where) {
    CELL(t, row) = choose(where, splat(1), CELL(t, row));
}

enum { LONE_WORKER = true, LISTED_ROWS = 256 };

/* Lists each k, of up to LISTED_ROWS from `first` and below `end`, for which row `base` + k is positive in some lane.
 * Returns their number. The last is repeated IN_STEP times after them. */
static __attribute__((noinline, unused)) int list_positive(const Tile *t, int base, int first, int end, int *list) {
    const real *rows = &CELL(t, base);
    size_t count = 0;
    end = end < first + LISTED_ROWS ? end : first + LISTED_ROWS;
#pragma GCC unroll 4
    for (ptrdiff_t k = first; k < end; k++) {
        list[count] = (int)k;
        count += any_lane(less(splat(0), rows[k]));
    }
    for (size_t k = count; count && k < count + IN_STEP; k++)
        list[k] = list[count - 1];
    return (int)count;
}

LANE_FN int first_lane(real x) {
    return (int)x[0];
}

LANE_FN int lane_position(const Tile *t, int lane) {
    return t->position + t->spacing * (lane < t->points ? lane : t->points - 1);
}

/* Each lane's step along an axis. Counting up from lane to lane spares all divisions but the first lane's. */
static __attribute__((noinline)) void axis_steps(const Tile *t, const Source *axis, int steps[LANES]) {
    const Job *job = t->job;
    if (job->indices || axis->kind != SOURCE_AXIS) {
        FOR_LANES (lane)
            steps[lane] = axis_step(axis, point_index(job, lane_position(t, lane)));
        return;
    }
    const int advance = t->spacing <= axis->stride ? t->spacing : 0; /* a faster axis comes full circle */
    int64_t dwelt = (job->first + t->position) % axis->stride;
    int step = axis_step(axis, job->first + t->position);
    FOR_LANES (lane) {
        steps[lane] = step;
        if (lane + 1 < t->points && (dwelt += advance) >= axis->stride) {
            dwelt -= axis->stride;
            step = step + 1 < axis->count ? step + 1 : 0;
        }
    }
}

static __attribute__((noinline)) real varying_parameter(const Tile *t, const Source *source) {
    const double *axis_values = t->job->system.arrays[ARRAY_AXIS_VALUES];
    int steps[LANES];
    real values = {0};
    axis_steps(t, source, steps);
    FOR_LANES (lane)
        values[lane] = (scalar)(source->kind == SOURCE_AXIS ? axis_values[source->at + steps[lane]]
                                                            : source_value(t->job, source, lane_position(t, lane)));
    return values;
}

LANE_FN real parameter(const Tile *t, int slot) {
    const Source *source = &t->job->sources[slot];
    return source->kind == SOURCE_CONSTANT ? splat((scalar)source->value) : varying_parameter(t, source);
}

/* memset takes longer to start than a few rows take to write. */
LANE_FN void clear_rows(real *rows, int count) {
#pragma GCC unroll 4
    for (int row = 0; row < count; row++)
        rows[row] = splat(0);
}

/* Spreads each lane's scenario, a row of `shocks`, over the state's rows from `first_row`. */
static __attribute__((noinline, unused)) void load_scenario(const Tile *t, const Matrix *shocks, int first_row) {
    const scalar *value = shocks->value;
    real *rows = &CELL(t, first_row);
    int scenario[LANES];
    bool same = true;
    clear_rows(rows, shocks->columns);
    axis_steps(t, &t->job->sources[PARAM_SCENARIO], scenario);
    FOR_LANES (lane)
        same &= scenario[lane] == scenario[0];
    if (same) {
        for (int cell = shocks->start[scenario[0]]; cell < shocks->start[scenario[0] + 1]; cell++)
            rows[shocks->index[cell]] = splat(value[cell]);
        return;
    }
    FOR_LANES (lane)
        for (int cell = shocks->start[scenario[lane]]; cell < shocks->start[scenario[lane] + 1]; cell++)
            rows[shocks->index[cell]][lane] = value[cell];
}

static __attribute__((noinline)) void emit_spaced(double *out, ptrdiff_t spacing, const double *values) {
    FOR_LANES (lane)
        out[lane * spacing] = values[lane];
}

/* Spare lanes land in the padding at the end of a column. */
LANE_FN void emit(const Tile *t, int column, real value) {
    typedef double wide __attribute__((vector_size(LANES * sizeof(double))));
    const wide values = __builtin_convertvector(value, wide);
    double *out = t->job->out + column * t->job->out_stride + t->position;
    if (t->spacing == 1)
        memcpy(out, &values, sizeof values);
    else
        emit_spaced(out, t->spacing, (const double *)&values);
}

LANE_FN real inherited(const Tile *t, int column) {
    const double *values = t->job->upstream.values + column * t->job->upstream.stride;
    real lanes = {0};
    FOR_LANES (lane)
        lanes[lane] = (scalar)values[t->upstream[lane]];
    return lanes;
}

/* Four numbers per point in (0, 1], from one block of its draw. */
LANE_FN void random_uniforms(const Tile *t, uint32_t stream, uint32_t block, real uniform[4]) {
    scalar words[4][LANES];
    FOR_LANES (lane) {
        const RandomBlock bits = random_block(t->job->seed, (uint32_t)t->draw[lane], stream, block);
        for (int k = 0; k < 4; k++)
            words[k][lane] = (scalar)bits.word[k];
    }
    memcpy(uniform, words, sizeof words);
    for (int k = 0; k < 4; k++)
        uniform[k] = (uniform[k] + (scalar)0.5) * (scalar)0x1p-32;
}
