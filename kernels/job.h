/* What a back end is asked to compute. Plain data, passed by value to CUDA kernels, so it must stay under 4 KiB. */
#pragma once

#include "kernels/faults.h"
#include "kernels/tuning.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* SHARED_FN runs on the host too. The others run within a tile: LANE_FN is always inlined. */
#ifdef __CUDACC__
#define SHARED_FN static __host__ __device__ __forceinline__
#define LANE_FN static __device__ __forceinline__
#define COLD_FN LANE_FN
#define STEP_FN LANE_FN
#define RARE_FN LANE_FN
#else
#define SHARED_FN static inline
#define LANE_FN static inline __attribute__((always_inline))
/* For details tables and other rare steps: kept out of line on the CPU, where it would crowd the hot loops. */
#define COLD_FN static __attribute__((noinline))
/* For a hot step: out of line too, so that it has all the registers to itself. */
#define STEP_FN static __attribute__((noinline))
/* For an option within a hot loop. It writes nothing, so the loop need not read all again after it. */
#define RARE_FN static __attribute__((noinline, pure, unused))
#endif
/* Of a parameter that only a callback's or a hook's signature calls for. */
#define UNUSED __attribute__((unused))
#define RARELY(condition) __builtin_expect(condition, 0)

/* A parameter's number is its slot. These are the ones that the evaluator or several models read. A model numbers its
 * own from PARAM_OWN, and likewise its matrices, arrays and tables below. */
enum {
    PARAM_SYSTEM,
    PARAM_SCENARIO,
    PARAM_POINT,
    PARAM_DRAW,
    PARAM_POLICY,
    PARAM_PERIOD, /* from 1; 0 where there is no path */
    PARAM_SHOCK,
    PARAM_DEPTH,
    PARAM_IMPACT_BPS,
    PARAM_IMPACT_VOLUME,
    PARAM_DEPTH_CONSTANT,
    PARAM_HORIZON,
    PARAM_MAX_LEVERAGE,
    PARAM_PRICE_FLOOR,
    PARAM_SHORTFALL,
    PARAM_IMPACT,
    PARAM_MAX_ROUNDS,
    PARAM_RECOVERY,
    PARAM_TOLERANCE,
    PARAM_MAX_ITERATIONS,
    PARAM_ALLOCATION,
    PARAM_NETWORK,
    PARAM_NETWORK_SEED,
    PARAM_DEPTH_RULE,
    PARAM_EXTRA_CAPITAL,
    PARAM_HURDLE,
    PARAM_OWN,
    PARAM_SLOTS = 56
};

enum { IMPACT_EXPONENTIAL, IMPACT_LINEAR, IMPACT_NONE };
enum { DEPTH_RULE_GIVEN, DEPTH_RULE_HOLDINGS, DEPTH_RULE_EQUAL };

/* Column 0 of every model. A larger value is a worse outcome. */
enum { COLUMN_STATUS };
enum { POINT_OK, POINT_NOT_CONVERGED, POINT_INVALID };

typedef enum {
    DISTRIBUTION_UNIFORM,
    DISTRIBUTION_NORMAL,
    DISTRIBUTION_LOGNORMAL,
    DISTRIBUTION_GAMMA,
    DISTRIBUTION_BETA
} DistributionKind;

/* uniform: from, to. normal: mean, sd. lognormal: mean and sd of the log. gamma: shape, scale. beta: both shapes. */
typedef struct {
    double first, second;
    int32_t kind;
    uint32_t stream; /* keeps one parameter's random numbers apart from another's */
} Distribution;

/* A parameter is a column of the job's table, or else the same at every point. */
typedef struct {
    double value;
    float rounded; /* the same, so that kernels in single precision need no doubles */
    int32_t at;    /* the column; 0 for a constant */
} Source;

/* Vasicek's one-factor distribution for the weights of a random scenario. */
typedef struct {
    double threshold; /* the normal quantile of the mean weight */
    double correlation, asset_correlation;
    uint32_t stream;
} WeightDistribution;

/* A scenario that is a weighted sum of others, with weights of its own at each point. */
typedef struct {
    int32_t first, count; /* its parts among the scenarios; a count of 0 for a plain scenario */
    int32_t at;           /* the column of the first weight */
    int32_t drawn;
    WeightDistribution distribution;
} Mix;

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
    MATRIX_BANK_SHOCK,  /* per scenario at shock 1: each bank's loss on prices, its credit loss, its rate of charge */
    MATRIX_PRICE_SHOCK, /* per scenario at shock 1: each price's fall */
    MATRIX_PACKED_HOLDINGS, /* these two only where the CPU pushes changes along them: see kernels/cpu/packed.h */
    MATRIX_DEBTS,           /* borrowers by lenders */
    MATRIX_BANK_GROUPS,     /* groups by banks, for TABLE_GROUPS */
    MATRIX_OWN,
    MATRIX_SLOTS = 14
};

