/* Aldasoro, Hueser and Kok's contagion accounting: one round of sales, passed through the Leontief inverse. */
#pragma once

#define PROGRAM_PRODUCTS 2
#define PROGRAM_SETS_UP

#include "kernels/accounting/columns.h"

enum { P_ILLIQUIDITY = OWN_POINT_ROW, POINT_ROWS };
enum { B_INITIAL_LOSS, B_DROP, B_VALUE, B_SHARE_SOLD, B_MARKDOWN, B_SHRINK, B_TERM, BANK_ROWS };
enum { M_PRICE, M_SOLD, M_FALL, MARKET_ROWS };
enum { STEP_SALES, STEP_MARKDOWN };

#include "kernels/common/shock.h"

SHARED_FN int program_rows(const Job *job) {
    return market_row(job->system.banks, job->system.markets, MARKET_ROWS);
}

SHARED_FN Product program_product(const Job *job, int step) {
    return step == STEP_SALES ? holders_product(job, B_SHARE_SOLD, M_SOLD) : holdings_product(job, M_FALL, B_MARKDOWN);
}

/* The details tables pass losses through the whole network. */
#define PROGRAM_WORK(job)                                                                                              \
    (2.0 * (job)->system.matrices[MATRIX_SPILLOVER].cells +                                                            \
     2.0 * (job)->recorded_rounds * (job)->system.matrices[MATRIX_LOANS].cells)

/* Banks decide their sales before they see the markets' depth. */
LANE_FN void program_set_up(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_prices(t, M_PRICE, shock);
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        const BankShock hit = solvent_bank_shock(t, B_INITIAL_LOSS, i, shock);
        const real equity = given(t, ARRAY_EQUITY, i), book = given(t, ARRAY_BOOK, i);
        const real value = holdings_value(t, M_PRICE, i, book - hit.on_prices);
        const real sale = smaller(positive_part((total_assets(t, i) - equity) / equity * whole_loss(hit)), value);
        BANK(t, B_INITIAL_LOSS, i) = whole_loss(hit);
        BANK(t, B_DROP, i) = hit.on_prices + hit.credit;
        BANK(t, B_VALUE, i) = value;
        BANK(t, B_SHARE_SOLD, i) = ratio(sale, book);
    }
}

LANE_FN void program_begin(const Tile *t) {
    set_point(t, ROW_LIVE, splat(1));
    set_point(t, ROW_NEEDS_DOUBLE, splat(0));
    set_point(t, P_ILLIQUIDITY, illiquidity(t, true, splat(1)));
}

LANE_FN void program_update(const Tile *t, int step, int first, int last) {
    const real scale = POINT(t, P_ILLIQUIDITY);
    if (step == STEP_SALES)
        FOR_SHARE (t, m, first, last)
            MARKET(t, M_FALL, m) =
                smaller(MARKET(t, M_SOLD, m) * scale * given(t, ARRAY_INVERSE_DEPTH, m), MARKET(t, M_PRICE, m));
}

LANE_FN void program_close(const Tile *t) {
    set_point(t, ROW_LIVE, splat(0));
}

/* What the sale takes off a bank's assets beyond the shock: the markdown, and what it sold at the new prices. */
LANE_FN real sale_shrink(const Tile *t, int i) {
    const real markdown = BANK(t, B_MARKDOWN, i);
    return markdown + BANK(t, B_SHARE_SOLD, i) * (BANK(t, B_VALUE, i) - markdown);
}

LANE_FN real spillover(const Tile *t, int i, int field) {
    return row_dot(t, MATRIX_SPILLOVER, i, bank_row(t->banks, field));
}

/* M_FALL holds each market's loss to all banks per unit sold. */
COLD_FN void emit_bank(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, ACCOUNTING_BANK_FIELDS);
    const real equity = given(t, ARRAY_EQUITY, i), assets = total_assets(t, i), lent = given(t, ARRAY_LENT, i);
    const real loss = BANK(t, B_INITIAL_LOSS, i), drop = BANK(t, B_DROP, i), share = BANK(t, B_SHARE_SOLD, i);
    const real on_loans = spillover(t, i, B_DROP), markdown = BANK(t, B_MARKDOWN, i);
    const real inflicted = share * row_dot(t, MATRIX_HOLDINGS, i, market_row(t->banks, t->markets, M_FALL));
    emit_balance(t, at, loss, assets, equity, assets - BANK(t, B_SHRINK, i), equity - loss - markdown);
    emit(t, at + ACCOUNTING_BANK_SOLD, share * given(t, ARRAY_BOOK, i));
    emit(t, at + ACCOUNTING_BANK_DIRECT_VULNERABILITY, loss / equity);
    emit(t, at + ACCOUNTING_BANK_INDIRECT_VULNERABILITY, markdown / equity);
    emit(t, at + ACCOUNTING_BANK_DIRECT_IMPACT, ratio(drop, assets));
    emit(t, at + ACCOUNTING_BANK_INDIRECT_IMPACT, ratio(sale_shrink(t, i) + spillover(t, i, B_SHRINK), assets));
    emit(t, at + ACCOUNTING_BANK_SYSTEMICNESS, inflicted / constant(t->job->system.total_equity));
    emit(t, at + ACCOUNTING_BANK_ASSETS_AFTER_SHOCK, assets - drop - on_loans);
    emit(t, at + ACCOUNTING_BANK_IMPLIED_RECOVERY, or_undefined(is_positive(lent), 1 - on_loans / lent));
    emit(t, at + ACCOUNTING_BANK_LEVERAGE_AFTER_SHOCK, leverage(assets - drop, equity - loss));
}

