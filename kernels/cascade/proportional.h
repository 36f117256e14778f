/* The proportional cascade as two products a round, which suits a GPU and cuBLAS. */
#pragma once

#define PROGRAM_PRODUCTS 2

#include "kernels/cascade/proportional_banks.h"

#include "kernels/cascade/alone.h"

enum { STEP_SALES, STEP_MARKDOWN };

SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SELLING, M_TRADE) : holdings_product(job, M_TRADE, B_ROUND_LOSS);
}

LANE_FN void program_begin(const Tile *t) {
    begin_holdings(t);
    decide_sales(t);
}

LANE_FN void program_next_period(const Tile *t, int period) {
    shock_again(t, period);
    decide_sales(t);
}

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    if (step == STEP_MARKDOWN)
        FOR_SHARE (t, i, first, last) {
            BANK(t, B_ROUND_LOSS, i) = take_loss(t, i, POINT(t, P_SHORTFALL)).round_loss;
            settle_value(t, i);
        }
    else
        move_prices(t);
}

LANE_FN void program_close(const Tile *t) {
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
    decide_sales(t);
}
