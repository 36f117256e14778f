/* The cascade's steps under loss-minimising selling. Each point has its own holdings, for the non-zero cells only. */
#pragma once

#define OWN_BANK_ROWS 1

#include "kernels/cascade/report.h"

enum { B_SALE = B_OWN }; /* in this round */

/* A holding is counted at first prices, so that only a sale changes it. C_LOAD is its value as a multiple of its
 * market's delta: a bank sells the lightest first. C_SALE holds a cell's relief while a bank chooses, and then the part
 * of the holding that it sells. */
enum { C_HOLDING, C_SALE, C_LOAD, CELL_ROWS };

LANE_FN int cell_row(const Tile *t, int field) {
    return cascade_rows(t->job) + field * matrix_of(t, MATRIX_HOLDINGS)->cells;
}

#define HOLDING(t, field, cell) CELL_IN(t, cell_row(t, field), cell)

SHARED_FN int program_rows(const Job *job) {
    return cascade_rows(job) + CELL_ROWS * job->system.matrices[MATRIX_HOLDINGS].cells;
}

enum { MOST_SELECTING_PASSES = 66 };

#define ROUND_WORK(job) ((4.0 * MOST_SELECTING_PASSES) * (job)->system.matrices[MATRIX_HOLDINGS].cells)

LANE_FN real book_value(const Tile *t, int i) {
    return BANK(t, B_VALUE, i);
}

/* Loads this close are tied. Where depths follow holdings, many are equal but for rounding. */
#ifdef STRESSGRID_F32
#define TIED_LOADS 1e-6
#else
#define TIED_LOADS 1e-14
#endif

/* A range of loads. */
typedef struct {
    real least, most;
} Loads;

LANE_FN real price_of(const Tile *t, cell_number cell) {
    return MARKET(t, M_PRICE, matrix_of(t, MATRIX_HOLDINGS)->index[cell]);
}

LANE_FN real mark_down(const Tile *t, int i) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    real loss = splat(0), book = loss;
    FOR_CELLS (holdings, i, cell) {
        loss = multiply_add(HOLDING(t, C_HOLDING, cell), MARKET(t, M_TRADE, holdings->index[cell]), loss);
        book = multiply_add(HOLDING(t, C_HOLDING, cell), price_of(t, cell), book);
    }
    BANK(t, B_VALUE, i) = book;
    return loss;
}

LANE_FN real gearing_of(const Tile *t, int i) {
    return limit_factor(t, i) * POINT(t, P_TARGET) - 1;
}

/* Fills C_LOAD and C_SALE. Returns the whole relief; `loads` gets the range of the cells that give some. */
LANE_FN real rank_holdings(const Tile *t, int i, Loads *loads) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const real scale = POINT(t, P_ILLIQUIDITY), gearing = gearing_of(t, i);
    real total = splat(0);
    FOR_CELLS (holdings, i, cell) {
        const real held = HOLDING(t, C_HOLDING, cell) * price_of(t, cell);
        const real load = held * given(t, ARRAY_INVERSE_DEPTH, holdings->index[cell]) * scale;
        const real relief = positive_part(held - gearing * held * load);
        const real ranked = choose(is_positive(relief), load, constant(HUGE_REAL));
        HOLDING(t, C_LOAD, cell) = ranked;
        HOLDING(t, C_SALE, cell) = relief;
        loads->least = smaller(loads->least, ranked);
        loads->most = larger(loads->most, only(is_positive(relief), load));
        total += relief;
    }
    return total;
}

/* The least load whose cells, with all lighter ones, close the gap. Lanes would sort differently, so this moves
 * nothing: each pass weighs the cells up to the geometric middle of the loads still in question, and keeps one side.
 * That halves the range of their logarithms, so no order or size of input takes more than MOST_SELECTING_PASSES. */