LANE_FN void emit_banks(const Tile *t) {
    FOR_MARKETS (t, m)
        MARKET(t, M_FALL, m) = ratio(given(t, ARRAY_HELD, m) * MARKET(t, M_FALL, m), MARKET(t, M_SOLD, m));
    team_sync(t);
    FOR_BANKS (t, i)
        emit_bank(t, i);
}

/* Passes `field` through the network again and again, using it up. */
LANE_FN void emit_series(const Tile *t, int field, int term_column, int sum_column) {
    real running = splat(0);
    for (int round = 0; round < ACCOUNTING_ROUNDS; round++) {
        const int at = table_row(t, TABLE_ROUNDS, round, ACCOUNTING_ROUND_FIELDS);
        real term = splat(0);
        FOR_BANKS (t, i) {
            term += BANK(t, field, i);
            BANK(t, B_TERM, i) = BANK(t, field, i) * given(t, ARRAY_INVERSE_ASSETS, i);
        }
        term = team_sum(t, term) / constant(t->job->system.total_equity);
        running += term;
        emit_once(t, at + term_column, term);
        emit_once(t, at + sum_column, running);
        FOR_BANKS (t, i)
            BANK(t, field, i) = row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_TERM));
        team_sync(t);
    }
}

COLD_FN void emit_tables(const Tile *t) {
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m) {
            const int at = table_row(t, TABLE_ASSETS, m, ASSET_FIELDS);
            emit(t, at + ASSET_SOLD, MARKET(t, M_SOLD, m));
            emit(t, at + ASSET_PRICE, MARKET(t, M_PRICE, m) - MARKET(t, M_FALL, m));
        }
    if (wants(t, TABLE_BANKS))
        emit_banks(t);
    if (wants(t, TABLE_ROUNDS)) {
        emit_series(t, B_DROP, SERIES_SHOCK, SERIES_SHOCK_SUM);
        emit_series(t, B_SHRINK, SERIES_FIRE_SALE, SERIES_FIRE_SALE_SUM);
    }
}

LANE_FN void program_finish(const Tile *t) {
    const real equity = constant(t->job->system.total_equity), assets = constant(t->job->system.total_assets);
    real loss = splat(0), sold = loss, markdown = loss, network = loss, fire_sale = loss, together = loss;
    FOR_BANKS (t, i) {
        const real reach = given(t, ARRAY_SPILLOVER, i), by_sale = sale_shrink(t, i);
        const real shrink = BANK(t, B_DROP, i) + by_sale;
        loss += BANK(t, B_INITIAL_LOSS, i);
        sold += BANK(t, B_SHARE_SOLD, i) * given(t, ARRAY_BOOK, i);
        markdown += BANK(t, B_MARKDOWN, i);
        network += reach * BANK(t, B_DROP, i);
        fire_sale += by_sale;
        together += by_sale + reach * shrink;
        BANK(t, B_SHRINK, i) = shrink;
    }
    loss = team_sum(t, loss);
    emit_status(t, splat(POINT_OK));
    emit_once(t, ACCOUNTING_INITIAL_LOSS, loss);
    emit_once(t, ACCOUNTING_SOLD, team_sum(t, sold));
    emit_once(t, ACCOUNTING_DIRECT_VULNERABILITY, loss / equity);
    emit_once(t, ACCOUNTING_AGGREGATE_VULNERABILITY, team_sum(t, markdown) / equity);
    emit_once(t, ACCOUNTING_IMPACT_NETWORK, ratio(team_sum(t, network), assets));
    emit_once(t, ACCOUNTING_IMPACT_FIRE_SALE, ratio(team_sum(t, fire_sale), assets));
    emit_once(t, ACCOUNTING_IMPACT_BOTH, ratio(team_sum(t, together), assets));
    emit_tables(t);
}
