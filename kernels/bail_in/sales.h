/* A round of sales in the bail-in model: what banks shed, how prices move, and what that costs the holders. */
#pragma once

#include "kernels/bail_in/state.h"

LANE_FN void write_off(const Tile *t, int i, real capital, real rwa) {
    BANK(t, B_CAPITAL, i) -= capital;
    BANK(t, B_RWA, i) -= rwa;
    BANK(t, B_EXCESS, i) += capital * BANK(t, B_INVERSE_BAR, i) - rwa;
}

LANE_FN real share_sold(const Tile *t, Rows rows, cell_number cell, real intensity) {
    return smaller(intensity * RANK(t, rows, cell), splat(1));
}

LANE_FN real add_sale(const Tile *t, Rows rows, cell_number cell, real intensity, real sold) {
    return multiply_add(share_sold(t, rows, cell, intensity), HOLDING(t, rows, cell), sold);
}

/* How hard each bank sells its securities, at the points that are `selling`. */
LANE_FN void find_sale_intensities(const Tile *t, mask selling) {
    const real liquid_share = only(selling, POINT(t, P_LIQUID_SHARE));
    FOR_BANKS (t, i)
        BANK(t, B_SALE_INTENSITY, i) = ratio(liquid_share * BANK(t, B_NEED, i), BANK(t, B_RANKED_BOOK, i));
    team_sync(t);
}

/* Leaves each market's sales, at first prices, in M_PRESSURE. */
LANE_FN void gather_sales(const Tile *t, Rows rows) {
    const Matrix *holders = matrix_of(t, MATRIX_HOLDERS);
    const int32_t *same_cell = (const int32_t *)t->job->system.arrays[ARRAY_HOLDER_CELL];
    FOR_MARKETS (t, m) {
        real sold = splat(0);
        FOR_CELLS (holders, m, cell)
            sold = add_sale(t, rows, same_cell[cell], BANK(t, B_SALE_INTENSITY, holders->index[cell]), sold);
        MARKET(t, M_PRESSURE, m) = sold;
    }
}

/* The same for a worker that has the tile to itself. It reads the holdings in order, and only the sellers'. */
LANE_FN void push_sales(const Tile *t, Rows rows) {
    clear_rows(t, market_row(t->banks, t->markets, M_PRESSURE), t->markets);
    FOR_BANKS_WHERE (t, i, is_positive(BANK(t, B_SALE_INTENSITY, i))) {
        const real intensity = BANK(t, B_SALE_INTENSITY, i);
        FOR_CELLS (&rows, i, cell) {
            const cell_number m = rows.market[cell];
            CELL_FROM(t, rows.pressures, m) = add_sale(t, rows, cell, intensity, CELL_FROM(t, rows.pressures, m));
        }
    }
}

/* Leaves in M_PRESSURE each market's sales over the liquidity that they reach. */
STEP_FN void sell_securities(const Tile *t) {
    if (LONE_WORKER && takes(t, FAST_PUSHES))
        push_sales(t, rows_of(t));
    else
        gather_sales(t, rows_of(t));
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) += MARKET(t, M_PRESSURE, m) * MARKET(t, M_PRICE, m);
    FOR_MARKETS (t, m)
        MARKET(t, M_PRESSURE, m) *= MARKET(t, M_PRICE, m) * MARKET(t, M_INVERSE_REACH, m);
}

STEP_FN void add_up_groups(const Tile *t) {
    const Matrix groups = *matrix_of(t, MATRIX_GROUPS);
    real *pressures = &MARKET(t, M_PRESSURE, 0);
    FOR_SHARE (t, group, 0, groups.rows) {
        real sum = splat(0);
        FOR_CELLS (&groups, group, member)
            sum += CELL_FROM(t, pressures, groups.index[member]);
        CELL_FROM(t, pressures, t->markets + group) = sum;
    }
}

/* Substitution by group sums: a market feels a part of the pressure on each of its groups, and the rest of its own.
 * Leaves minus that in Q_FALL. */
LANE_FN void feel_pressures(const Tile *t, Rows rows) {
    const int32_t *groups = (const int32_t *)t->job->system.arrays[ARRAY_GROUP];
    real part[GROUP_KINDS];
    FOR_EACH_OF (kind, GROUP_KINDS)
        part[kind] = -POINT(t, P_SUBSTITUTION + kind);
    const real own_part = -(1 + part[SAME_ISSUER]) * (1 + part[SAME_SECTOR]);
    FOR_MARKETS (t, m) {
        real felt = own_part * CELL_FROM(t, rows.pressures, m);
        FOR_EACH_OF (kind, GROUP_KINDS)
            felt = multiply_add(part[kind], CELL_FROM(t, rows.pressures, groups[(cell_number)m * GROUP_KINDS + kind]),
                                felt);
        QUOTE(t, rows, Q_FALL, m) = felt;
    }
}

