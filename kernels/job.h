/* What a back end is asked to compute. Plain data, passed by value to CUDA kernels, so it must stay under 4 KiB. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __CUDACC__
#define SHARED_FN static __host__ __device__ __forceinline__
#define LANE_FN static __device__ __forceinline__
#define COLD_FN LANE_FN
#define STEP_FN LANE_FN
#else
#define SHARED_FN static inline
#define LANE_FN static inline __attribute__((always_inline))
/* For details tables and other rare steps: kept out of line on the CPU, where it would crowd the hot loops. */
#define COLD_FN static __attribute__((noinline))
/* For a hot step: out of line too, so that it has all the registers to itself. */
#define STEP_FN static __attribute__((noinline))
#endif

/* Parameters that the engine or several models read. A model numbers its own from PARAM_OWN. */
enum {
    PARAM_SCENARIO,
    PARAM_DRAW,
    PARAM_SHOCK,
    PARAM_DEPTH,
    PARAM_IMPACT_BPS,
    PARAM_IMPACT_VOLUME,
    PARAM_DEPTH_CONSTANT,
    PARAM_HORIZON,
    PARAM_MAX_LEVERAGE,
    PARAM_BUFFER,
    PARAM_PRICE_FLOOR,
    PARAM_SHORTFALL,
    PARAM_IMPACT,
    PARAM_LIQUIDATION,
    PARAM_MAX_ROUNDS,
    PARAM_REGRESSOR,
    PARAM_RECOVERY,
    PARAM_VOLATILITY,
    PARAM_VALUATION,
    PARAM_SENIORITY,
    PARAM_TOLERANCE,
    PARAM_MAX_ITERATIONS,
    PARAM_ALLOCATION,
    PARAM_NETWORK,
    PARAM_NETWORK_SEED,
    PARAM_OWN,
    PARAM_SLOTS = 48
};

enum { IMPACT_EXPONENTIAL, IMPACT_LINEAR };
enum { LIQUIDATION_PROPORTIONAL, LIQUIDATION_OPTIMAL };
enum { VALUATION_UNIFORM, VALUATION_FURFINE, VALUATION_MERTON, VALUATION_BLACK_COX };
enum { SENIORITY_EXTERNAL_FIRST, SENIORITY_EQUAL };
enum { INDEX_ERI, INDEX_SIZE, INDEX_NOMINAL, INDEX_COSINE, INDEX_ICI, INDEX_COUNT };

/* Column 0 of every model. A larger value is a worse outcome. */
enum { COLUMN_STATUS };
enum { POINT_OK, POINT_NOT_CONVERGED, POINT_INVALID };

typedef enum { LAW_UNIFORM, LAW_NORMAL, LAW_LOGNORMAL, LAW_GAMMA, LAW_BETA } LawKind;

/* uniform: from, to. normal: mean, sd. lognormal: mean and sd of the log. gamma: shape, scale. beta: both shapes. */
typedef struct {
    double first, second;
    int32_t kind;
    uint32_t stream; /* keeps one parameter's random numbers apart from another's */
} Law;

typedef enum { SOURCE_CONSTANT, SOURCE_AXIS, SOURCE_DRAWN, SOURCE_SOLVED } SourceKind;

/* Where a parameter's value at a point comes from. */
typedef struct {
    double value;            /* a constant's */
    int64_t stride;          /* an axis is at step (index / stride) % count */
    int64_t upstream_stride; /* the axis's stride in the grid of the stage before; 0 if that stage ignores it */
    int32_t kind, count;
    int32_t at; /* an axis's first entry in ARRAY_AXIS_VALUES, or a drawn parameter's result column */
    Law law;
} Source;

/* Compressed rows. `value` and `dense` are in the precision of the run; `dense` is row-major, and may be NULL. */
typedef struct {
    int32_t rows, columns, cells;
    const int32_t *start, *index;
    const void *value, *dense;
} Matrix;

enum {
    MATRIX_HOLDINGS,    /* banks by marketable assets */
    MATRIX_HOLDERS,     /* its transpose */
    MATRIX_LOANS,       /* lenders by borrowers */
    MATRIX_BANK_SHOCK,  /* per scenario at shock 1: each bank's loss on prices, then its credit loss, then its charge */
    MATRIX_PRICE_SHOCK, /* per scenario at shock 1: each price's fall */
    MATRIX_PACKED_HOLDINGS, /* these two only where the CPU pushes changes along them: see kernels/cpu/packed.h */
    MATRIX_PACKED_DEBTS,    /* borrowers by lenders */
    MATRIX_OWN,
    MATRIX_SLOTS = 9
};

