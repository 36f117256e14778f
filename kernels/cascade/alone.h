/* What a program adds to rounds.h where there is no other channel of contagion. */
#pragma once

#include "kernels/cascade/rounds.h"

LANE_FN real unbooked_loss(UNUSED const Tile *t, UNUSED int i) {
    return splat(0);
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int at = table_row(t, TABLE_BANKS, i, CASCADE_BANK_FIELDS);
    emit_balance(t, at, BANK(t, B_INITIAL_LOSS, i), total_assets(t, i), first_equity(t, i),
                 book_value(t, i) + BANK(t, B_ILLIQUID, i), capital(t, i));
    emit(t, at + CASCADE_BANK_FIRE_SALE_LOSS, BANK(t, B_LOSS, i));
    emit(t, at + CASCADE_BANK_SOLD, BANK(t, B_SOLD, i));
    emit(t, at + CASCADE_BANK_INDEX, given(t, ARRAY_INDEX, option(t->job, PARAM_REGRESSOR) * t->banks + i));
}

COLD_FN void emit_banks(const Tile *t) {
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_HANDOFF))
        FOR_BANKS (t, i) {
            const int at = table_row(t, TABLE_HANDOFF, i, HANDOFF_FIELDS);
            emit(t, at + HANDOFF_LOSS, BANK(t, B_LOSS, i));
            emit(t, at + HANDOFF_BOOK, book_value(t, i));
            emit(t, at + HANDOFF_CLOSED, closed_flag(t, i));
        }
}

LANE_FN void program_finish(const Tile *t) {
    emit_cascade(t, 0);
    emit_status(t, POINT(t, P_STATUS));
    emit_banks(t);
}