LANE_FN real marginal_load(const Tile *t, int i, real gap, Loads loads, mask searching) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    while (any_lane(searching = both(searching, less(loads.least, loads.most)))) {
        const real middle = square_root(larger(loads.least, constant(TINY_REAL))) * square_root(loads.most);
        const real pivot = choose(both(less(loads.least, middle), less(middle, loads.most)), middle, loads.least);
        real closed = splat(0), below = loads.least, above = loads.most;
        FOR_CELLS (holdings, i, cell) {
            const real load = HOLDING(t, C_LOAD, cell);
            const mask light = at_most(load, pivot);
            closed += only(light, HOLDING(t, C_SALE, cell));
            below = larger(below, only(light, load));
            above = smaller(above, choose(light, constant(HUGE_REAL), load));
        }
        const mask enough = both(searching, at_most(gap, closed));
        loads.most = choose(enough, below, loads.most);
        loads.least = choose(unless(searching, enough), above, loads.least);
    }
    return loads.most;
}

LANE_FN real relief_below(const Tile *t, int i, real load) {
    real relief = splat(0);
    FOR_CELLS (matrix_of(t, MATRIX_HOLDINGS), i, cell)
        relief += only(less(HOLDING(t, C_LOAD, cell), load), HOLDING(t, C_SALE, cell));
    return relief;
}

/* Returns the sale's value. */
LANE_FN real offer(const Tile *t, cell_number cell, real sale) {
    HOLDING(t, C_SALE, cell) = sale;
    if (LONE_WORKER)
        MARKET(t, M_TRADE, matrix_of(t, MATRIX_HOLDINGS)->index[cell]) += sale;
    return sale * price_of(t, cell);
}

LANE_FN real sell_everything(const Tile *t, int i, mask sells) {
    real sold = splat(0);
    FOR_CELLS (matrix_of(t, MATRIX_HOLDINGS), i, cell)
        sold += offer(t, cell, only(sells, HOLDING(t, C_HOLDING, cell)));
    return sold;
}

/* Sells the cells that are lighter than `margin`, and then those that are tied with it, in file order, as far as the
 * gap asks. Single precision cannot tell a tie from a near one. */
LANE_FN real sell_up_to(const Tile *t, int i, real gap, real margin) {
    const real least = margin * constant(1 - TIED_LOADS), most = margin * constant(1 + TIED_LOADS);
    const real sale_per_relief = 1 / larger(1 - gearing_of(t, i) * margin, constant(TINY_REAL));
    real open = gap - relief_below(t, i, least), sold = splat(0), tied = sold;
    FOR_CELLS (matrix_of(t, MATRIX_HOLDINGS), i, cell) {
        const real load = HOLDING(t, C_LOAD, cell), held = HOLDING(t, C_HOLDING, cell);
        const mask lighter = less(load, least), marginal = unless(at_most(load, most), lighter);
        const real in_part = only(marginal, smaller(positive_part(open) * sale_per_relief / price_of(t, cell), held));
        open -= only(marginal, HOLDING(t, C_SALE, cell));
        sold += offer(t, cell, choose(lighter, held, in_part));
        tied += count_if(marginal);
    }
    if (in_mixed_precision(t))
        needs_double_if(t, less(splat(1), tied));
    return sold;
}

/* At a target of 1 or more no cell's relief exceeds its value, so a gap beyond the whole book needs no ranking. */
LANE_FN real sell_in_order(const Tile *t, int i, const Breach *breach, mask sells) {
    const real beyond = multiply_add(POINT(t, P_TARGET), capital_margin(t, i), book_value(t, i));
    const mask within_reach = either(at_most(breach->gap, beyond), less(gearing_of(t, i), splat(0)));
    if (!any_lane(both(unless(sells, breach->sells_all), within_reach)) && takes(t, FAST_SELL_ALL))
        return sell_everything(t, i, sells);
    Loads loads = {constant(HUGE_REAL), splat(0)};
    const real relief_in_all = rank_holdings(t, i, &loads);
    const mask chooses = both(unless(sells, breach->sells_all), at_most(breach->gap, relief_in_all));
    if (in_mixed_precision(t))
        needs_double_if(t, both(sells, is_near(breach->gap, relief_in_all, POINT(t, P_TARGET) * capital_margin(t, i))));
    const real all_or_none = choose(sells, constant(2 * HUGE_REAL), splat(-1));
    return sell_up_to(t, i, breach->gap,
                      choose(chooses, marginal_load(t, i, breach->gap, loads, chooses), all_or_none));
}

