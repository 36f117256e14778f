/* A round of sales in the bail-in model: what banks shed, how prices move, and what that costs the holders. */
#pragma once

#include "kernels/models/bail_in_state.h"

LANE_FN void write_off(const Tile *t, int i, real capital, real rwa) {
    BANK(t, B_CAPITAL, i) -= capital;
    BANK(t, B_RWA, i) -= rwa;
    BANK(t, B_EXCESS, i) += capital * BANK(t, B_INVERSE_BAR, i) - rwa;
}

LANE_FN real share_sold(const Tile *t, Ledger ledger, cell_number cell, real urge) {
    return smaller(urge * HOLDING(t, ledger, C_RANK, cell), splat(1));
}

LANE_FN real add_sale(const Tile *t, Ledger ledger, cell_number cell, real urge, real sold) {
    return multiply_add(share_sold(t, ledger, cell, urge), HOLDING(t, ledger, C_HOLDING, cell), sold);
}

/* Sets each bank's urge to sell securities, and sheds its other assets at a haircut. Returns this worker's loss. */
LANE_FN real shed_other_assets(const Tile *t, mask selling) {
    const real liquid_share = POINT(t, P_LIQUID_SHARE);
    real total = splat(0);
    FOR_BANKS (t, i) {
        const real need = only(selling, BANK(t, B_NEED, i));
        const real other =
            smaller((1 - liquid_share) * need, positive_part(BANK(t, B_RWA, i) - BANK(t, B_WEIGHTED_BOOK, i)));
        const real loss = POINT(t, P_HAIRCUT) * other;
        BANK(t, B_URGE, i) = ratio(liquid_share * need, BANK(t, B_RANKED_BOOK, i));
        write_off(t, i, loss, other);
        BANK(t, B_HAIRCUT_LOSS, i) += loss;
        total += loss;
    }
    return total;
}

/* Leaves each market's sales, at first prices, in M_PRESSURE. */
LANE_FN void gather_sales(const Tile *t) {
    const Ledger ledger = ledger_of(t);
    const Matrix *holders = matrix_of(t, MATRIX_HOLDERS);
    const int32_t *same_cell = (const int32_t *)t->job->system.arrays[ARRAY_HOLDER_CELL];
    FOR_MARKETS (t, m) {
        real sold = splat(0);
        FOR_CELLS (holders, m, holder)
            sold = add_sale(t, ledger, same_cell[holder], BANK(t, B_URGE, holders->index[holder]), sold);
        MARKET(t, M_PRESSURE, m) = sold;
    }
}

LANE_FN void push_holding(const Tile *t, Ledger ledger, cell_number cell, real urge) {
    const cell_number m = ledger.market[cell];
    MARKET(t, M_PRESSURE, m) = add_sale(t, ledger, cell, urge, MARKET(t, M_PRESSURE, m));
}

LANE_FN void push_sale(const Tile *t, Ledger ledger, int i) {
    const real urge = BANK(t, B_URGE, i);
    cell_number cell = ledger.start[i];
    for (const cell_number last = ledger.start[i + 1] - 1; cell < last; cell += 2) {
        push_holding(t, ledger, cell, urge);
        push_holding(t, ledger, cell + 1, urge);
    }
    if (cell < ledger.start[i + 1])
        push_holding(t, ledger, cell, urge);
}

/* The same for a worker that has the tile to itself. It reads the holdings in order, and only the sellers'. */
LANE_FN void push_sales(const Tile *t) {
    const Ledger ledger = ledger_of(t);
    clear_rows(t, market_row(t->banks, t->markets, M_PRESSURE), t->markets);
    FOR_BANKS_WHERE (t, i, is_positive(BANK(t, B_URGE, i)))
        push_sale(t, ledger, i);
}

LANE_FN void sell_securities(const Tile *t) {
    if (LONE_WORKER)
        push_sales(t);
    else
        gather_sales(t);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            MARKET(t, M_SOLD, m) += MARKET(t, M_PRESSURE, m) * MARKET(t, M_PRICE, m);
    FOR_MARKETS (t, m)
        MARKET(t, M_PRESSURE, m) *= MARKET(t, M_PRICE, m) * MARKET(t, M_INVERSE_REACH, m);
}

/* Substitution by group sums: a market feels a part of the pressure on each of its groups, and the rest of its own. */
LANE_FN real felt_pressure(const Tile *t, int m, real own_part) {
    const int32_t *groups = (const int32_t *)t->job->system.arrays[ARRAY_KIN_GROUP];
    real pressure = own_part * MARKET(t, M_PRESSURE, m);
    FOR_EACH_OF (kin, KINSHIPS)
        pressure = multiply_add(POINT(t, P_SUBSTITUTION + kin),
                                MARKET(t, M_PRESSURE, groups[(cell_number)m * KINSHIPS + kin]), pressure);
    return pressure;
}

LANE_FN void add_up_groups(const Tile *t) {
    const Matrix *groups = matrix_of(t, MATRIX_GROUPS);
    FOR_SHARE (t, group, 0, groups->rows) {
        real sum = splat(0);
        FOR_CELLS (groups, group, member)
            sum += MARKET(t, M_PRESSURE, groups->index[member]);
        MARKET(t, M_PRESSURE, t->markets + group) = sum;
    }
}

