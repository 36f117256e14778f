/* Joint coupling under proportional selling. */
#pragma once

#define PROGRAM_PRODUCTS 0
#define ROUND_WORK(job) (2.0 * (job)->system.matrices[MATRIX_HOLDINGS].cells)

#include "kernels/coupled/joint_rows.h"

#include "kernels/cascade/proportional_banks.h"
#ifdef TILE_ON_CPU
#include "kernels/cpu/packed.h"
#endif

LANE_FN void add_up_sales(const Tile *t) {
#ifdef TILE_ON_CPU
    if (takes(t, FAST_PUSHES)) {
        clear_rows(t, market_row(t->banks, t->markets, M_TRADE), t->markets);
        FOR_BANKS (t, i)
            if (any_lane(is_positive(BANK(t, B_SELLING, i))))
                packed_push(matrix_of(t, MATRIX_PACKED_HOLDINGS), i, BANK(t, B_SELLING, i), &MARKET(t, M_TRADE, 0));
        return;
    }
#endif
    gather_sales(t);
}

STEP_FN void play_round(const Tile *t) {
    add_up_sales(t);
    move_prices(t);
    team_sync(t);
    FOR_BANKS (t, i) {
        const bool holds = any_lane(is_positive(BANK(t, B_KEPT, i) + BANK(t, B_SELLING, i)));
        BANK(t, B_ROUND_LOSS, i) =
            holds ? row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, M_TRADE)) : splat(0);
        BANK(t, B_ROUND_LOSS, i) = take_loss(t, i, POINT(t, P_SHORTFALL)).round_loss;
        settle_value(t, i);
    }
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
}

#include "kernels/coupled/joint_rounds.h"