/* For `count` markets, unrolled. */
LANE_FN void move_some_prices(const Tile *t, Rows rows, cell_number first, int count, real floor) {
    real change[UNROLLED];
    FOR_EACH_OF (k, count)
        change[k] = QUOTE(t, rows, Q_FALL, first + k);
    exp_minus_one_each(change, count);
    FOR_EACH_OF (k, count) {
        const real before = CELL_FROM(t, rows.prices, first + k), fall = smaller(floor - before, splat(0)) * change[k];
        CELL_FROM(t, rows.prices, first + k) = before - fall;
        QUOTE(t, rows, Q_FALL, first + k) = fall;
        QUOTE(t, rows, Q_WEIGHTED_PRICE, first + k) = (before - fall) * rows.risk_weights[first + k];
    }
}

STEP_FN void move_prices(const Tile *t) {
    const Rows rows = rows_of(t);
    const real floor = POINT(t, P_FLOOR);
    feel_pressures(t, rows);
    FOR_SHARE (t, part, 0, t->markets / UNROLLED)
        move_some_prices(t, rows, (cell_number)part * UNROLLED, UNROLLED, floor);
    FOR_SHARE (t, m, t->markets / UNROLLED * UNROLLED, t->markets)
        move_some_prices(t, rows, m, 1, floor);
}

/* Sums over a bank's holdings: the fall in the value of all and of those that it keeps, the risk that it sheds, and its
 * new B_WEIGHTED_BOOK and B_RANKED_BOOK. */
typedef struct {
    real on_all, on_left, shed, weighted, ranked;
} Marks;

/* Takes the sales off a bank's holdings, and marks them to the new prices. */
LANE_FN Marks mark_holdings(const Tile *t, Rows rows, int i) {
    const real none = splat(0), intensity = BANK(t, B_SALE_INTENSITY, i);
    Marks sums = {none, none, none, none, none};
    FOR_CELLS (&rows, i, cell) {
        const int m = rows.market[cell];
        const real held = HOLDING(t, rows, cell), share = share_sold(t, rows, cell, intensity);
        const real left = multiply_add(-share, held, held);
        const real fall = QUOTE(t, rows, Q_FALL, m), price = QUOTE(t, rows, Q_WEIGHTED_PRICE, m);
        sums.on_all = multiply_add(held, fall, sums.on_all);
        sums.on_left = multiply_add(left, fall, sums.on_left);
        sums.weighted += left * price;
        sums.ranked = multiply_add(left * price, RANK(t, rows, cell), sums.ranked);
        sums.shed =
            multiply_add(share * held, price, multiply_add(held * fall, splat(rows.risk_weights[m]), sums.shed));
        HOLDING(t, rows, cell) = left;
    }
    return sums;
}

typedef struct {
    real fire_sale, haircut, bail_in;
} RoundLoss;

/* The bank also sheds other assets, at a haircut. The risk that it sheds in securities is the fall in its weighted
 * book, but single precision would lose the last rounds' in that difference, and so adds it up. */
LANE_FN void book_sales(const Tile *t, int i, mask selling, const Marks *sums, RoundLoss *total) {
    const real before = BANK(t, B_WEIGHTED_BOOK, i), weighted = choose(selling, sums->weighted, before);
    const real other = smaller(only(selling, 1 - POINT(t, P_LIQUID_SHARE)) * BANK(t, B_NEED, i),
                               positive_part(BANK(t, B_RWA, i) - before));
    const real fire_sale = multiply_add(POINT(t, P_SHORTFALL), sums->on_all - sums->on_left, sums->on_left);
    const real haircut = POINT(t, P_HAIRCUT) * other;
    write_off(t, i, fire_sale + haircut, other + (sizeof(scalar) == sizeof(float) ? sums->shed : before - weighted));
    BANK(t, B_FIRE_SALE_LOSS, i) += fire_sale;
    BANK(t, B_HAIRCUT_LOSS, i) += haircut;
    BANK(t, B_WEIGHTED_BOOK, i) = weighted;
    BANK(t, B_RANKED_BOOK, i) = choose(selling, sums->ranked, BANK(t, B_RANKED_BOOK, i));
    total->fire_sale += fire_sale;
    total->haircut += haircut;
}

STEP_FN RoundLoss sale_round(const Tile *t, mask selling) {
    find_sale_intensities(t, selling);
    sell_securities(t);
    team_sync(t);
    add_up_groups(t);
    team_sync(t);
    move_prices(t);
    team_sync(t);
    const Rows rows = rows_of(t);
    RoundLoss loss = {splat(0), splat(0), splat(0)};
    FOR_BANKS (t, i) {
        const Marks sums = mark_holdings(t, rows, i);
        book_sales(t, i, selling, &sums, &loss);
    }
    loss.fire_sale = team_sum(t, loss.fire_sale);
    loss.haircut = team_sum(t, loss.haircut);
    return loss;
}
