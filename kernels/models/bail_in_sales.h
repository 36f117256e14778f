/* A round of sales in the bail-in model: what banks shed, how prices move, and what that costs the holders. */
#pragma once

#include "kernels/models/bail_in_state.h"

LANE_FN void write_off(const Tile *t, int i, real capital, real rwa) {
    BANK(t, B_CAPITAL, i) -= capital;
    BANK(t, B_RWA, i) -= rwa;
    BANK(t, B_EXCESS, i) += capital * BANK(t, B_INVERSE_BAR, i) - rwa;
}

LANE_FN real share_sold(const Tile *t, Band band, cell_number cell, real urge) {
    return smaller(urge * RANK(t, band, cell), splat(1));
}

LANE_FN real add_sale(const Tile *t, Band band, cell_number cell, real urge, real sold) {
    return multiply_add(share_sold(t, band, cell, urge), HOLDING(t, band, cell), sold);
}

/* Each bank's urge to sell securities, at the points that are `selling`. */
LANE_FN void find_urges(const Tile *t, mask selling) {
    const real liquid_share = only(selling, POINT(t, P_LIQUID_SHARE));
    FOR_BANKS (t, i)
        BANK(t, B_URGE, i) = ratio(liquid_share * BANK(t, B_NEED, i), BANK(t, B_RANKED_BOOK, i));
    team_sync(t);
}

/* Leaves each market's sales, at first prices, in M_PRESSURE. */
LANE_FN void gather_sales(const Tile *t, Band band) {
    const Matrix *holders = matrix_of(t, MATRIX_HOLDERS);
    const int32_t *entries = (const int32_t *)t->job->system.arrays[ARRAY_HOLDER_ENTRY];
    FOR_SHARE (t, m, band.first, band.first + band.markets) {
        real sold = splat(0);
        FOR_CELLS (holders, m, holder)
            sold = add_sale(t, band, entries[holder], BANK(t, B_URGE, holders->index[holder]), sold);
        MARKET(t, M_PRESSURE, m) = sold;
    }
}

LANE_FN void push_holding(const Tile *t, Band band, cell_number cell, real urge) {
    const cell_number m = band.market[cell];
    CELL_FROM(t, band.pressures, m) = add_sale(t, band, cell, urge, CELL_FROM(t, band.pressures, m));
}

LANE_FN void push_sale(const Tile *t, Band band, int i) {
    const real urge = BANK(t, B_URGE, i);
    cell_number cell = band.start[i];
    for (const cell_number last = band.start[i + 1] - 1; cell < last; cell += 2) {
        push_holding(t, band, cell, urge);
        push_holding(t, band, cell + 1, urge);
    }
    if (cell < band.start[i + 1])
        push_holding(t, band, cell, urge);
}

/* The same for a worker that has the tile to itself. It reads the holdings in order, and only the sellers'. */
LANE_FN void push_sales(const Tile *t, Band band) {
    clear_rows(t, market_row(t->banks, t->markets, M_PRESSURE) + band.first, band.markets);
    FOR_BANKS_WHERE (t, i, is_positive(BANK(t, B_URGE, i)))
        push_sale(t, band, i);
}

STEP_FN void sell_securities(const Tile *t, int number) {
    const Band band = band_at(t, number);
    if (LONE_WORKER)
        push_sales(t, band);
    else
        gather_sales(t, band);
    if (wants(t, TABLE_ASSETS))
        FOR_SHARE (t, m, band.first, band.first + band.markets)
            MARKET(t, M_SOLD, m) += MARKET(t, M_PRESSURE, m) * MARKET(t, M_PRICE, m);
    FOR_SHARE (t, m, band.first, band.first + band.markets)
        MARKET(t, M_PRESSURE, m) *= MARKET(t, M_PRICE, m) * MARKET(t, M_INVERSE_REACH, m);
}