enum {
    ARRAY_DISTRIBUTIONS, /* a Distribution per parameter slot */
    ARRAY_HOLDER_CELL,   /* int32: for each cell of MATRIX_HOLDERS, the same cell in MATRIX_HOLDINGS */
    ARRAY_EQUITY,        /* as stated, so it may be negative */
    ARRAY_SCALE,         /* what a tolerance is a share of: equity, or total assets for a bank with none */
    ARRAY_BOOK,          /* marketable holdings */
    ARRAY_ILLIQUID,      /* all other assets, loans to banks included */
    ARRAY_EXTERNAL,      /* all holdings */
    ARRAY_LENT,
    ARRAY_OWED,
    ARRAY_INVERSE_OWED,
    ARRAY_RWA, /* this and the next are columns of banks.csv */
    ARRAY_INCOME,
    ARRAY_ROW_SCHEDULE, /* where MATRIX_DEBTS has supernodes, a ScheduledRow for each bank: see kernels/cpu/cpu.h */
    ARRAY_HELD,         /* this and the next five are per market: what all banks hold of it */
    ARRAY_DEPTH,        /* three columns of assets.csv */
    ARRAY_ADV,
    ARRAY_VOLATILITY,
    ARRAY_DEPTH_FACTOR,  /* from a policy, or from `depth` by asset */
    ARRAY_INVERSE_DEPTH, /* of the depth that follows from those */
    ARRAY_OWN,
    ARRAY_SLOTS = 40
};

/* One system as the kernels read it, in host or device memory. */
typedef struct {
    int32_t banks, markets;
    int32_t depth_follows_horizon; /* depths are still to be multiplied by depth_constant * sqrt(horizon) */
    double total_equity, total_assets, median_depth;
    Matrix matrices[MATRIX_SLOTS];
    const void *arrays[ARRAY_SLOTS];
    const void *by_bank[PARAM_SLOTS]; /* each bank's factor on a parameter that may differ by bank; or each market's */
    uint64_t differing;               /* a bit for each slot whose factors are not all 1 */
} DeviceView;

/* Optional blocks of result columns. Entry `field` of row `row` is column table_at + row * fields + field. */
enum {
    TABLE_BANKS,
    TABLE_ASSETS,
    TABLE_ROUNDS,
    TABLE_HANDOFF, /* per bank, what an upstream model passes on */
    TABLE_WEIGHTS,
    TABLE_GROUPS, /* these three: see kernels/accounts.h */
    TABLE_TOTALS,
    TABLE_FAILURES,
    TABLE_OWN,
    TABLE_SLOTS = 10
};

/* The first fields of TABLE_BANKS in a model that follows leverage, and TABLE_ASSETS in one that has a single price. */
enum { BANK_INITIAL_LOSS, BANK_EQUITY_BEFORE, BANK_LEVERAGE_BEFORE, BANK_EQUITY_AFTER, BANK_LEVERAGE_AFTER, BANK_OWN };
enum { ASSET_SOLD, ASSET_PRICE, ASSET_FIELDS };

/* The results of a model that runs first, in a table of their own. */
typedef struct {
    const double *table;
    int64_t stride;
    int32_t link_at;               /* the column that holds each point's position in that table; 0 without one */
    int32_t banks_at;              /* its TABLE_HANDOFF */
    int32_t needs_double_at;       /* its Job.needs_double_at */
    int32_t carry_at, carry_count; /* its first carry_count columns are copied to carry_at */
} Upstream;

/* Some points of a table, whose columns hold their inputs and take their results. */
typedef struct {
    DeviceView system;
    Source sources[PARAM_SLOTS];
    uint64_t seed;
    uint64_t used;     /* a bit for each slot that is not zero throughout */
    uint64_t drawn;    /* a bit for each slot whose column is still to be drawn */
    uint32_t disabled; /* a bit for each fast path that a developer has turned off */

    double *table; /* column c of the point at position p is table[c * stride + p] */
    int64_t stride;
    const int32_t *positions;
    int32_t count;
    int32_t scattered; /* they came in no order, and have been sorted so that neighbours are alike */

    Mix mix;
    int32_t capital_at;            /* the first of a column per bank, of equity added to it; or 0 */
    int32_t safe_at;               /* likewise, of 1 for a bank that passes no loss on; or 0 */
    int32_t needs_double_at;       /* takes 1 where single precision may have decided wrongly; or 0 */
    int32_t table_at[TABLE_SLOTS]; /* 0 where a table is not wanted */
    int32_t recorded_rounds;
    Upstream upstream;
} Job;

/* state[out + r] = sum over c of matrix[r][c] * state[in + c], for every point of a tile. */
typedef struct {
    int32_t matrix, in, out;
} Product;

/* The first rows of every tile's state: 1 while the point needs another iteration, and 1 once it needs double
 * precision. */
enum { ROW_LIVE, ROW_NEEDS_DOUBLE, OWN_POINT_ROW };

SHARED_FN double *job_column(const Job *job, int at) {
    return job->table + at * job->stride;
}

SHARED_FN double source_value(const Job *job, int slot, int position) {
    const Source *source = &job->sources[slot];
    return source->at ? job_column(job, source->at)[position] : source->value;
}

/* False if the parameter is zero throughout the job. */
SHARED_FN bool job_uses(const Job *job, int slot) {
    return job->used >> slot & 1;
}

SHARED_FN bool may_take(const Job *job, int fast_path) {
    return !(job->disabled >> fast_path & 1);
}

SHARED_FN bool differs_by_bank(const Job *job, int slot) {
    return job->system.differing >> slot & 1;
}

/* An option is a parameter that takes one of a few names. It is the same throughout a job. */
SHARED_FN int option(const Job *job, int slot) {
    return (int)job->sources[slot].rounded;
}

/* Whether points bring weights or a value for each bank of their own. */
SHARED_FN bool has_vectors(const Job *job) {
    return job->mix.count || job->capital_at || job->safe_at;
}

/* How many periods of a path the job's points go through; 0 without a path. */
SHARED_FN int periods(const Job *job) {
    return option(job, PARAM_PERIOD);
}
