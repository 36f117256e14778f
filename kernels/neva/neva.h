/* NEVA: interbank contagion after a shock, or, in the coupled model, after a cascade. */
#pragma once

#define PROGRAM_PRODUCTS 1
#define PROGRAM_IN_PLACE 1

#include "kernels/neva/rows.h"

enum { P_SHARED = OWN_POINT_ROW - 1, INTERBANK_POINT_ROWS, POINT_ROWS };
enum { INTERBANK_BANK_ROWS, BANK_ROWS };

enum { M_PRICE, M_FALL, MARKET_ROWS }; /* only on a path */

#include "kernels/neva/report.h"

SHARED_FN int path_row(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN int program_rows(const Job *job) {
    if (periods(job))
        return path_row(job) + PATH_ROWS * job->system.banks;
    return bank_row(job->system.banks, shares_equally(job) ? BANK_ROWS : B_DEBT);
}

SHARED_FN Product program_product(const Job *job, UNUSED int step) {
    const int banks = job->system.banks;
    const Product product = {MATRIX_LOANS, bank_row(banks, B_MARKDOWN), bank_row(banks, B_NEXT_LOAN_LOSS)};
    return product;
}

LANE_FN bool follows_cascade(const Tile *t) {
    return t->job->upstream.link_at != 0;
}

LANE_FN real from_cascade(const Tile *t, int i, int field) {
    return inherited(t, t->job->upstream.banks_at + field * t->banks + i);
}

LANE_FN real fire_sale_loss(const Tile *t, int i) {
    return follows_cascade(t) ? from_cascade(t, i, HANDOFF_LOSS) : splat(0);
}

LANE_FN real was_closed(const Tile *t, int i) {
    return from_cascade(t, i, HANDOFF_CLOSED);
}

LANE_FN void shock_bank(const Tile *t, int i, real shock) {
    const BankShock hit = bank_shock(t, B_FIRST_LOSS, i, shock);
    const real external = given(t, ARRAY_EXTERNAL, i);
    real loss = whole_loss(hit), assets = external - hit.on_prices - hit.credit;
    if (follows_cascade(t)) {
        loss += from_cascade(t, i, HANDOFF_LOSS);
        assets = from_cascade(t, i, HANDOFF_BOOK) + (external - given(t, ARRAY_BOOK, i) - hit.credit);
    }
    BANK(t, B_FIRST_LOSS, i) = loss;
    BANK(t, B_ASSETS, i) = assets;
    BANK(t, B_START, i) = hit.equity - loss;
}

LANE_FN void book_loss(const Tile *t, int i, real on_assets, real on_equity) {
    BANK(t, B_ASSETS, i) -= on_assets;
    BANK(t, B_FIRST_LOSS, i) += on_equity;
    BANK(t, B_START, i) -= on_equity;
}

/* After the first period's shock. Valuations are not booked, so only the last period needs one. */
COLD_FN void follow_path(const Tile *t, real shock) {
    load_prices(t, M_PRICE, shock);
    FOR_BANKS (t, i) {
        const real earned = earn_first(t, i);
        book_loss(t, i, -earned, -earned);
    }
    for (int period = 1; period < periods(t->job); period++) {
        team_sync(t);
        const bool prices_move = load_period(t, period, shock, M_PRICE, M_FALL);
        FOR_BANKS (t, i) {
            const PeriodLoss loss = period_loss(t, i, shock, BANK(t, B_START, i), splat(0));
            const real fall =
                prices_move ? row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, M_FALL)) : splat(0);
            book_loss(t, i, loss.on_assets + fall, loss.on_equity + fall);
        }
    }
}

COLD_FN void inherit_path(const Tile *t) {
    FOR_BANKS (t, i) {
        BANK(t, B_FIRST_LOSS, i) = from_cascade(t, i, HANDOFF_INITIAL_LOSS) + from_cascade(t, i, HANDOFF_LOSS);
        BANK(t, B_ASSETS, i) =
            from_cascade(t, i, HANDOFF_BOOK) + from_cascade(t, i, HANDOFF_ILLIQUID) - given(t, ARRAY_LENT, i);
        BANK(t, B_START, i) = first_equity(t, i) - BANK(t, B_FIRST_LOSS, i);
        PATH(t, PATH_INCOME, i) = from_cascade(t, i, HANDOFF_INCOME);
    }
}

LANE_FN void shock_banks(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_bank_shock(t, B_FIRST_LOSS);
    FOR_BANKS (t, i)
        shock_bank(t, i, shock);
    if (periods(t->job) && follows_cascade(t))
        inherit_path(t);
    else if (periods(t->job))
        follow_path(t, shock);
}

LANE_FN void begin_points(const Tile *t) {
    begin_valuation(t);
    set_point(t, ROW_NEEDS_DOUBLE,
              follows_cascade(t) && in_mixed_precision(t) ? inherited(t, t->job->upstream.needs_double_at) : splat(0));
}

LANE_FN void program_begin(const Tile *t) {
    const real volatility = parameter(t, PARAM_VOLATILITY);
    real marked_down = splat(0);
    begin_points(t);
    shock_banks(t);
    FOR_BANKS (t, i) {
        begin_debtor(t, i, first_equity(t, i), volatility);
        const real first = markdown(t, i, splat(0), false);
        BANK(t, B_LOAN_LOSS, i) = splat(0);
        BANK(t, B_MARKDOWN, i) = first;
        marked_down += first;
    }
    set_point(t, ROW_LIVE, count_if(is_positive(team_sum(t, marked_down))));
}

LANE_FN void program_update(const Tile *t, UNUSED int step, int first, int last) {
    revalue_banks(t, first, last, POINT(t, ROW_LIVE));
}

LANE_FN void program_close(const Tile *t) {
    close_valuation(t, ROW_LIVE);
}

LANE_FN void program_finish(const Tile *t) {
    const Upstream *cascade = &t->job->upstream;
    emit_network(t, follows_cascade(t) ? inherited(t, COLUMN_STATUS) : splat(POINT_OK));
    FOR_SHARE (t, column, 0, cascade->carry_count)
        emit(t, cascade->carry_at + column, inherited(t, column));
}