enum {
    ARRAY_AXIS_VALUES, /* always double */
    ARRAY_HOLDER_CELL, /* int32: for each cell of MATRIX_HOLDERS, the same cell in MATRIX_HOLDINGS */
    ARRAY_EQUITY,
    ARRAY_BOOK,     /* marketable holdings */
    ARRAY_ILLIQUID, /* all other assets, loans to banks included */
    ARRAY_EXTERNAL, /* all holdings */
    ARRAY_LENT,
    ARRAY_OWED,
    ARRAY_INVERSE_OWED,
    ARRAY_LENDER_COVER, /* with MATRIX_PACKED_DEBTS: the least equity per unit lent among a bank's lenders */
    ARRAY_HELD,         /* per marketable asset, by all banks */
    ARRAY_INVERSE_DEPTH,
    ARRAY_INDEX,     /* INDEX_COUNT runs of banks */
    ARRAY_LOG_INDEX, /* the same as log10; NaN where an index is zero */
    ARRAY_OWN,
    ARRAY_SLOTS = 29
};

/* One system as the kernels read it, in host or device memory. */
typedef struct {
    int32_t banks, markets;
    int32_t depth_follows_horizon; /* depths are still to be multiplied by depth_constant * sqrt(horizon) */
    double total_equity, total_assets, median_depth;
    Matrix matrices[MATRIX_SLOTS];
    const void *arrays[ARRAY_SLOTS];
} Resident;

/* Optional blocks of result columns. Entry `field` of row `row` is column table_at + row * fields + field. */
enum { TABLE_BANKS, TABLE_ASSETS, TABLE_ROUNDS, TABLE_SECTORS, TABLE_FIT, TABLE_MOMENTS, TABLE_HANDOFF, TABLE_SLOTS };

/* The results of the stage before, where a model has two. */
typedef struct {
    const double *values;
    int64_t stride, first;
    int32_t banks_at;              /* its TABLE_HANDOFF */
    int32_t carry_at, carry_count; /* its first carry_count columns are copied to carry_at; 0 with one stage */
} Upstream;

typedef struct {
    Resident system;
    Source sources[PARAM_SLOTS];
    uint64_t seed;

    /* The points: `count` of them from `first`, or those listed. */
    int64_t first;
    int32_t count;
    const int64_t *indices;
    const double *solved; /* per point, the value of the SOURCE_SOLVED parameter */

    double *out; /* column c of point p is out[c * out_stride + p] */
    int64_t out_stride;
    int32_t table_at[TABLE_SLOTS]; /* 0 where a table is not wanted */
    int32_t recorded_rounds;
    Upstream upstream;
} Job;

/* state[out + r] = sum over c of matrix[r][c] * state[in + c], for every point of a tile. */
typedef struct {
    int32_t matrix, in, out;
} Product;

/* Row 0 of every tile's state: 1 while the point needs another iteration. */
enum { ROW_LIVE };

SHARED_FN int64_t point_index(const Job *job, int position) {
    return job->indices ? job->indices[position] : job->first + position;
}

SHARED_FN int axis_step(const Source *axis, int64_t index) {
    return axis->kind == SOURCE_AXIS ? (int)(index / axis->stride % axis->count) : 0;
}

SHARED_FN double source_value(const Job *job, const Source *source, int position) {
    switch (source->kind) {
    case SOURCE_AXIS:
        return ((const double *)
                    job->system.arrays[ARRAY_AXIS_VALUES])[source->at + axis_step(source, point_index(job, position))];
    case SOURCE_DRAWN:
        return job->out[source->at * job->out_stride + position];
    case SOURCE_SOLVED:
        return job->solved[position];
    default:
        return source->value;
    }
}

/* Which of the upstream results belongs to a point. Listed points each have their own. */
SHARED_FN int64_t upstream_position(const Job *job, int position) {
    if (job->indices)
        return position;
    int64_t index = 0;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (job->sources[slot].upstream_stride)
            index += job->sources[slot].upstream_stride * axis_step(&job->sources[slot], job->first + position);
    return index - job->upstream.first;
}

SHARED_FN bool job_has_draws(const Job *job) {
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (job->sources[slot].kind == SOURCE_DRAWN)
            return true;
    return false;
}

/* A parameter given by a word is the same throughout a job. */
SHARED_FN int word(const Job *job, int slot) {
    return (int)job->sources[slot].value;
}
