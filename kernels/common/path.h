/* The periods of a path. Period k has scenario k, and the first takes its shock as any point does.
 * The including program defines path_row: where its state has room for PATH_ROWS rows per bank, on a path. */
#pragma once

#include "kernels/common/shock.h"

enum { PATH_INCOME, PATH_SHOCK, PATH_CREDIT, PATH_CHARGE, PATH_ROWS };

SHARED_FN int path_row(const Job *job);

#define PATH(t, field, i) CELL_IN(t, path_row((t)->job) + (field) * (t)->banks, i)

/* How far single precision may be off in the capital that decides whether a bank earns, as a share of its equity. */
#define F32_EARNING_ERROR 2e-5

/* All that a bank has earned so far. */
LANE_FN real income_of(const Tile *t, int i) {
    return RARELY(periods(t->job)) ? PATH(t, PATH_INCOME, i) : splat(0);
}

/* Returns what a bank earns in the first period. */
LANE_FN real earn_first(const Tile *t, int i) {
    return PATH(t, PATH_INCOME, i) = only(is_positive(stated_equity(t, i)), given(t, ARRAY_INCOME, i));
}

LANE_FN void load_row(const Tile *t, const Matrix *shocks, int row, int first_row) {
    clear_rows(t, first_row, shocks->columns);
    team_sync(t);
    FOR_SHARE (t, cell, shocks->start[row], shocks->start[row + 1])
        CELL(t, first_row + shocks->index[cell]) = cell_value(shocks, cell);
    team_sync(t);
}

/* For a later period: moves the prices, and leaves their falls in a market field. Returns whether there are any. */
LANE_FN bool load_period(const Tile *t, int period, real shock, int price_field, int fall_field) {
    const Matrix *prices = matrix_of(t, MATRIX_PRICE_SHOCK);
    load_row(t, matrix_of(t, MATRIX_BANK_SHOCK), period, path_row(t->job) + PATH_SHOCK * t->banks);
    if (prices->start[period] == prices->start[period + 1])
        return false;
    load_row(t, prices, period, market_row(t->banks, t->markets, fall_field));
    FOR_MARKETS (t, m) {
        MARKET(t, fall_field, m) = MARKET(t, price_field, m) * smaller(shock * MARKET(t, fall_field, m), splat(1));
        MARKET(t, price_field, m) -= MARKET(t, fall_field, m);
    }
    team_sync(t);
    return true;
}

/* What a later period does to a bank beside moving prices. Both are net of its income. */
typedef struct {
    real on_assets, on_equity;
} PeriodLoss;

/* `capital` is what the bank has as the period begins, and `closed` is 1 or 0. */
LANE_FN PeriodLoss period_loss(const Tile *t, int i, real shock, real capital, real closed) {
    const real earned = only(unless(is_positive(capital), is_positive(closed)), given(t, ARRAY_INCOME, i));
    const real on_assets = shock * PATH(t, PATH_CREDIT, i) - earned;
    const PeriodLoss loss = {on_assets, on_assets + shock * (PATH(t, PATH_CHARGE, i) * first_equity(t, i))};
    if (in_mixed_precision(t))
        needs_double_if(t, is_near(capital, splat(0), constant(F32_EARNING_ERROR) * given(t, ARRAY_SCALE, i)));
    PATH(t, PATH_INCOME, i) += earned;
    return loss;
}

COLD_FN real total_income(const Tile *t) {
    real income = splat(0);
    FOR_BANKS (t, i)
        income += income_of(t, i);
    return team_sum(t, income);
}

/* The models run on the initial loss net of income, but show the two apart. */
LANE_FN void emit_initial_loss(const Tile *t, int loss_at, int income_at, real net_loss) {
    const real income = periods(t->job) ? total_income(t) : splat(0);
    emit_once(t, loss_at, net_loss + income);
    if (periods(t->job))
        emit_once(t, income_at, income);
}
