/* The liquidity model's results: those of the last step, which is taken once more from the state that it had. */
#pragma once

#define LAST_CHANNEL CHANNEL_REALISED

#include "kernels/liquidity/bank.h"

#include "kernels/common/accounts.h"

/* Single precision cannot tell fixed points apart to 1e-6. */
#ifdef STRESSGRID_F32
#define SAME_DISCOUNT 1e-4
#else
#define SAME_DISCOUNT 1e-6
#endif
/* Two of its discounts are surely the same if they differ by less than this, and this share of themselves. */
#define F32_SAME_DISCOUNT 2e-7
#define F32_SAME_SHARE 2e-5

/* Once a bank's results are out, two of its rows take what its account needs. */
enum { B_FIRE_SALE_LOSS = B_AT_MARKET, B_REALISED_LOSS = B_AT_COST };

LANE_FN Account account_of(const Tile *t, int i) {
    const real initial = BANK(t, B_INITIAL_LOSS, i), with_sales = initial + BANK(t, B_FIRE_SALE_LOSS, i),
               with_loans = with_sales + BANK(t, B_INTERBANK_LOSS, i);
    const Account account = {first_equity(t, i),
                             BANK(t, B_FAILS, i),
                             {splat(0), initial, with_sales, with_loans, with_loans + BANK(t, B_REALISED_LOSS, i)}};
    return account;
}

LANE_FN real cause_of(const Tile *t, int i) {
    const Account bank = account_of(t, i);
    real cause = splat(FAILED_ILLIQUID);
    for (int channel = LAST_CHANNEL; channel >= CHANNEL_INITIAL; channel--)
        cause = choose(ends_failed(t, bank.equity - bank.through[channel], bank.equity, F32_AMOUNT_ERROR),
                       splat((scalar)channel), cause);
    return only(is_positive(bank.failed), choose(is_positive(bank.equity), cause, splat(FAILED_AT_START)));
}

typedef struct {
    real amount[AMOUNTS];
} Amounts;

LANE_FN Amounts amounts_of(const Tile *t, int i, const Response *own) {
    const Funding *funding = &own->funding;
    const real line = (1 - own->share_sold) * funding->line + (1 - funding->at_cost) * funding->line_at_cost;
    const Amounts amounts = {{BANK(t, B_INITIAL_LOSS, i), own->losses.fire_sale_loss, BANK(t, B_INTERBANK_LOSS, i),
                              own->realised, own->hidden, own->outflow, smaller(positive_part(own->need), line),
                              own->share_sold * BANK(t, B_AT_MARKET, i) + funding->at_cost * BANK(t, B_AT_COST, i),
                              positive_part(funding->unmet[3])}};
    return amounts;
}

LANE_FN real count_illiquid(const Tile *t, int i, const Response *own) {
    return count_if(unless(own->failed, has_failed(own->equity, first_equity(t, i))));
}

LANE_FN void emit_bank(const Tile *t, int i, const Response *own, const Amounts *amounts) {
    const int at = table_row(t, TABLE_BANKS, i, LIQUIDITY_BANK_FIELDS);
    FOR_EACH_OF (k, AMOUNTS)
        emit(t, at + k, amounts->amount[k]);
    emit(t, at + LIQUIDITY_BANK_EQUITY_BEFORE, first_equity(t, i));
    emit(t, at + LIQUIDITY_BANK_EQUITY_AFTER, own->equity);
    emit(t, at + LIQUIDITY_BANK_MARKED_EQUITY, own->losses.marked_equity);
    emit(t, at + LIQUIDITY_BANK_RUN, own->run);
    emit(t, at + LIQUIDITY_BANK_FAILED, count_if(own->failed));
    emit(t, at + LIQUIDITY_BANK_ILLIQUID, count_illiquid(t, i, own));
    emit(t, at + LIQUIDITY_BANK_CAUSE, cause_of(t, i));
}

LANE_FN real equity_lost(const Tile *t, int i, const Response *own) {
    return smaller(first_equity(t, i), own->losses.lost + own->realised);
}

