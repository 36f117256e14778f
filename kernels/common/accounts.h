/* The tables of kernels/accounts.h, for a program that defines LAST_CHANNEL and account_of. */
#pragma once

#include "kernels/accounts.h"
#include "kernels/common/shock.h"

/* How far single precision may be off in a bank's equity, as a share of it. */
#define F32_HURDLE_ERROR 1e-4

typedef struct {
    real equity;
    real failed;                    /* 1 or 0 */
    real through[LAST_CHANNEL + 1]; /* its loss through each channel and those before it */
} Account;

LANE_FN Account account_of(const Tile *t, int i);

LANE_FN bool has_hurdle(const Tile *t) {
    return t->job->sources[PARAM_HURDLE].at || !isnan(t->job->sources[PARAM_HURDLE].rounded);
}

/* 0 for a bank without rwa, which is NaN there. */
LANE_FN real capital_shortfall(const Tile *t, int i, real hurdle, real left) {
    const real required = hurdle * bank_factor(t, PARAM_HURDLE, i) * given(t, ARRAY_RWA, i);
    if (in_mixed_precision(t))
        needs_double_if(t, is_near(left, required, constant(F32_HURDLE_ERROR) * given(t, ARRAY_SCALE, i)));
    return only(less(left, required), required - left);
}

typedef struct {
    real field[ACCOUNT_FIELDS];
} GroupSums;

LANE_FN void add_account(const Tile *t, int i, real hurdle, GroupSums *sums) {
    const Account bank = account_of(t, i);
    const real left = bank.equity - bank.through[LAST_CHANNEL];
    real taken = splat(0);
    sums->field[ACCOUNT_DEFAULTS] += bank.failed;
    sums->field[ACCOUNT_BEFORE] += bank.equity;
    FOR_EACH_OF (channel, LAST_CHANNEL + 1) {
        const real so_far = smaller(bank.equity, bank.through[channel]);
        sums->field[ACCOUNT_CHANNEL + channel] += channel == CHANNEL_INCOME ? -so_far : so_far - taken;
        taken = so_far;
    }
    sums->field[ACCOUNT_AFTER] += positive_part(left);
    sums->field[ACCOUNT_BEYOND] += positive_part(-left);
    if (has_hurdle(t)) {
        const real shortfall = capital_shortfall(t, i, hurdle, left);
        sums->field[ACCOUNT_BELOW_HURDLE] += count_if(is_positive(shortfall));
        sums->field[ACCOUNT_SHORTFALL] += shortfall;
    }
}

/* Writing costs more than summing, so fields that no table shows are left out. */
LANE_FN bool shows_field(const Tile *t, int field) {
    if (field == ACCOUNT_CHANNEL + CHANNEL_INCOME)
        return periods(t->job);
    return field < ACCOUNT_AFTER ? field <= ACCOUNT_CHANNEL + LAST_CHANNEL : field <= ACCOUNT_BEYOND || has_hurdle(t);
}

COLD_FN void emit_groups(const Tile *t) {
    const Matrix *groups = matrix_of(t, MATRIX_BANK_GROUPS);
    const real hurdle = parameter(t, PARAM_HURDLE);
    FOR_SHARE (t, group, 0, groups->rows) {
        GroupSums sums;
        FOR_EACH_OF (field, ACCOUNT_FIELDS)
            sums.field[field] = splat(0);
        FOR_CELLS (groups, group, cell)
            add_account(t, groups->index[cell], hurdle, &sums);
        FOR_EACH_OF (field, ACCOUNT_FIELDS)
            if (shows_field(t, field))
                emit(t, table_row(t, TABLE_GROUPS, group, ACCOUNT_FIELDS) + field, sums.field[field]);
    }
}

COLD_FN void emit_totals(const Tile *t) {
    const int at = t->job->table_at[TABLE_TOTALS];
    const real hurdle = parameter(t, PARAM_HURDLE);
    real after = splat(0), rwa = after, below = after, shortfall = after, contagion = after;
    FOR_BANKS (t, i) {
        const Account bank = account_of(t, i);
        const real left = bank.equity - bank.through[LAST_CHANNEL], own = capital_shortfall(t, i, hurdle, left);
        after += positive_part(left);
        rwa += given(t, ARRAY_RWA, i);
        below += count_if(is_positive(own));
        shortfall += own;
        contagion += bank.through[LAST_CHANNEL] - bank.through[CHANNEL_INITIAL];
    }
    emit_once(t, at + TOTAL_RATIO_AFTER, 100 * share_of_equity(t, after, rwa));
    emit_once(t, at + TOTAL_BELOW_HURDLE, team_sum(t, below));
    emit_once(t, at + TOTAL_SHORTFALL, team_sum(t, shortfall));
    emit_once(t, at + TOTAL_CONTAGION, team_sum(t, contagion));
}

COLD_FN void emit_failures(const Tile *t) {
    FOR_BANKS (t, i)
        emit(t, table_row(t, TABLE_FAILURES, i, 1), account_of(t, i).failed);
}

/* After a barrier, and before emit_status. */
LANE_FN void emit_accounts(const Tile *t) {
    if (wants(t, TABLE_GROUPS))
        emit_groups(t);
    if (wants(t, TABLE_TOTALS))
        emit_totals(t);
    if (wants(t, TABLE_FAILURES))
        emit_failures(t);
}
