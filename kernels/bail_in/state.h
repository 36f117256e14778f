/* The bail-in model's state, and its set-up: the shock's spread over banks, and each bank's pecking order. */
#pragma once

#include "kernels/bail_in/columns.h"

enum {
    P_LIQUID_SHARE = OWN_POINT_ROW,
    P_HAIRCUT,
    P_FLOOR,
    P_SHORTFALL,
    P_ILLIQUIDITY, /* ARRAY_LIQUIDITY over market depth */
    P_LOSS_RISK_WEIGHT,
    P_RESOLUTION_RATIO,
    P_RECAPITALISATION,
    P_IN_SAMPLE_SHARE,
    P_REAL_COST,
    P_COST_BASE,
    P_MAX_ROUNDS,
    P_ROUNDS,
    P_STATUS,
    P_SELLING, /* 1 if the coming round is a sale round */
    P_BAIL_IN_LOSS,
    P_SUBSTITUTION, /* one per kind of group */
    POINT_ROWS = P_SUBSTITUTION + GROUP_KINDS
};
enum {
    B_CAPITAL,
    B_RWA,
    B_INVERSE_BAR,
    B_EXCESS, /* rwa - capital / bar, where bar is the ratio that it defends. Kept apart, because it ends as a millionth
                 of either term */
    B_WEIGHTED_BOOK,  /* its securities times their risk weights */
    B_RANKED_BOOK,    /* the same times their ranks in its order of sale */
    B_NEED,           /* the risk-weighted assets that it wants to shed */
    B_SALE_INTENSITY, /* a holding's share sold is min(1, its rank g times this) */
    B_DEBT_LEFT,      /* the share of its interbank debt not yet bailed in */
    B_CUT,            /* this round, per unit first lent to it */
    B_CHARGE,         /* likewise, what its creditors lose */
    B_INITIAL_LOSS,
    B_FIRE_SALE_LOSS,
    B_HAIRCUT_LOSS,
    B_CREDITOR_LOSS,
    B_RECAPITALISED,
    BANK_ROWS
};
/* The groups' rows follow M_PRESSURE, so that ARRAY_GROUP can point to either. */
enum { M_PRICE, M_SOLD, M_INVERSE_REACH, M_PRESSURE, MARKET_ROWS };
/* What a holder reads of a market. These come in pairs, and so share a cache line. */
enum { Q_FALL, Q_WEIGHTED_PRICE, QUOTE_ROWS };

#include "kernels/common/program.h"
#include "kernels/common/random.h"

SHARED_FN int first_quote_row(const Job *job) {
    const int groups = job->system.matrices[MATRIX_GROUPS].rows;
    return (market_row(job->system.banks, job->system.markets, MARKET_ROWS) + groups + 1) / 2 * 2;
}

SHARED_FN int first_cell_row(const Job *job) {
    return first_quote_row(job) + QUOTE_ROWS * job->system.markets;
}

/* The holdings come first, and then their ranks, which a round only reads. */
SHARED_FN int program_rows(const Job *job) {
    return first_cell_row(job) + 2 * job->system.matrices[MATRIX_HOLDINGS].cells;
}

/* Where the rows of holdings and markets start. A step works this out once, and not for every bank. */
typedef struct {
    const int32_t *start, *market; /* each bank's first holding, and each holding's market */
    const scalar *risk_weights;
    real *holdings, *ranks, *quotes, *pressures, *prices;
} Rows;

LANE_FN Rows rows_of(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const Rows rows = {holdings->start,
                       holdings->index,
                       (const scalar *)t->job->system.arrays[ARRAY_RISK_WEIGHT],
                       &CELL_IN(t, first_cell_row(t->job), 0),
                       &CELL_IN(t, first_cell_row(t->job), holdings->cells),
                       &CELL_IN(t, first_quote_row(t->job), 0),
                       &MARKET(t, M_PRESSURE, 0),
                       &MARKET(t, M_PRICE, 0)};
    return rows;
}

#define QUOTE(t, rows, field, m) CELL_FROM(t, (rows).quotes, (cell_number)(m)*QUOTE_ROWS + (field))
/* Counted at first prices, so that only a sale changes it. */
#define HOLDING(t, rows, cell) CELL_FROM(t, (rows).holdings, cell)
#define RANK(t, rows, cell) CELL_FROM(t, (rows).ranks, cell)

