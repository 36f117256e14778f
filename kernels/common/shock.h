/* A point's banks as the shock finds and leaves them, and the depth of its markets. */
#pragma once

#include "kernels/common/program.h"

LANE_FN real total_assets(const Tile *t, int i) {
    return given(t, ARRAY_BOOK, i) + given(t, ARRAY_ILLIQUID, i);
}

LANE_FN bool adds_capital(const Tile *t) {
    return RARELY(job_uses(t->job, PARAM_EXTRA_CAPITAL) | (t->job->capital_at != 0));
}

RARE_FN real equity_with_capital(const Tile *t, int i) {
    real equity = given(t, ARRAY_EQUITY, i);
    if (job_uses(t->job, PARAM_EXTRA_CAPITAL))
        equity +=
            unnoted_parameter(t, PARAM_EXTRA_CAPITAL) * bank_factor(t, PARAM_EXTRA_CAPITAL, i) * total_assets(t, i);
    return t->job->capital_at ? equity + input(t, t->job->capital_at + i) : equity;
}

/* With the point's extra capital. A bank for which this is not positive has failed before the shock. */
LANE_FN real stated_equity(const Tile *t, int i) {
    return adds_capital(t) ? equity_with_capital(t, i) : given(t, ARRAY_EQUITY, i);
}

LANE_FN real first_equity(const Tile *t, int i) {
    return positive_part(stated_equity(t, i));
}

/* `tolerance` as a share of ARRAY_SCALE. Where capital is taken away, the bank that is left with least sets it. */
LANE_FN real equity_tolerance(const Tile *t) {
    real shrinkage = splat(1);
    if (adds_capital(t))
        for (int i = 0; i < t->banks; i++) {
            const real equity = stated_equity(t, i);
            shrinkage = choose(is_positive(equity), smaller(shrinkage, equity / given(t, ARRAY_SCALE, i)), shrinkage);
        }
    return larger(parameter(t, PARAM_TOLERANCE) * shrinkage, constant(LEAST_TOLERANCE));
}

/* A safe bank never sells, is never closed, and its debts keep their value. */
LANE_FN mask is_safe(const Tile *t, int i) {
    return is_positive(input(t, t->job->safe_at + i));
}

LANE_FN mask has_failed(real equity, real first) {
    return at_most(equity, constant(FAILURE_SHARE) * first);
}

/* Also flags a bank whose equity ends within `margin` of zero, as a share of its first. */
LANE_FN mask ends_failed(const Tile *t, real equity, real first, double margin) {
    if (in_mixed_precision(t))
        needs_double_if(t, is_near(equity, splat(0), constant(margin) * first));
    return has_failed(equity, first);
}

/* From each worker's part of both sums. Extra capital may leave a point's banks no equity at all to lose. */
LANE_FN real share_of_equity(const Tile *t, real lost, real equity) {
    lost = team_sum(t, lost);
    equity = team_sum(t, equity);
    return or_undefined(is_positive(equity), lost / equity);
}

/* Spreads the point's scenario, a row of `shocks` or a weighted sum of rows, over the state from `first_row`. */
LANE_FN void load_shocks(const Tile *t, const Matrix *shocks, int first_row) {
    const Mix *mix = &t->job->mix;
    clear_rows(t, first_row, shocks->columns);
    team_sync(t);
    if (!mix->count)
        load_scenario(t, shocks, first_row);
    for (int part = 0; part < mix->count; part++) {
        const real weight = input(t, mix->at + part);
        FOR_SHARE (t, cell, shocks->start[mix->first + part], shocks->start[mix->first + part + 1])
            CELL(t, first_row + shocks->index[cell]) += weight * cell_value(shocks, cell);
        team_sync(t);
    }
}

/* What a bank is short before the shock counts as a charge. */
typedef struct {
    real on_prices, credit, charge;
    real equity; /* before them */
} BankShock;

/* Leaves the scenario in three bank fields from `field`, for bank_shock, which reads the extra capital too. */
LANE_FN void load_bank_shock(const Tile *t, int field) {
    note_read(t, PARAM_EXTRA_CAPITAL);
    load_shocks(t, matrix_of(t, MATRIX_BANK_SHOCK), bank_row(t->banks, field));
}

LANE_FN BankShock bank_shock(const Tile *t, int field, int i, real shock) {
    const real stated = stated_equity(t, i), equity = positive_part(stated);
    const BankShock hit = {shock * BANK(t, field, i), shock * BANK(t, field + 1, i),
                           shock * (BANK(t, field + 2, i) * equity) + (equity - stated), equity};
    return hit;
}

/* The same in a model whose banks are all solvent, and get no extra capital. */
LANE_FN BankShock solvent_bank_shock(const Tile *t, int field, int i, real shock) {
    const real equity = given(t, ARRAY_EQUITY, i);
    const BankShock hit = {shock * BANK(t, field, i), shock * BANK(t, field + 1, i),
                           shock * (BANK(t, field + 2, i) * equity), equity};
    return hit;
}

LANE_FN real whole_loss(BankShock hit) {
    return hit.on_prices + hit.credit + hit.charge;
}

LANE_FN void load_prices(const Tile *t, int price_field, real shock) {
    load_shocks(t, matrix_of(t, MATRIX_PRICE_SHOCK), market_row(t->banks, t->markets, price_field));
    FOR_MARKETS (t, m)
        MARKET(t, price_field, m) = positive_part(1 - shock * MARKET(t, price_field, m));
    team_sync(t);
}

LANE_FN real nearly_nothing(const Tile *t, int i) {
    return constant(1e-3) * given(t, ARRAY_BOOK, i);
}

/* What bank i's first holdings are worth now. `running` got there by subtraction, which is all rounding once nearly
 * nothing is left; then the sum is taken afresh, so that worthless holdings are worth exactly zero. */
LANE_FN real holdings_value(const Tile *t, int price_field, int i, real running) {
    const mask spent = less(running, nearly_nothing(t, i));
    if (!RARELY(any_lane(spent)))
        return running;
    return choose(spent, row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, price_field)), running);
}

/* After load_prices and load_bank_shock, fills four bank fields from `field`: the initial loss, and the equity, the
 * illiquid assets and the value of the securities that it leaves. */
LANE_FN void take_shock(const Tile *t, int field, int price_field, int i, real shock) {
    const BankShock hit = bank_shock(t, field, i, shock);
    BANK(t, field, i) = whole_loss(hit);
    BANK(t, field + 1, i) = hit.equity - whole_loss(hit);
    BANK(t, field + 2, i) = given(t, ARRAY_ILLIQUID, i) - hit.credit;
    BANK(t, field + 3, i) = holdings_value(t, price_field, i, given(t, ARRAY_BOOK, i) - hit.on_prices);
}

/* The factor on ARRAY_INVERSE_DEPTH that gives 1 / depth. `room` is 1 - price_floor, unused under linear impact. */
LANE_FN real illiquidity(const Tile *t, bool linear, real room) {
    const Source *target = &t->job->sources[PARAM_IMPACT_BPS];
    if (!target->at && isnan(target->rounded)) {
        real depth = parameter(t, PARAM_DEPTH);
        if (t->job->system.depth_follows_horizon)
            depth *= parameter(t, PARAM_DEPTH_CONSTANT) * square_root(parameter(t, PARAM_HORIZON));
        return 1 / depth;
    }
    const real move = parameter(t, PARAM_IMPACT_BPS) / 10000;
    const real linear_move = linear ? move : -room * log_one_plus(-move / room);
    return linear_move * constant(t->job->system.median_depth) / parameter(t, PARAM_IMPACT_VOLUME);
}
