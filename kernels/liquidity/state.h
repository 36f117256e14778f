/* The liquidity model's rows, and how the shock and the rise in rates fill them. */
#pragma once

#include "kernels/liquidity/columns.h"

enum {
    P_UPPER = OWN_POINT_ROW, /* 1 while it seeks the greatest fixed point, which comes first */
    P_STEPS,                 /* taken towards this fixed point */
    P_STATUS,
    P_NEW_FAILURES, /* 1 if B_FAILED has changed since the sums over loans were taken */
    P_WEAK,         /* how many banks had the stressed run in the last step */
    P_UPPER_WEAK,
    P_UPPER_DEFAULTS,
    P_TOLERANCE,
    P_MAX_ITERATIONS,
    P_RUN,
    P_STRESSED_RUN,
    P_RUN_TRIGGER,
    P_RECOGNITION,
    P_ADVANCE_RATE,
    P_WITHDRAWAL,
    P_SALEABLE,
    P_LOAN_DISCOUNT,
    P_RECOVERY,
    P_MAX_LEVERAGE,
    POINT_ROWS
};

enum {
    /* After the shock and the rise in rates, before any sale. */
    B_INITIAL_LOSS,
    B_OTHER_ASSETS, /* all but the securities at market */
    B_AT_MARKET,    /* what those are worth */
    B_AT_COST,      /* and the securities at cost */
    B_HIDDEN_IN_SECURITIES,
    B_HIDDEN_IN_LOANS,
    B_LOANS,
    B_MARGIN,
    /* What a step starts from. */
    B_FAILED,
    B_UNPAID, /* the share of its debts that its lenders lose */
    B_INTERBANK_LOSS,
    B_OWED_TO_FAILED,
    /* What it finds. */
    B_FAILS,
    B_SHARE_SOLD,
    B_SHARE_SOLD_AT_COST, /* MATRIX_POSITIONS needs this to follow the last */
    BANK_ROWS
};

enum {
    M_PRICE,     /* before any sale */
    M_DROP,      /* 1 less that, without the rounding */
    M_ROOM,      /* how far sales can take it down */
    M_IMPACT,    /* of a sale, per unit of opening value */
    M_FALL,      /* that sales have caused: the price times the discount */
    M_LENDABLE,  /* what can be borrowed against a unit */
    M_NEXT_FALL, /* that a step finds */
    M_UPPER_FALL,
    M_RATE_LOSS /* this goes on past the markets, to the columns of MATRIX_LOAN_BOOK */
};

#include "kernels/common/shock.h"

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, M_RATE_LOSS) +
           job->system.matrices[MATRIX_LOAN_BOOK].columns;
}

/* As row_dot, but in two sums, so that no addition waits for the one before. */
LANE_FN real paired_dot(const Tile *t, int matrix_id, int row, int in) {
    const Matrix *matrix = matrix_of(t, matrix_id);
    const cell_number end = matrix->start[row + 1];
    cell_number cell = matrix->start[row];
    real even = splat(0), odd = even;
    for (; cell + 1 < end; cell += 2) {
        even = multiply_add(cell_value(matrix, cell), CELL_IN(t, in, matrix->index[cell]), even);
        odd = multiply_add(cell_value(matrix, cell + 1), CELL_IN(t, in, matrix->index[cell + 1]), odd);
    }
    if (cell < end)
        even = multiply_add(cell_value(matrix, cell), CELL_IN(t, in, matrix->index[cell]), even);
    return even + odd;
}

/* Bank i's row of a matrix, times a market field. */
LANE_FN real over_markets(const Tile *t, int matrix, int i, int field) {
    return paired_dot(t, matrix, i, market_row(t->banks, t->markets, field));
}

/* With thousands of banks the state outgrows the cache, so a step leaves alone the rows that can only hold zeros. */
LANE_FN bool has_cells(const Tile *t, int matrix, int i) {
    return matrix_of(t, matrix)->start[i] < matrix_of(t, matrix)->start[i + 1];
}

LANE_FN bool has_loans(const Tile *t) {
    return matrix_of(t, MATRIX_LOANS)->cells;
}

/* Bank i's own value of a parameter that is kept in a point row. */
LANE_FN real own_value(const Tile *t, int row, int slot, int i) {
    return POINT(t, row) * bank_factor(t, slot, i);
}