/* The standard deviation of the logarithm of a lognormal with mean 1. */
LANE_FN real log_spread(real deviation) {
    return square_root(log_one_plus(deviation * deviation));
}

/* Fills `count` rows with standard normal numbers, by Box and Muller: four from each block. */
STEP_FN void fill_normal(const Tile *t, uint32_t stream, real *rows, int count) {
    FOR_SHARE (t, part, 0, (count + 4 * UNROLLED - 1) / (4 * UNROLLED)) {
        real noise[4][UNROLLED];
        random_uniforms(t, stream, (uint32_t)part * UNROLLED, noise);
        for (int pair = 0; pair < 4; pair += 2) {
            FOR_EACH_OF (k, UNROLLED)
                noise[pair][k] = square_root(positive_part(-2 * logarithm(noise[pair][k])));
            FOR_EACH_OF (k, UNROLLED) {
                real cosine, sine;
                turn(noise[pair + 1][k], &cosine, &sine);
                noise[pair + 1][k] = noise[pair][k] * sine;
                noise[pair][k] *= cosine;
            }
        }
        FOR_EACH_OF (k, UNROLLED)
            FOR_EACH_OF (word, 4) {
                const int at = (part * UNROLLED + k) * 4 + word;
                if (at < count)
                    CELL_FROM(t, rows, at) = noise[word][k];
            }
    }
    team_sync(t);
}

LANE_FN real lognormal(real spread, real normal) {
    return 1 + exp_minus_one(spread * (normal - constant(0.5) * spread));
}

/* Leaves a standard normal number for each bank in B_INITIAL_LOSS, and the random part of each holding's rank in its
 * place. */
STEP_FN void program_set_up(const Tile *t) {
    const Rows rows = rows_of(t);
    const int cells = matrix_of(t, MATRIX_HOLDINGS)->cells;
    const real spread = log_spread(parameter(t, PARAM_PECKING_DISPERSION));
    const bool noisy = team_any(t, is_positive(spread));
    fill_normal(t, STREAM_BANK_NOISE, &BANK(t, B_INITIAL_LOSS, 0), t->banks);
    if (noisy)
        fill_normal(t, STREAM_HOLDING_NOISE, rows.ranks, cells);
    FOR_SHARE (t, cell, 0, cells)
        RANK(t, rows, cell) = noisy ? lognormal(spread, RANK(t, rows, cell)) : splat(1);
}

LANE_FN void begin_points(const Tile *t) {
    const real floor = parameter(t, PARAM_PRICE_FLOOR);
    const real issuer = parameter(t, PARAM_ISSUER_SUBSTITUTION), sector = parameter(t, PARAM_SECTOR_SUBSTITUTION);
    load_parameter(t, P_LIQUID_SHARE, PARAM_LIQUID_SHARE);
    load_parameter(t, P_HAIRCUT, PARAM_HAIRCUT);
    load_parameter(t, P_SHORTFALL, PARAM_SHORTFALL);
    load_parameter(t, P_LOSS_RISK_WEIGHT, PARAM_LOSS_RISK_WEIGHT);
    load_parameter(t, P_RESOLUTION_RATIO, PARAM_RESOLUTION_RATIO);
    load_parameter(t, P_RECAPITALISATION, PARAM_RECAPITALISATION);
    load_parameter(t, P_IN_SAMPLE_SHARE, PARAM_IN_SAMPLE_SHARE);
    load_parameter(t, P_REAL_COST, PARAM_REAL_COST);
    load_parameter(t, P_COST_BASE, PARAM_COST_BASE);
    load_parameter(t, P_MAX_ROUNDS, PARAM_MAX_ROUNDS);
    set_point(t, P_FLOOR, floor);
    set_point(t, P_ILLIQUIDITY,
              1 / ((1 - floor) * square_root(parameter(t, PARAM_HORIZON)) * parameter(t, PARAM_DEPTH)));
    set_point(t, P_SUBSTITUTION + SAME_ISSUER, issuer);
    set_point(t, P_SUBSTITUTION + SAME_SECTOR, sector);
    set_point(t, P_SUBSTITUTION + SAME_BOTH, -issuer * sector);
    set_point(t, P_ROUNDS, splat(0));
    set_point(t, ROW_NEEDS_DOUBLE, splat(0));
    set_point(t, P_BAIL_IN_LOSS, splat(0));
}