/* Two sums go in step. */
STEP_FN void add_up_groups(const Tile *t) {
    const Matrix groups = *matrix_of(t, MATRIX_GROUPS);
    real *pressures = &MARKET(t, M_PRESSURE, 0);
    FOR_SHARE (t, group, 0, groups.rows) {
        real sum = splat(0), others = sum;
        cell_number member = groups.start[group];
        const cell_number end = groups.start[group + 1];
        for (; member < end - 1; member += 2) {
            sum += CELL_FROM(t, pressures, groups.index[member]);
            others += CELL_FROM(t, pressures, groups.index[member + 1]);
        }
        if (member < end)
            sum += CELL_FROM(t, pressures, groups.index[member]);
        CELL_FROM(t, pressures, t->markets + group) = sum + others;
    }
}

/* Substitution by group sums: a market feels a part of the pressure on each of its groups, and the rest of its own.
 * Leaves minus that in Q_FALL. */
LANE_FN void feel_pressures(const Tile *t, Band band) {
    const int32_t *groups =
        (const int32_t *)t->job->system.arrays[ARRAY_KIN_GROUP] + (cell_number)band.first * KINSHIPS;
    const real *pressures = &MARKET(t, M_PRESSURE, 0);
    real part[KINSHIPS];
    FOR_EACH_OF (kin, KINSHIPS)
        part[kin] = -POINT(t, P_SUBSTITUTION + kin);
    const real own_part = -(1 + part[KIN_ISSUER]) * (1 + part[KIN_SECTOR]);
    FOR_SHARE (t, m, 0, band.markets) {
        real felt = own_part * CELL_FROM(t, band.pressures, m);
        FOR_EACH_OF (kin, KINSHIPS)
            felt = multiply_add(part[kin], CELL_FROM(t, pressures, groups[(cell_number)m * KINSHIPS + kin]), felt);
        QUOTE(t, band, Q_FALL, m) = felt;
    }
}

/* For `count` of the band's markets in step. */
LANE_FN void move_some_prices(const Tile *t, Band band, cell_number first, int count, real floor) {
    real change[IN_STEP];
    FOR_EACH_OF (k, count)
        change[k] = QUOTE(t, band, Q_FALL, first + k);
    small_exp_minus_one_each(change, count);
    FOR_EACH_OF (k, count) {
        const real before = CELL_FROM(t, band.prices, first + k), fall = smaller(floor - before, splat(0)) * change[k];
        CELL_FROM(t, band.prices, first + k) = before - fall;
        QUOTE(t, band, Q_FALL, first + k) = fall;
        QUOTE(t, band, Q_WEIGHTED_PRICE, first + k) = (before - fall) * band.risk_weights[first + k];
    }
}

STEP_FN void move_prices(const Tile *t, int number) {
    const Band band = band_at(t, number);
    const real floor = POINT(t, P_FLOOR);
    feel_pressures(t, band);
    FOR_SHARE (t, part, 0, band.markets / IN_STEP)
        move_some_prices(t, band, (cell_number)part * IN_STEP, IN_STEP, floor);
    FOR_SHARE (t, m, band.markets / IN_STEP * IN_STEP, band.markets)
        move_some_prices(t, band, m, 1, floor);
}

/* Sums over some of a bank's holdings. */
typedef struct {
    real on_all, on_left, shed, weighted, ranked;
} Marks;

LANE_FN void mark_holding(const Tile *t, Band band, cell_number cell, real urge, Marks *sums) {
    const int m = band.market[cell];
    const real held = HOLDING(t, band, cell), share = share_sold(t, band, cell, urge);
    const real left = multiply_add(-share, held, held);
    const real fall = QUOTE(t, band, Q_FALL, m), price = QUOTE(t, band, Q_WEIGHTED_PRICE, m);
    sums->on_all = multiply_add(held, fall, sums->on_all);
    sums->on_left = multiply_add(left, fall, sums->on_left);
    sums->weighted += left * price;
    sums->ranked = multiply_add(left * price, RANK(t, band, cell), sums->ranked);
    sums->shed = multiply_add(share * held, price, multiply_add(held * fall, splat(band.risk_weights[m]), sums->shed));
    HOLDING(t, band, cell) = left;
}

