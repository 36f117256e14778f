/* The cascade's results, by round and at the end. */
#pragma once

#include "kernels/cascade/rounds.h"

#include "kernels/cascade/fit.h"

/* After step 4, with the round's losses in B_ROUND_LOSS. */
COLD_FN void record_round(const Tile *t) {
    const real round = POINT(t, P_ROUNDS);
    real loss = splat(0);
    FOR_BANKS (t, i)
        loss += BANK(t, B_ROUND_LOSS, i);
    loss = team_sum(t, loss);
    const Fit fit = fit_losses(t, B_ROUND_LOSS, B_ROUND_LOSS);
    emit_in_round(t, round, CASCADE_ROUND_FIELDS, CASCADE_ROUND_SOLD, POINT(t, P_ROUND_SOLD));
    emit_in_round(t, round, CASCADE_ROUND_FIELDS, CASCADE_ROUND_SELLERS, POINT(t, P_ROUND_SELLERS));
    emit_in_round(t, round, CASCADE_ROUND_FIELDS, CASCADE_ROUND_LOSS, loss);
    for (int field = 0; field < FIT_FIELDS; field++)
        emit_in_round(t, round, CASCADE_ROUND_FIELDS, CASCADE_ROUND_FIT + field, fit.field[field]);
}

COLD_FN void emit_tables(const Tile *t) {
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m) {
            const int at = table_row(t, TABLE_ASSETS, m, ASSET_FIELDS);
            emit(t, at + ASSET_SOLD, MARKET(t, M_SOLD, m));
            emit(t, at + ASSET_PRICE, MARKET(t, M_PRICE, m));
        }
    if (wants(t, TABLE_MOMENTS))
        emit_moments(t, B_LOSS, B_ROUND_LOSS);
}

/* All but the status and the banks, with the columns from `at` on. */
STEP_FN void emit_cascade(const Tile *t, int at) {
    real initial = splat(0), loss = initial, sold = initial, sellers = initial, lost = initial, defaults = initial,
         equity = initial;
    FOR_BANKS (t, i) {
        const real first = first_equity(t, i);
        equity += first;
        initial += BANK(t, B_INITIAL_LOSS, i);
        loss += BANK(t, B_LOSS, i);
        sold += BANK(t, B_SOLD, i);
        sellers += count_if(is_positive(BANK(t, B_SOLD, i)));
        lost += smaller(first, BANK(t, B_INITIAL_LOSS, i) + BANK(t, B_LOSS, i));
        defaults += larger(count_if(ends_failed(t, capital(t, i), first, F32_CAPITAL_ERROR)), closed_flag(t, i));
    }
    needs_double_if(t, less(splat(TRUSTED_ROUNDS), POINT(t, P_ROUNDS)));
    emit_once(t, at + CASCADE_ROUNDS, POINT(t, P_ROUNDS));
    emit_initial_loss(t, at + CASCADE_INITIAL_LOSS, at + CASCADE_INCOME, team_sum(t, initial));
    emit_once(t, at + CASCADE_FIRE_SALE_LOSS, team_sum(t, loss));
    emit_once(t, at + CASCADE_SOLD, team_sum(t, sold));
    emit_once(t, at + CASCADE_SELLERS, team_sum(t, sellers));
    emit_once(t, at + CASCADE_EQUITY_LOSS_SHARE, share_of_equity(t, lost, equity));
    emit_once(t, at + CASCADE_DEFAULTS, team_sum(t, defaults));
    const Fit fit = fit_losses(t, B_LOSS, B_ROUND_LOSS);
    emit_fit(t, at + CASCADE_FIT, &fit, FIT_N + 1);
    if (wants(t, TABLE_FIT))
        emit_fit(t, t->job->table_at[TABLE_FIT], &fit, FIT_FIELDS);
    emit_tables(t);
}
