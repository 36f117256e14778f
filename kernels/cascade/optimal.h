/* The cascade under loss-minimising selling. */
#pragma once

#define PROGRAM_PRODUCTS 0
#define PROGRAM_WORK(job) ROUND_WORK(job)

#include "kernels/cascade/optimal_banks.h"

#include "kernels/cascade/alone.h"

LANE_FN void program_begin(const Tile *t) {
    begin_holdings(t);
    decide_sales(t);
}

LANE_FN void program_next_period(const Tile *t, int period) {
    shock_again(t, period);
    decide_sales(t);
}

LANE_FN void program_close(const Tile *t) {
    play_round(t);
    decide_sales(t);
}
