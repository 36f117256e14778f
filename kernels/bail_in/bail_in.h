/* Bjorland and Kockerols' rounds of fire sales and bail-ins. */
#pragma once

#define PROGRAM_PRODUCTS 0
#define PROGRAM_COMPACTS_LANES
#define PROGRAM_SETS_UP

#include "kernels/bail_in/sales.h"
#ifdef TILE_ON_CPU
#include "kernels/cpu/packed.h"
#endif

#define PROGRAM_RESULT_ROWS(job) market_row((job)->system.banks, (job)->system.markets, M_INVERSE_REACH)
#define PROGRAM_WORK(job) (2.0 * (job)->system.matrices[MATRIX_LOANS].cells)

LANE_FN mask is_failing(const Tile *t, int i) {
    return less(BANK(t, B_CAPITAL, i), POINT(t, P_RESOLUTION_RATIO) * BANK(t, B_RWA, i));
}

/* Finds each bank's need to shed risk, and from that the kind of the coming round. */
LANE_FN void choose_round(const Tile *t) {
    real sellers = splat(0), failing = sellers;
    FOR_BANKS (t, i) {
        const real rwa = BANK(t, B_RWA, i), least = constant(1e-6) * given(t, ARRAY_RWA, i);
        const real need = smaller(positive_part(BANK(t, B_EXCESS, i)), rwa);
        const mask can_sell = both(less(least, need), less(least, BANK(t, B_WEIGHTED_BOOK, i)));
        BANK(t, B_NEED, i) = only(can_sell, need);
        sellers += count_if(can_sell);
        failing += count_if(is_failing(t, i));
    }
    const real rounds = POINT(t, P_ROUNDS);
    const mask can_sell = is_positive(team_sum(t, sellers)), some_fail = is_positive(team_sum(t, failing));
    const mask due = either(can_sell, some_fail), live = both(due, less(rounds, POINT(t, P_MAX_ROUNDS)));
    set_point(t, P_SELLING, count_if(unless(both(live, can_sell), both(some_fail, is_positive(rounds)))));
    set_point(t, ROW_LIVE, count_if(live));
    set_point(t, P_STATUS, count_if(unless(due, live)));
}

LANE_FN void program_begin(const Tile *t) {
    begin_points(t);
    spread_shock(t);
    begin_banks(t);
    begin_holdings(t);
    begin_markets(t);
    choose_round(t);
}

/* All of a bank's creditors lose the same share, so one number per debtor tracks the network. Returns the amount
 * raised from banks in the sample. */
LANE_FN real recapitalise(const Tile *t, int i, mask resolving) {
    const real weight = POINT(t, P_LOSS_RISK_WEIGHT), base = POINT(t, P_COST_BASE);
    const real goal = (POINT(t, P_RESOLUTION_RATIO) + POINT(t, P_RECAPITALISATION)) * BANK(t, B_RWA, i);
    const real capital = choose(both(resolving, is_failing(t, i)), goal, BANK(t, B_CAPITAL, i));
    const real amount = capital - BANK(t, B_CAPITAL, i);
    const real exposure = weight * BANK(t, B_DEBT_LEFT, i), owed = exposure * given(t, ARRAY_OWED, i);
    const real inside = smaller(POINT(t, P_IN_SAMPLE_SHARE) * amount, owed), share = ratio(inside, owed);
    const real cut = exposure * share;
    BANK(t, B_CUT, i) = cut;
    BANK(t, B_CHARGE, i) =
        cut / weight + POINT(t, P_REAL_COST) * ((1 - base) * cut + base * only(is_positive(cut), exposure));
    BANK(t, B_DEBT_LEFT, i) *= 1 - share;
    write_off(t, i, -amount, splat(0));
    /* Exactly, because a bail-in of a mere rounding error would still carry the whole fixed cost. */
    BANK(t, B_CAPITAL, i) = capital;
    BANK(t, B_RECAPITALISED, i) += amount;
    return inside;
}

/* Leaves what each creditor is charged in B_NEED, and what is cut from its loans in B_SALE_INTENSITY. A cut can be
 * negative, where a debtor's risk-weighted assets have become so. */
LANE_FN void pass_on_to_creditors(const Tile *t) {
#ifdef TILE_ON_CPU
    if (can_push(t->job)) {
        clear_rows(t, bank_row(t->banks, B_NEED), 2 * t->banks);
        FOR_BANKS_WHERE (t, i, is_positive(magnitude(BANK(t, B_CUT, i)))) {
            packed_push(matrix_of(t, MATRIX_DEBTS), i, BANK(t, B_CHARGE, i), &BANK(t, B_NEED, 0));
            packed_push(matrix_of(t, MATRIX_DEBTS), i, BANK(t, B_CUT, i), &BANK(t, B_SALE_INTENSITY, 0));
        }
        return;
    }
#endif
    FOR_BANKS (t, i) {
        BANK(t, B_NEED, i) = row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_CHARGE));
        BANK(t, B_SALE_INTENSITY, i) = row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_CUT));
    }
}

STEP_FN real bail_in_round(const Tile *t, mask resolving) {
    real loss = splat(0);
    FOR_BANKS (t, i)
        loss -= recapitalise(t, i, resolving);
    team_sync(t);
    pass_on_to_creditors(t);
    FOR_BANKS (t, i) {
        const real charge = BANK(t, B_NEED, i);
        BANK(t, B_CREDITOR_LOSS, i) += charge;
        write_off(t, i, charge, BANK(t, B_SALE_INTENSITY, i));
        loss += charge;
    }
    return team_sum(t, loss);
}

