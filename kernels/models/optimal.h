/* The cascade under loss-minimising selling. Each point has its own holdings, for the non-zero cells only. */
#pragma once

#define PROGRAM_PRODUCTS 0
#define OWN_BANK_ROWS 0

#include "kernels/models/cascade.h"

/* C_LOAD is a holding as a multiple of its market's delta: a bank sells the lightest first. C_SALE holds a cell's
 * relief while a bank chooses, and then the value that it sells. */
enum { C_HOLDING, C_SALE, C_LOAD, CELL_ROWS };

#define HOLDING(t, field, cell) CELL(t, cascade_rows((t)->job) + (field)*matrix_of(t, MATRIX_HOLDINGS)->cells + (cell))

SHARED_FN int program_rows(const Job *job) {
    return cascade_rows(job) + CELL_ROWS * job->system.matrices[MATRIX_HOLDINGS].cells;
}

LANE_FN real book_value(const Tile *t, int i) {
    return BANK(t, B_VALUE, i);
}

/* The cells that decide a bank's sale: all below `load` go whole and close `closed` of the gap. */
typedef struct {
    real load, closed;
} Margin;

/* Fills C_LOAD and C_SALE. Returns the whole relief; `pivot` gets the load of one cell that gives some. */
LANE_FN real rank_holdings(const Tile *t, int i, real *pivot) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const real scale = POINT(t, P_ILLIQUIDITY), gearing = POINT(t, P_TARGET) - 1;
    real total = splat(0);
    FOR_CELLS (holdings, i, cell) {
        const real held = HOLDING(t, C_HOLDING, cell);
        const real load = held * given(t, ARRAY_INVERSE_DEPTH, holdings->index[cell]) * scale;
        const real relief = positive_part(held - gearing * held * load);
        HOLDING(t, C_LOAD, cell) = choose(is_positive(relief), load, constant(HUGE_REAL));
        HOLDING(t, C_SALE, cell) = relief;
        *pivot = choose(is_positive(relief), load, *pivot);
        total += relief;
    }
    return total;
}

/* The least load whose cells, with all lighter ones, close the gap. Lanes would sort differently, so this is a
 * quickselect that moves nothing: each pass weighs one pivot and notes the next on either side. */
LANE_FN Margin find_margin(const Tile *t, int i, real gap, real pivot, mask searching) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    Margin margin = {constant(HUGE_REAL), splat(0)};
    real too_low = splat(-1);
    while (any_lane(searching)) {
        real closed = splat(0), below = pivot, above = pivot;
        FOR_CELLS (holdings, i, cell) {
            const real load = HOLDING(t, C_LOAD, cell);
            closed += only(at_most(load, pivot), HOLDING(t, C_SALE, cell));
            below = choose(both(less(too_low, load), less(load, pivot)), load, below);
            above = choose(both(less(pivot, load), less(load, margin.load)), load, above);
        }
        const mask enough = both(searching, at_most(gap, closed)), lacking = unless(searching, enough);
        margin.load = choose(enough, pivot, margin.load);
        margin.closed = choose(lacking, closed, margin.closed);
        too_low = choose(lacking, pivot, too_low);
        searching = either(both(enough, less(below, pivot)), both(lacking, less(pivot, above)));
        pivot = choose(enough, below, above);
    }
    return margin;
}

LANE_FN real sell_in_order(const Tile *t, int i, const Breach *breach, mask sells) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    real pivot = splat(0), sold = splat(0);
    const mask closable = at_most(breach->gap, rank_holdings(t, i, &pivot));
    const mask chooses = both(unless(sells, breach->insolvent), closable);
    const Margin margin = find_margin(t, i, breach->gap, pivot, chooses);
    real open = breach->gap - margin.closed;
    FOR_CELLS (holdings, i, cell) {
        const real load = HOLDING(t, C_LOAD, cell), relief = HOLDING(t, C_SALE, cell);
        const mask lighter = less(load, margin.load), marginal = unless(at_most(load, margin.load), lighter);
        const real part = choose(marginal, clamp_share(open / larger(relief, constant(TINY_REAL))), count_if(lighter));
        open -= only(marginal, relief);
        const real sale = choose(chooses, part, count_if(sells)) * HOLDING(t, C_HOLDING, cell);
        HOLDING(t, C_SALE, cell) = sale;
        sold += sale;
    }
    return sold;
}

LANE_FN void decide_sales(const Tile *t) {
    const real limit = POINT(t, P_MAX_LEVERAGE), target = POINT(t, P_TARGET);
    const mask allowed = has_rounds_left(t);
    real sellers = splat(0), sold = sellers;
    FOR_BANKS (t, i) {
        const Breach breach = find_breach(book_value(t, i), BANK(t, B_ILLIQUID, i), capital(t, i), limit, target);
        const mask sells = both(breach.breaches, allowed);
        sellers += count_if(breach.breaches);
        if (any_lane(sells)) {
            const real sale = sell_in_order(t, i, &breach, sells);
            BANK(t, B_SOLD, i) += sale;
            sold += sale;
        }
    }
    open_round(t, sellers, sold);
}

LANE_FN void program_begin(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    begin_markets(t);
    begin_banks(t);
    FOR_BANKS (t, i) {
        real book = splat(0);
        FOR_CELLS (holdings, i, cell) {
            const real held = cell_value(holdings, cell) * MARKET(t, M_PRICE, holdings->index[cell]);
            HOLDING(t, C_HOLDING, cell) = held;
            HOLDING(t, C_SALE, cell) = splat(0);
            book += held;
        }
        BANK(t, B_VALUE, i) = book;
    }
    decide_sales(t);
}

/* Leaves in M_TRADE the share by which each price falls. */
LANE_FN void trade(const Tile *t) {
    const Matrix *holders = matrix_of(t, MATRIX_HOLDERS);
    const int32_t *same_cell = (const int32_t *)t->job->system.arrays[ARRAY_HOLDER_CELL];
    FOR_MARKETS (t, m) {
        real sold = splat(0);
        FOR_CELLS (holders, m, cell)
            sold += HOLDING(t, C_SALE, same_cell[cell]);
        MARKET(t, M_TRADE, m) = sold;
    }
    move_prices(t, false);
    FOR_MARKETS (t, m)
        MARKET(t, M_TRADE, m) = ratio(MARKET(t, M_TRADE, m), MARKET(t, M_PRICE, m) + MARKET(t, M_TRADE, m));
}

LANE_FN void take_losses(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const real spared = 1 - POINT(t, P_SHORTFALL);
    const mask live = is_positive(POINT(t, ROW_LIVE));
    FOR_BANKS (t, i) {
        real loss = splat(0), book = loss;
        if (any_lane(is_positive(book_value(t, i))))
            FOR_CELLS (holdings, i, cell) {
                const real held = HOLDING(t, C_HOLDING, cell), sale = HOLDING(t, C_SALE, cell);
                const real fall = MARKET(t, M_TRADE, holdings->index[cell]), left = (held - sale) * (1 - fall);
                loss += (held - spared * sale) * fall;
                book += left;
                HOLDING(t, C_HOLDING, cell) = left;
                HOLDING(t, C_SALE, cell) = splat(0);
            }
        BANK(t, B_ROUND_LOSS, i) = loss;
        BANK(t, B_LOSS, i) += loss;
        BANK(t, B_VALUE, i) = choose(live, book, book_value(t, i));
    }
}

LANE_FN void program_close(const Tile *t) {
    trade(t);
    team_sync(t);
    take_losses(t);
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
    decide_sales(t);
}