/* For `count` markets in step. */
LANE_FN void move_some_prices(const Tile *t, int first, int count, real own_part) {
    const Ledger ledger = ledger_of(t);
    real change[IN_STEP];
    FOR_EACH_OF (k, count)
        change[k] = -felt_pressure(t, first + k, own_part);
    small_exp_minus_one_each(change, count);
    FOR_EACH_OF (k, count) {
        const cell_number m = (cell_number)first + k;
        const real fall = smaller(POINT(t, P_FLOOR) - MARKET(t, M_PRICE, m), splat(0)) * change[k];
        const real price = MARKET(t, M_PRICE, m) - fall;
        QUOTE(t, ledger, Q_FALL, m) = fall;
        MARKET(t, M_PRICE, m) = price;
        QUOTE(t, ledger, Q_WEIGHTED_PRICE, m) = price * given(t, ARRAY_RISK_WEIGHT, (int)m);
    }
}

STEP_FN void move_prices(const Tile *t) {
    const real own_part = (1 - POINT(t, P_SUBSTITUTION + KIN_ISSUER)) * (1 - POINT(t, P_SUBSTITUTION + KIN_SECTOR));
    add_up_groups(t);
    team_sync(t);
    FOR_SHARE (t, part, 0, t->markets / IN_STEP)
        move_some_prices(t, part * IN_STEP, IN_STEP, own_part);
    FOR_SHARE (t, m, t->markets / IN_STEP * IN_STEP, t->markets)
        move_some_prices(t, m, 1, own_part);
}

/* Sums over some of a bank's holdings. */
typedef struct {
    real on_all, on_left, shed, weighted, ranked;
} Marks;

LANE_FN void mark_holding(const Tile *t, Ledger ledger, cell_number cell, real urge, Marks *sums) {
    const int m = ledger.market[cell];
    const real held = HOLDING(t, ledger, C_HOLDING, cell), share = share_sold(t, ledger, cell, urge);
    const real left = multiply_add(-share, held, held);
    const real fall = QUOTE(t, ledger, Q_FALL, m), price = QUOTE(t, ledger, Q_WEIGHTED_PRICE, m);
    sums->on_all = multiply_add(held, fall, sums->on_all);
    sums->on_left = multiply_add(left, fall, sums->on_left);
    sums->weighted += left * price;
    sums->ranked = multiply_add(left * price, HOLDING(t, ledger, C_RANK, cell), sums->ranked);
    sums->shed =
        multiply_add(share * held, price, multiply_add(held * fall, given(t, ARRAY_RISK_WEIGHT, m), sums->shed));
    HOLDING(t, ledger, C_HOLDING, cell) = left;
}

/* A lone worker takes two sums in step. */
LANE_FN Marks mark_holdings(const Tile *t, Ledger ledger, int i, real urge) {
    const real none = splat(0);
    Marks sums = {none, none, none, none, none}, others = sums;
    cell_number cell = ledger.start[i];
    const cell_number end = ledger.start[i + 1];
    for (; LONE_WORKER && cell < end - 1; cell += 2) {
        mark_holding(t, ledger, cell, urge, &sums);
        mark_holding(t, ledger, cell + 1, urge, &others);
    }
    for (; cell < end; cell++)
        mark_holding(t, ledger, cell, urge, &sums);
    if (!LONE_WORKER)
        return sums;
    const Marks total = {sums.on_all + others.on_all, sums.on_left + others.on_left, sums.shed + others.shed,
                         sums.weighted + others.weighted, sums.ranked + others.ranked};
    return total;
}

/* Returns the bank's fire-sale loss. The risk that it sheds is the fall in its weighted book, but single precision
 * would lose the last rounds' in that difference, and so adds it up. */
LANE_FN real mark_down(const Tile *t, Ledger ledger, int i, mask selling) {
    const real urge = BANK(t, B_URGE, i), before = BANK(t, B_WEIGHTED_BOOK, i);
    const Marks sums = mark_holdings(t, ledger, i, urge);
    const real loss = multiply_add(POINT(t, P_SHORTFALL), sums.on_all - sums.on_left, sums.on_left);
    const real weighted = choose(selling, sums.weighted, before);
    write_off(t, i, loss, sizeof(scalar) == sizeof(float) ? sums.shed : before - weighted);
    BANK(t, B_FIRE_SALE_LOSS, i) += loss;
    BANK(t, B_WEIGHTED_BOOK, i) = weighted;
    BANK(t, B_RANKED_BOOK, i) = choose(selling, sums.ranked, BANK(t, B_RANKED_BOOK, i));
    return loss;
}

typedef struct {
    real fire_sale, haircut, bail_in;
} RoundLoss;

STEP_FN void sale_round(const Tile *t, mask selling, RoundLoss *loss) {
    loss->haircut = team_sum(t, shed_other_assets(t, selling));
    sell_securities(t);
    team_sync(t);
    move_prices(t);
    team_sync(t);
    const Ledger ledger = ledger_of(t);
    /* Backwards, to start with the holdings that are still in the cache. */
    FOR_BANKS (t, k)
        loss->fire_sale += mark_down(t, ledger, t->banks - 1 - k, selling);
    loss->fire_sale = team_sum(t, loss->fire_sale);
}
