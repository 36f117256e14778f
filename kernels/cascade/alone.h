/* What a program adds to rounds.h where there is no other channel of contagion. */
#pragma once

#define LAST_CHANNEL CHANNEL_FIRE_SALE

#include "kernels/cascade/report.h"
#include "kernels/common/accounts.h"

LANE_FN real unbooked_loss(UNUSED const Tile *t, UNUSED int i) {
    return splat(0);
}

LANE_FN Account account_of(const Tile *t, int i) {
    const real equity = first_equity(t, i), initial = BANK(t, B_INITIAL_LOSS, i);
    const Account account = {equity,
                             larger(count_if(has_failed(capital(t, i), equity)), closed_flag(t, i)),
                             {-income_of(t, i), initial, initial + BANK(t, B_LOSS, i)}};
    return account;
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, CASCADE_BANK_FIELDS);
    emit_balance(t, at, BANK(t, B_INITIAL_LOSS, i) + income_of(t, i), total_assets(t, i), first_equity(t, i),
                 book_value(t, i) + BANK(t, B_ILLIQUID, i), capital(t, i));
    emit(t, at + CASCADE_BANK_FIRE_SALE_LOSS, BANK(t, B_LOSS, i));
    emit(t, at + CASCADE_BANK_INCOME, income_of(t, i));
    emit(t, at + CASCADE_BANK_SOLD, BANK(t, B_SOLD, i));
    emit(t, at + CASCADE_BANK_INDEX, given(t, ARRAY_INDEX, option(t->job, PARAM_REGRESSOR) * t->banks + i));
}

LANE_FN void hand_off(const Tile *t, int i) {
    const int at = t->job->table_at[TABLE_HANDOFF] + i;
    emit(t, at + HANDOFF_LOSS * t->banks, BANK(t, B_LOSS, i));
    emit(t, at + HANDOFF_BOOK * t->banks, book_value(t, i));
    emit(t, at + HANDOFF_CLOSED * t->banks, closed_flag(t, i));
    if (!periods(t->job))
        return;
    emit(t, at + HANDOFF_INITIAL_LOSS * t->banks, BANK(t, B_INITIAL_LOSS, i));
    emit(t, at + HANDOFF_ILLIQUID * t->banks, BANK(t, B_ILLIQUID, i));
    emit(t, at + HANDOFF_INCOME * t->banks, income_of(t, i));
}

COLD_FN void emit_banks(const Tile *t) {
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_HANDOFF))
        FOR_BANKS (t, i)
            hand_off(t, i);
}

LANE_FN void program_finish(const Tile *t) {
    emit_cascade(t, 0);
    emit_accounts(t);
    emit_status(t, cascade_status(t));
    emit_banks(t);
}