/* For the points that have just reached their greatest fixed point. */
COLD_FN void emit_upper(const Tile *t, mask where, real defaults, real lost) {
    const real none = splat(0);
    real equity = none;
    FOR_BANKS (t, i)
        equity += first_equity(t, i);
    equity = team_sum(t, equity);
    if (team_leads(t)) {
        emit_by_lane(t, where, LIQUIDITY_DEFAULTS_UPPER, none, defaults);
        emit_by_lane(t, where, LIQUIDITY_EQUITY_LOSS_SHARE_UPPER, none,
                     or_undefined(is_positive(equity), lost / equity));
    }
    FOR_SHARE (t, i, 0, wants(t, TABLE_BANKS) ? t->banks : 0) {
        const int at = table_row(t, TABLE_BANKS, i, LIQUIDITY_BANK_FIELDS);
        emit_by_lane(t, where, at + LIQUIDITY_BANK_EQUITY_AFTER_UPPER, none, respond(t, i).equity);
        emit_by_lane(t, where, at + LIQUIDITY_BANK_FAILED_UPPER, none, BANK(t, B_FAILS, i));
    }
    team_sync(t);
}

/* Of market m, at its opening price. */
LANE_FN real quantity_sold(const Tile *t, int m) {
    return paired_dot(t, MATRIX_POSITIONS, m, bank_row(t->banks, B_SHARE_SOLD));
}

LANE_FN real discount_at(const Tile *t, int field, int m) {
    return ratio(MARKET(t, field, m), MARKET(t, M_PRICE, m));
}

COLD_FN void emit_assets(const Tile *t) {
    FOR_MARKETS (t, m) {
        const int at = table_row(t, TABLE_ASSETS, m, LIQUIDITY_ASSET_FIELDS);
        emit(t, at + ASSET_SOLD, MARKET(t, M_PRICE, m) * quantity_sold(t, m));
        emit(t, at + ASSET_PRICE, MARKET(t, M_PRICE, m) - MARKET(t, M_FALL, m));
        emit(t, at + LIQUIDITY_ASSET_DISCOUNT, discount_at(t, M_FALL, m));
        emit(t, at + LIQUIDITY_ASSET_DISCOUNT_UPPER, discount_at(t, M_UPPER_FALL, m));
    }
}

/* All who fail at the least fixed point fail at the greatest, so the same number are the same banks. */
LANE_FN void emit_unique(const Tile *t, real defaults) {
    const mask same_banks = is_near(defaults, POINT(t, P_UPPER_DEFAULTS), constant(0.5));
    real apart = splat(0), doubtful = apart;
    FOR_MARKETS (t, m) {
        const real upper = discount_at(t, M_UPPER_FALL, m), gap = magnitude(upper - discount_at(t, M_FALL, m));
        apart += count_if(at_most(constant(SAME_DISCOUNT), gap));
        doubtful += count_if(less(constant(F32_SAME_DISCOUNT) + constant(F32_SAME_SHARE) * upper, gap));
    }
    emit_once(t, LIQUIDITY_UNIQUE, count_if(unless(same_banks, is_positive(team_sum(t, apart)))));
    if (in_mixed_precision(t))
        needs_double_if(
            t, both(same_banks, is_positive(team_sum(t, doubtful) + POINT(t, P_UPPER_WEAK) - POINT(t, P_WEAK))));
}

LANE_FN void program_finish(const Tile *t) {
    real lost = splat(0), equity = lost, defaults = lost, illiquid = lost;
    Amounts sums;
    FOR_EACH_OF (k, AMOUNTS)
        sums.amount[k] = splat(0);
    FOR_BANKS (t, i) {
        const Response own = respond(t, i);
        const Amounts amounts = amounts_of(t, i, &own);
        FOR_EACH_OF (k, AMOUNTS)
            sums.amount[k] += amounts.amount[k];
        lost += equity_lost(t, i, &own);
        equity += first_equity(t, i);
        defaults += count_if(own.failed);
        illiquid += count_illiquid(t, i, &own);
        BANK(t, B_FIRE_SALE_LOSS, i) = own.losses.fire_sale_loss;
        BANK(t, B_REALISED_LOSS, i) = own.realised;
        if (wants(t, TABLE_BANKS))
            emit_bank(t, i, &own, &amounts);
    }
    for (int k = 0; k < AMOUNTS; k++)
        emit_once(t, LIQUIDITY_AMOUNTS + k, team_sum(t, sums.amount[k]));
    emit_once(t, LIQUIDITY_EQUITY_LOSS_SHARE, share_of_equity(t, lost, equity));
    emit_once(t, LIQUIDITY_DEFAULTS, defaults = team_sum(t, defaults));
    emit_once(t, LIQUIDITY_ILLIQUID, team_sum(t, illiquid));
    emit_unique(t, defaults);
    emit_accounts(t);
    emit_status(t, POINT(t, P_STATUS));
    if (wants(t, TABLE_ASSETS))
        emit_assets(t);
}
