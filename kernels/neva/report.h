/* The results of interbank valuation. The including program defines the first two functions. */
#pragma once

#define LAST_CHANNEL CHANNEL_INTERBANK

#include "kernels/common/accounts.h"
#include "kernels/neva/interbank.h"

LANE_FN real fire_sale_loss(const Tile *t, int i);
LANE_FN real was_closed(const Tile *t, int i);

/* How a bank's loss divides between its shareholders, in two rounds, and its creditors outside the system. */
typedef struct {
    real first, second, creditors;
} Burden;

LANE_FN Burden burden(const Tile *t, int i, real equity) {
    const real owed = given(t, ARRAY_OWED, i);
    const real shortfall = positive_part(-equity_left(t, i, BANK(t, B_LOAN_LOSS, i)));
    Burden parts;
    parts.first = smaller(equity, BANK(t, B_FIRST_LOSS, i));
    parts.second = smaller(equity - parts.first, BANK(t, B_LOAN_LOSS, i));
    parts.creditors =
        shares_equally(t->job) ? shortfall * (1 - ratio(owed, BANK(t, B_DEBT, i))) : positive_part(shortfall - owed);
    return parts;
}

COLD_FN void emit_lender(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, NEVA_BANK_FIELDS);
    const real equity = first_equity(t, i), lent = given(t, ARRAY_LENT, i), loans = BANK(t, B_LOAN_LOSS, i);
    const real fire_sale = fire_sale_loss(t, i);
    const Burden parts = burden(t, i, equity);
    emit_balance(t, at, BANK(t, B_FIRST_LOSS, i) - fire_sale + income_of(t, i), given(t, ARRAY_EXTERNAL, i) + lent,
                 equity, BANK(t, B_ASSETS, i) + lent - loans, equity_left(t, i, loans));
    emit(t, at + NEVA_BANK_FIRE_SALE_LOSS, fire_sale);
    emit(t, at + NEVA_BANK_INCOME, income_of(t, i));
    emit(t, at + NEVA_BANK_INTERBANK_LOSS, loans);
    emit(t, at + NEVA_BANK_CREDITOR_LOSS, parts.creditors);
    emit(t, at + NEVA_BANK_FIRST_ROUND_SHARE, ratio(parts.first, equity));
    emit(t, at + NEVA_BANK_SECOND_ROUND_SHARE, ratio(parts.second, equity));
}

/* A bank that the cascade closed counts too. */
LANE_FN real count_default(const Tile *t, int i, real first) {
    const real left = equity_left(t, i, BANK(t, B_LOAN_LOSS, i));
    const real failed = count_if(ends_failed(t, left, first, F32_EQUITY_ERROR));
    if (in_mixed_precision(t) && has_safe_range(option(t->job, PARAM_VALUATION)))
        flag_if_near_edge(t, i, left);
    return job_uses(t->job, PARAM_FAILURE_RATIO) ? larger(failed, was_closed(t, i)) : failed;
}

LANE_FN Account account_of(const Tile *t, int i) {
    const real equity = first_equity(t, i), first = BANK(t, B_FIRST_LOSS, i);
    const Account account = {equity,
                             count_default(t, i, equity),
                             {-income_of(t, i), first - fire_sale_loss(t, i), first, first + BANK(t, B_LOAN_LOSS, i)}};
    return account;
}

/* `status` is that of the cascade before it. */
LANE_FN void emit_network(const Tile *t, real status) {
    real loss = splat(0), first = loss, second = loss, creditors = loss, defaults = loss, equity = loss;
    FOR_BANKS (t, i) {
        const real own = first_equity(t, i);
        const Burden parts = burden(t, i, own);
        equity += own;
        loss += BANK(t, B_FIRST_LOSS, i);
        first += parts.first;
        second += parts.second;
        creditors += parts.creditors;
        defaults += count_default(t, i, own);
    }
    emit_once(t, NEVA_EQUITY_LOSS_SHARE, share_of_equity(t, first + second, equity));
    loss = team_sum(t, loss);
    first = team_sum(t, first);
    second = team_sum(t, second);
    creditors = team_sum(t, creditors);
    flag_if_slow(t);
    emit_accounts(t);
    emit_status(t, larger(POINT(t, P_UNSETTLED), status));
    emit_initial_loss(t, NEVA_INITIAL_LOSS, NEVA_INCOME, loss);
    emit_once(t, NEVA_FIRST_ROUND_LOSS, first);
    emit_once(t, NEVA_SECOND_ROUND_LOSS, second);
    emit_once(t, NEVA_CREDITOR_LOSS, creditors);
    emit_once(t, NEVA_TOTAL_LOSS, first + second + creditors);
    emit_once(t, NEVA_AMPLIFICATION, (first - loss) + second + creditors);
    emit_once(t, NEVA_DEFAULTS, team_sum(t, defaults));
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_lender(t, i);
}
