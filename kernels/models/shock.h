/* A scenario at a point's size of shock, and the depth of its markets. */
#pragma once

#include "kernels/models/program.h"

typedef struct {
    real on_prices, credit, charge;
} BankShock;

/* Leaves the scenario in three bank fields from `field`, for bank_shock. */
LANE_FN void load_bank_shock(const Tile *t, int field) {
    load_scenario(t, matrix_of(t, MATRIX_BANK_SHOCK), bank_row(t->banks, field));
}

LANE_FN BankShock bank_shock(const Tile *t, int field, int i, real shock) {
    const BankShock hit = {shock * BANK(t, field, i), shock * BANK(t, field + 1, i), shock * BANK(t, field + 2, i)};
    return hit;
}

LANE_FN real whole_loss(BankShock hit) {
    return hit.on_prices + hit.credit + hit.charge;
}

LANE_FN void load_prices(const Tile *t, int price_field, real shock) {
    load_scenario(t, matrix_of(t, MATRIX_PRICE_SHOCK), market_row(t->banks, t->markets, price_field));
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
    if (!any_lane(spent))
        return running;
    return choose(spent, row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, price_field)), running);
}

/* The factor on ARRAY_INVERSE_DEPTH that gives 1 / depth. `room` is 1 - price_floor, unused under linear impact. */
LANE_FN real illiquidity(const Tile *t, bool linear, real room) {
    const Source *target = &t->job->sources[PARAM_IMPACT_BPS];
    if (target->kind == SOURCE_CONSTANT && isnan(target->value)) {
        real depth = parameter(t, PARAM_DEPTH);
        if (t->job->system.depth_follows_horizon)
            depth *= parameter(t, PARAM_DEPTH_CONSTANT) * square_root(parameter(t, PARAM_HORIZON));
        return 1 / depth;
    }
    const real move = parameter(t, PARAM_IMPACT_BPS) / 10000;
    const real linear_move = linear ? move : -room * log_one_plus(-move / room);
    return linear_move * constant(t->job->system.median_depth) / parameter(t, PARAM_IMPACT_VOLUME);
}