/* A lone worker takes two sums in step. */
LANE_FN Marks mark_holdings(const Tile *t, Band band, int i, real urge) {
    const real none = splat(0);
    Marks sums = {none, none, none, none, none}, others = sums;
    cell_number cell = band.start[i];
    const cell_number end = band.start[i + 1];
    for (; LONE_WORKER && cell < end - 1; cell += 2) {
        mark_holding(t, band, cell, urge, &sums);
        mark_holding(t, band, cell + 1, urge, &others);
    }
    for (; cell < end; cell++)
        mark_holding(t, band, cell, urge, &sums);
    if (!LONE_WORKER)
        return sums;
    const Marks total = {sums.on_all + others.on_all, sums.on_left + others.on_left, sums.shed + others.shed,
                         sums.weighted + others.weighted, sums.ranked + others.ranked};
    return total;
}

LANE_FN void add_mark(const Tile *t, int field, int i, Band band, real part) {
    BANK(t, field, i) = band.first ? BANK(t, field, i) + part : part;
}

STEP_FN void mark_down(const Tile *t, int number) {
    const Band band = band_at(t, number);
    const real shortfall = POINT(t, P_SHORTFALL);
    FOR_BANKS (t, i) {
        const Marks sums = mark_holdings(t, band, i, BANK(t, B_URGE, i));
        add_mark(t, B_ROUND_LOSS, i, band, multiply_add(shortfall, sums.on_all - sums.on_left, sums.on_left));
        add_mark(t, B_NEXT_WEIGHTED_BOOK, i, band, sums.weighted);
        add_mark(t, B_NEXT_RANKED_BOOK, i, band, sums.ranked);
        if (sizeof(scalar) == sizeof(float))
            add_mark(t, B_RISK_SHED, i, band, sums.shed);
    }
}

typedef struct {
    real fire_sale, haircut, bail_in;
} RoundLoss;

/* The bank also sheds other assets, at a haircut. The risk that it sheds in securities is the fall in its weighted
 * book, but single precision would lose the last rounds' in that difference, and so adds it up. */
LANE_FN void book_sales(const Tile *t, int i, mask selling, RoundLoss *total) {
    const real before = BANK(t, B_WEIGHTED_BOOK, i),
               weighted = choose(selling, BANK(t, B_NEXT_WEIGHTED_BOOK, i), before);
    const real other = smaller(only(selling, 1 - POINT(t, P_LIQUID_SHARE)) * BANK(t, B_NEED, i),
                               positive_part(BANK(t, B_RWA, i) - before));
    const real fire_sale = BANK(t, B_ROUND_LOSS, i), haircut = POINT(t, P_HAIRCUT) * other;
    write_off(t, i, fire_sale + haircut,
              other + (sizeof(scalar) == sizeof(float) ? BANK(t, B_RISK_SHED, i) : before - weighted));
    BANK(t, B_FIRE_SALE_LOSS, i) += fire_sale;
    BANK(t, B_HAIRCUT_LOSS, i) += haircut;
    BANK(t, B_WEIGHTED_BOOK, i) = weighted;
    BANK(t, B_RANKED_BOOK, i) = choose(selling, BANK(t, B_NEXT_RANKED_BOOK, i), BANK(t, B_RANKED_BOOK, i));
    total->fire_sale += fire_sale;
    total->haircut += haircut;
}

STEP_FN RoundLoss sale_round(const Tile *t, mask selling) {
    const int bands = bands_of(t);
    find_urges(t, selling);
    for (int band = 0; band < bands; band++)
        sell_securities(t, band);
    team_sync(t);
    add_up_groups(t);
    for (int band = 0; band < bands; band++) {
        team_sync(t);
        move_prices(t, band);
        team_sync(t);
        mark_down(t, band);
    }
    RoundLoss loss = {splat(0), splat(0), splat(0)};
    FOR_BANKS (t, i)
        book_sales(t, i, selling, &loss);
    loss.fire_sale = team_sum(t, loss.fire_sale);
    loss.haircut = team_sum(t, loss.haircut);
    return loss;
}