COLD_FN void record_round(const Tile *t, mask playing, bool is_bail_in, const RoundLoss *loss) {
    const real round = choose(playing, POINT(t, P_ROUNDS), constant(HUGE_REAL));
    emit_in_round(t, round, BAIL_IN_ROUND_FIELDS, BAIL_IN_ROUND_IS_BAIL_IN, splat(is_bail_in));
    emit_in_round(t, round, BAIL_IN_ROUND_FIELDS, BAIL_IN_ROUND_FIRE_SALE_LOSS, loss->fire_sale);
    emit_in_round(t, round, BAIL_IN_ROUND_FIELDS, BAIL_IN_ROUND_HAIRCUT_LOSS, loss->haircut);
    emit_in_round(t, round, BAIL_IN_ROUND_FIELDS, BAIL_IN_ROUND_BAIL_IN_LOSS, loss->bail_in);
}

/* At the points whose coming round is of this kind. */
LANE_FN void play_round(const Tile *t, bool is_bail_in) {
    const mask selling = is_positive(POINT(t, P_SELLING));
    const mask playing = is_bail_in ? unless(is_positive(POINT(t, ROW_LIVE)), selling) : selling;
    RoundLoss loss = {splat(0), splat(0), splat(0)};
    if (!team_any(t, playing))
        return;
    if (is_bail_in)
        loss.bail_in = bail_in_round(t, playing);
    else
        loss = sale_round(t, playing);
    set_point(t, P_BAIL_IN_LOSS, POINT(t, P_BAIL_IN_LOSS) + loss.bail_in);
    set_point(t, P_ROUNDS, POINT(t, P_ROUNDS) + count_if(playing));
    if (wants(t, TABLE_ROUNDS))
        record_round(t, playing, is_bail_in, &loss);
    choose_round(t);
}

/* A round of sales costs far more than a bail-in, so a point has its bail-in first, and joins its neighbours' sales. */
LANE_FN void program_close(const Tile *t) {
    play_round(t, true);
    play_round(t, false);
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, BAIL_IN_BANK_FIELDS);
    const real equity = given(t, ARRAY_EQUITY, i), capital = BANK(t, B_CAPITAL, i), rwa = BANK(t, B_RWA, i);
    emit(t, at + BAIL_IN_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
    emit(t, at + BAIL_IN_BANK_FIRE_SALE_LOSS, BANK(t, B_FIRE_SALE_LOSS, i));
    emit(t, at + BAIL_IN_BANK_HAIRCUT_LOSS, BANK(t, B_HAIRCUT_LOSS, i));
    emit(t, at + BAIL_IN_BANK_CREDITOR_LOSS, BANK(t, B_CREDITOR_LOSS, i));
    emit(t, at + BAIL_IN_BANK_RECAPITALISED, BANK(t, B_RECAPITALISED, i));
    emit(t, at + BAIL_IN_BANK_EQUITY_BEFORE, equity);
    emit(t, at + BAIL_IN_BANK_EQUITY_AFTER, capital);
    emit(t, at + BAIL_IN_BANK_RATIO_BEFORE, equity / given(t, ARRAY_RWA, i));
    emit(t, at + BAIL_IN_BANK_RATIO_AFTER, or_undefined(is_positive(rwa), capital / rwa));
}

COLD_FN void emit_tables(const Tile *t) {
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m) {
            const int at = table_row(t, TABLE_ASSETS, m, ASSET_FIELDS);
            emit(t, at + ASSET_SOLD, MARKET(t, M_SOLD, m));
            emit(t, at + ASSET_PRICE, MARKET(t, M_PRICE, m));
        }
    if (!wants(t, TABLE_SECTORS))
        return;
    FOR_MARKETS (t, m)
        MARKET(t, M_PRESSURE, m) = 1 - MARKET(t, M_PRICE, m);
    team_sync(t);
    FOR_SHARE (t, sector, 0, matrix_of(t, MATRIX_SECTORS)->rows)
        emit(t, table_row(t, TABLE_SECTORS, sector, BAIL_IN_SECTOR_FIELDS),
             row_dot(t, MATRIX_SECTORS, sector, market_row(t->banks, t->markets, M_PRESSURE)));
}

LANE_FN void program_finish(const Tile *t) {
    real initial = splat(0), fire_sale = initial, haircut = initial, resolved = initial, rwa = initial;
    FOR_BANKS (t, i) {
        initial += BANK(t, B_INITIAL_LOSS, i);
        fire_sale += BANK(t, B_FIRE_SALE_LOSS, i);
        haircut += BANK(t, B_HAIRCUT_LOSS, i);
        resolved += count_if(is_positive(BANK(t, B_RECAPITALISED, i)));
        rwa += given(t, ARRAY_RWA, i);
    }
    fire_sale = team_sum(t, fire_sale);
    haircut = team_sum(t, haircut);
    const real amplification = fire_sale + haircut + POINT(t, P_BAIL_IN_LOSS);
    emit_status(t, POINT(t, P_STATUS));
    emit_once(t, BAIL_IN_INITIAL_LOSS, team_sum(t, initial));
    emit_once(t, BAIL_IN_FIRE_SALE_LOSS, fire_sale);
    emit_once(t, BAIL_IN_HAIRCUT_LOSS, haircut);
    emit_once(t, BAIL_IN_LOSS, POINT(t, P_BAIL_IN_LOSS));
    emit_once(t, BAIL_IN_RESOLVED, team_sum(t, resolved));
    emit_once(t, BAIL_IN_AMPLIFICATION_SHARE, amplification / constant(t->job->system.total_equity));
    emit_once(t, BAIL_IN_AMPLIFICATION_PP, 100 * amplification / team_sum(t, rwa));
    emit_once(t, BAIL_IN_ROUNDS, POINT(t, P_ROUNDS));
    emit_tables(t);
}