LANE_FN void load_parameters(const Tile *t) {
    load_parameter(t, P_TOLERANCE, PARAM_TOLERANCE);
    load_parameter(t, P_MAX_ITERATIONS, PARAM_MAX_ITERATIONS);
    load_parameter(t, P_RUN, PARAM_RUN);
    load_parameter(t, P_STRESSED_RUN, PARAM_STRESSED_RUN);
    load_parameter(t, P_RUN_TRIGGER, PARAM_RUN_TRIGGER);
    load_parameter(t, P_RECOGNITION, PARAM_RECOGNITION);
    load_parameter(t, P_ADVANCE_RATE, PARAM_ADVANCE_RATE);
    load_parameter(t, P_WITHDRAWAL, PARAM_WITHDRAWAL);
    load_parameter(t, P_SALEABLE, PARAM_SALEABLE);
    load_parameter(t, P_LOAN_DISCOUNT, PARAM_LOAN_DISCOUNT);
    load_parameter(t, P_RECOVERY, PARAM_RECOVERY);
    load_parameter(t, P_MAX_LEVERAGE, PARAM_MAX_LEVERAGE);
}

LANE_FN void shock_markets(const Tile *t, real shock) {
    const int impact = option(t->job, PARAM_IMPACT);
    const real shift = parameter(t, PARAM_RATE_SHIFT), lowest = parameter(t, PARAM_PRICE_FLOOR);
    const real scale =
        illiquidity(t, impact == IMPACT_LINEAR, 1 - lowest) / (impact == IMPACT_LINEAR ? splat(1) : 1 - lowest);
    FOR_SHARE (t, k, 0, matrix_of(t, MATRIX_LOAN_BOOK)->columns)
        MARKET(t, M_RATE_LOSS, k) = -exp_minus_one(-shift * given(t, ARRAY_ORDERED_DURATION, k));
    load_shocks(t, matrix_of(t, MATRIX_PRICE_SHOCK), market_row(t->banks, t->markets, M_DROP));
    FOR_MARKETS (t, m) {
        const real fall = smaller(shock * MARKET(t, M_DROP, m), splat(1)), rate_loss = MARKET(t, M_RATE_LOSS, m);
        const real price = (1 - fall) * (1 - rate_loss);
        MARKET(t, M_PRICE, m) = price;
        MARKET(t, M_DROP, m) = fall + (1 - fall) * rate_loss;
        MARKET(t, M_ROOM, m) = impact == IMPACT_LINEAR ? price : positive_part(price - lowest);
        MARKET(t, M_IMPACT, m) = price * scale * given(t, ARRAY_INVERSE_DEPTH, m);
        MARKET(t, M_UPPER_FALL, m) = splat(0);
    }
    team_sync(t);
}

LANE_FN void shock_bank(const Tile *t, int i, real shock) {
    const BankShock hit = bank_shock(t, B_INITIAL_LOSS, i, shock);
    const real in_loans = positive_part(over_markets(t, MATRIX_LOAN_BOOK, i, M_RATE_LOSS));
    BANK(t, B_INITIAL_LOSS, i) = over_markets(t, MATRIX_AT_MARKET, i, M_DROP) + hit.credit + hit.charge;
    BANK(t, B_OTHER_ASSETS, i) = given(t, ARRAY_ILLIQUID, i) + given(t, ARRAY_AT_COST, i) - hit.credit;
    BANK(t, B_AT_MARKET, i) = over_markets(t, MATRIX_AT_MARKET, i, M_PRICE);
    BANK(t, B_AT_COST, i) = over_markets(t, MATRIX_AT_COST, i, M_PRICE);
    BANK(t, B_HIDDEN_IN_SECURITIES, i) = given(t, ARRAY_UNREALISED, i) + over_markets(t, MATRIX_AT_COST, i, M_DROP);
    BANK(t, B_HIDDEN_IN_LOANS, i) = in_loans;
    BANK(t, B_LOANS, i) = positive_part(given(t, ARRAY_LOAN_BOOK, i) - hit.credit - in_loans);
    BANK(t, B_MARGIN, i) = over_markets(t, MATRIX_MARGINED, i, M_DROP);
    BANK(t, B_INTERBANK_LOSS, i) = BANK(t, B_OWED_TO_FAILED, i) = splat(0);
}