STEP_FN void decide_sales(const Tile *t) {
    const mask allowed = has_rounds_left(t);
    real sellers = splat(0), sold = sellers;
    if (LONE_WORKER)
        clear_rows(t, market_row(t->banks, t->markets, M_TRADE), t->markets);
    FOR_BANKS (t, i) {
        /* A bank that has sold out can still be closed. */
        if (!any_lane(is_positive(book_value(t, i))) && !closes_banks(t->job))
            continue;
        const Standing bank = standing_of(t, i);
        const Breach breach = find_breach(t, i, &bank);
        const mask sells = both(breach.breaches, allowed);
        sellers += count_if(breach.breaches);
        const real sale = any_lane(sells) ? sell_in_order(t, i, &breach, sells) : splat(0);
        BANK(t, B_SALE, i) = sale;
        BANK(t, B_SOLD, i) += sale;
        sold += sale;
    }
    open_round(t, sellers, sold);
}

LANE_FN void begin_holdings(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    begin_markets(t);
    begin_banks(t);
    FOR_SHARE (t, cell, 0, holdings->cells) {
        HOLDING(t, C_HOLDING, cell) = cell_value(holdings, cell);
        if (!LONE_WORKER)
            HOLDING(t, C_SALE, cell) = splat(0);
    }
    team_sync(t);
}

/* A worker that has the tile to itself has added up the sales as they were decided. */
LANE_FN void gather_sales(const Tile *t) {
    const Matrix *holders = matrix_of(t, MATRIX_HOLDERS);
    const int32_t *same_cell = (const int32_t *)t->job->system.arrays[ARRAY_HOLDER_CELL];
    FOR_MARKETS (t, m) {
        real sold = splat(0);
        FOR_CELLS (holders, m, cell)
            sold += HOLDING(t, C_SALE, same_cell[cell]);
        MARKET(t, M_TRADE, m) = sold;
    }
}

STEP_FN void take_losses(const Tile *t) {
    const Matrix *holdings = matrix_of(t, MATRIX_HOLDINGS);
    const real spared = 1 - POINT(t, P_SHORTFALL);
    const mask live = is_positive(POINT(t, ROW_LIVE));
    FOR_BANKS (t, i) {
        real loss = splat(0), book = loss;
        if (!any_lane(is_positive(BANK(t, B_SALE, i))) && any_lane(is_positive(book_value(t, i))))
            FOR_CELLS (holdings, i, cell) {
                const real held = HOLDING(t, C_HOLDING, cell);
                loss = multiply_add(held, MARKET(t, M_TRADE, holdings->index[cell]), loss);
                book = multiply_add(held, price_of(t, cell), book);
            }
        else if (any_lane(is_positive(book_value(t, i))))
            FOR_CELLS (holdings, i, cell) {
                const real held = HOLDING(t, C_HOLDING, cell), sale = HOLDING(t, C_SALE, cell);
                loss = multiply_add(held - spared * sale, MARKET(t, M_TRADE, holdings->index[cell]), loss);
                book = multiply_add(held - sale, price_of(t, cell), book);
                HOLDING(t, C_HOLDING, cell) = held - sale;
                if (!LONE_WORKER)
                    HOLDING(t, C_SALE, cell) = splat(0);
            }
        BANK(t, B_ROUND_LOSS, i) = loss;
        BANK(t, B_LOSS, i) += loss;
        BANK(t, B_VALUE, i) = choose(live, book, book_value(t, i));
    }
}

LANE_FN void play_round(const Tile *t) {
    if (!LONE_WORKER)
        gather_sales(t);
    move_prices(t);
    team_sync(t);
    take_losses(t);
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
}
