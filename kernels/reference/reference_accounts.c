/* From opening to closing capital. */
#include "kernels/reference/reference.h"

#include <string.h>

static void add_account(const BankOutcome *bank, double *fields) {
    const double left = bank->equity - sum_of(bank->losses, CHANNELS);
    for (int channel = 0; channel < CHANNELS; channel++) {
        const double taken =
            fmin(bank->equity, sum_of(bank->losses, channel + 1)) - fmin(bank->equity, sum_of(bank->losses, channel));
        fields[ACCOUNT_CHANNEL + channel] += channel == CHANNEL_INCOME ? -taken : taken;
    }
    fields[ACCOUNT_DEFAULTS] += bank->failed;
    fields[ACCOUNT_BEFORE] += bank->equity;
    fields[ACCOUNT_AFTER] += fmax(left, 0);
    fields[ACCOUNT_BEYOND] += fmax(-left, 0);
    fields[ACCOUNT_BELOW_HURDLE] += left < bank->required;
    fields[ACCOUNT_SHORTFALL] += left < bank->required ? bank->required - left : 0;
}

void sum_accounts(const BankOutcome *outcomes, const Sparse *groups, int group, double *fields) {
    memset(fields, 0, ACCOUNT_FIELDS * sizeof *fields);
    for (EACH_CELL(groups, group, cell))
        add_account(&outcomes[groups->index[cell]], fields);
}

static void report_totals(const Point *point, const BankOutcome *outcomes, double *totals) {
    const double rwa = sum_of(point->system->inputs.arrays[ARRAY_RWA], point->system->bank_count);
    double all[ACCOUNT_FIELDS] = {0};
    totals[TOTAL_CONTAGION] = 0;
    for (int i = 0; i < point->system->bank_count; i++) {
        add_account(&outcomes[i], all);
        totals[TOTAL_CONTAGION] += sum_of(outcomes[i].losses + CHANNEL_FIRE_SALE, CHANNELS - CHANNEL_FIRE_SALE);
    }
    totals[TOTAL_RATIO_AFTER] = rwa > 0 ? 100 * all[ACCOUNT_AFTER] / rwa : NAN;
    totals[TOTAL_BELOW_HURDLE] = all[ACCOUNT_BELOW_HURDLE];
    totals[TOTAL_SHORTFALL] = all[ACCOUNT_SHORTFALL];
}

static double or_zero(const double *values, int i) {
    return values ? values[i] : 0;
}

void report_accounts(Point *point, const Shocked *shocked, Contagion contagion) {
    const Sparse *groups = &point->system->inputs.matrices[MATRIX_BANK_GROUPS];
    const size_t banks = (size_t)point->system->bank_count;
    BankOutcome *outcomes = point->attribution
                                ? point->attribution->outcomes
                                : (BankOutcome *)zeros(point, banks * sizeof(BankOutcome) / sizeof(double));
    double *fields;
    for (int i = 0; i < point->system->bank_count; i++) {
        BankOutcome *bank = &outcomes[i];
        const double losses[CHANNELS] = {-shocked->income[i], shocked->loss[i] + shocked->income[i],
                                         or_zero(contagion.fire_sale, i), or_zero(contagion.interbank, i),
                                         or_zero(contagion.realised, i)};
        memcpy(bank->losses, losses, sizeof losses);
        bank->equity = shocked->equity[i];
        bank->required = bank_value(point, PARAM_HURDLE, i) * input_at(point, ARRAY_RWA, i);
        bank->closed = or_zero(contagion.closed, i) > 0;
        bank->failed = bank->closed || has_failed(bank->equity - sum_of(losses, CHANNELS), bank->equity);
        if ((fields = table_fields(&point->results, TABLE_FAILURES, i, 1)) != NULL)
            *fields = bank->failed;
    }
    for (int group = 0;
         group < groups->rows && (fields = table_fields(&point->results, TABLE_GROUPS, group, ACCOUNT_FIELDS)); group++)
        sum_accounts(outcomes, groups, group, fields);
    if ((fields = table_fields(&point->results, TABLE_TOTALS, 0, TOTAL_FIELDS)) != NULL)
        report_totals(point, outcomes, fields);
}
