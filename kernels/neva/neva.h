/* NEVA: interbank contagion after a shock, or, in the coupled model, after a cascade. */
#pragma once

#define PROGRAM_PRODUCTS 1
#define PROGRAM_IN_PLACE 1

#include "kernels/neva/rows.h"

enum { P_SHARED = OWN_POINT_ROW - 1, INTERBANK_POINT_ROWS, POINT_ROWS };
enum { INTERBANK_BANK_ROWS, BANK_ROWS };

#include "kernels/neva/interbank.h"

SHARED_FN int program_rows(const Job *job) {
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
    return inherited(t, t->job->upstream.banks_at + i * HANDOFF_FIELDS + field);
}

LANE_FN real fire_sale_loss(const Tile *t, int i) {
    return follows_cascade(t) ? from_cascade(t, i, HANDOFF_LOSS) : splat(0);
}

LANE_FN real was_closed(const Tile *t, int i) {
    return from_cascade(t, i, HANDOFF_CLOSED);
}

/* Returns the bank's equity before the shock. */
LANE_FN real shock_bank(const Tile *t, int i, real shock) {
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
    return hit.equity;
}

LANE_FN void begin_points(const Tile *t) {
    begin_valuation(t);
    set_point(t, ROW_NEEDS_DOUBLE,
              follows_cascade(t) && in_mixed_precision(t) ? inherited(t, t->job->upstream.needs_double_at) : splat(0));
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK), volatility = parameter(t, PARAM_VOLATILITY);
    real marked_down = splat(0);
    begin_points(t);
    load_bank_shock(t, B_FIRST_LOSS);
    FOR_BANKS (t, i) {
        begin_debtor(t, i, shock_bank(t, i, shock), volatility);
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