LANE_FN void spread_shock(const Tile *t) {
    const real dispersion = parameter(t, PARAM_SHOCK_DISPERSION), random_share = parameter(t, PARAM_RANDOM_SHARE);
    const real shock = parameter(t, PARAM_SHOCK) * constant(t->job->system.total_equity);
    real total = splat(0);
    FOR_BANKS (t, i) {
        const real spread = log_spread(dispersion * given(t, ARRAY_RELATIVE_SMALLNESS, i));
        BANK(t, B_INITIAL_LOSS, i) = given(t, ARRAY_RWA, i) * lognormal(spread, BANK(t, B_INITIAL_LOSS, i));
        total += BANK(t, B_INITIAL_LOSS, i);
    }
    total = team_sum(t, total);
    FOR_BANKS (t, i)
        BANK(t, B_INITIAL_LOSS, i) = shock * (random_share * BANK(t, B_INITIAL_LOSS, i) / total +
                                              (1 - random_share) * given(t, ARRAY_INFORMED_SHARE, i));
}

LANE_FN void begin_banks(const Tile *t) {
    const real activation = parameter(t, PARAM_ACTIVATION), requirement = parameter(t, PARAM_CAPITAL_REQUIREMENT);
    FOR_BANKS (t, i) {
        const real equity = given(t, ARRAY_EQUITY, i), rwa = given(t, ARRAY_RWA, i), hit = BANK(t, B_INITIAL_LOSS, i);
        BANK(t, B_CAPITAL, i) = equity - hit;
        BANK(t, B_RWA, i) = rwa - POINT(t, P_LOSS_RISK_WEIGHT) * hit;
        BANK(t, B_INVERSE_BAR, i) = 1 / ((1 - activation) * equity / rwa +
                                         activation * requirement * bank_factor(t, PARAM_CAPITAL_REQUIREMENT, i));
        BANK(t, B_EXCESS, i) = BANK(t, B_RWA, i) - BANK(t, B_CAPITAL, i) * BANK(t, B_INVERSE_BAR, i);
        BANK(t, B_DEBT_LEFT, i) = splat(1);
        for (int field = B_FIRE_SALE_LOSS; field <= B_RECAPITALISED; field++)
            BANK(t, field, i) = splat(0);
    }
}

LANE_FN void begin_holdings(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const Rows rows = rows_of(t);
    const real randomness = parameter(t, PARAM_PECKING_RANDOMNESS);
    FOR_BANKS (t, i) {
        real weighted = splat(0), ranked = weighted;
        FOR_CELLS (holdings, i, cell) {
            const int m = holdings->index[cell];
            const real noise = RANK(t, rows, cell);
            const real rank = multiply_add(randomness, noise, (1 - randomness) * given(t, ARRAY_PREFERENCE, m));
            const real risk = cell_value(holdings, cell) * given(t, ARRAY_RISK_WEIGHT, m);
            HOLDING(t, rows, cell) = cell_value(holdings, cell);
            RANK(t, rows, cell) = rank;
            weighted += risk;
            ranked = multiply_add(risk, rank, ranked);
        }
        BANK(t, B_WEIGHTED_BOOK, i) = weighted;
        BANK(t, B_RANKED_BOOK, i) = ranked;
    }
}

/* A sale spreads over its own market and, in part, over its substitutes: that liquidity is its reach. */
LANE_FN void begin_markets(const Tile *t) {
    FOR_MARKETS (t, m) {
        real reach = given(t, ARRAY_LIQUIDITY, m);
        for (int kind = 0; kind < GROUP_KINDS; kind++)
            reach += POINT(t, P_SUBSTITUTION + kind) * given(t, ARRAY_GROUP_LIQUIDITY, m * GROUP_KINDS + kind);
        MARKET(t, M_INVERSE_REACH, m) = POINT(t, P_ILLIQUIDITY) / reach;
        MARKET(t, M_PRICE, m) = splat(1);
        MARKET(t, M_SOLD, m) = splat(0);
    }
}
