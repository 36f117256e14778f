/* DebtRank. */
#include "kernels/reference/reference.h"
#include "kernels/debtrank/columns.h"

#include <string.h>

/* sum_j W_ij h_j */
static double impact_on(const Point *point, const Shocked *shocked, const double *distress, int i) {
    const Sparse *loans = &point->system->loans;
    double sum = 0;
    for (EACH_CELL(loans, i, cell))
        sum += (1 - bank_value(point, PARAM_RECOVERY, loans->index[cell])) * loans->value[cell] *
               distress[loans->index[cell]];
    return quotient(sum, shocked->equity[i]);
}

static int propagate_once(Point *point, const Shocked *shocked, double *distress) {
    const int banks = point->system->bank_count;
    double *passing = zeros(point, (size_t)banks), *done = zeros(point, (size_t)banks);
    for (;;) {
        for (int j = 0; j < banks; j++) {
            passing[j] = done[j] > 0 ? 0 : distress[j];
            done[j] += distress[j] > 0;
        }
        if (!(sum_of(passing, banks) > 0))
            return POINT_OK;
        for (int i = 0; i < banks; i++)
            distress[i] = fmin(1, distress[i] + impact_on(point, shocked, passing, i));
    }
}

static int propagate_repeatedly(Point *point, const Shocked *shocked, const double *first, double *distress) {
    const int banks = point->system->bank_count;
    double *before = zeros(point, (size_t)banks);
    for (int iteration = 0; iteration < point->value[PARAM_MAX_ITERATIONS]; iteration++) {
        bool moved = false;
        memcpy(before, distress, (size_t)banks * sizeof *before);
        for (int i = 0; i < banks; i++) {
            distress[i] = fmin(1, first[i] + impact_on(point, shocked, before, i));
            moved |= distress[i] - before[i] > point->value[PARAM_TOLERANCE];
        }
        if (!moved)
            return POINT_OK;
    }
    return POINT_NOT_CONVERGED;
}

static void report(Point *point, const Shocked *shocked, const double *first, const double *distress) {
    const int banks = point->system->bank_count;
    const double *const choices[] = {shocked->equity, shocked->assets, point->system->lent,
                                     point->by_bank[PARAM_IMPORTANCE]};
    const double *importance = choices[(int)point->value[PARAM_IMPORTANCE]], all = sum_of(importance, banks);
    double *row = point->results.row, *left = zeros(point, (size_t)banks);
    row[DEBTRANK_INITIAL_DISTRESS] = row[DEBTRANK_ADDED_DISTRESS] = row[DEBTRANK_DEFAULTS] = 0;
    for (int i = 0; i < banks; i++) {
        const double weight = all > 0 ? importance[i] / all : NAN;
        double *fields = table_fields(&point->results, TABLE_BANKS, i, DEBTRANK_BANK_FIELDS);
        row[DEBTRANK_INITIAL_DISTRESS] += weight * first[i];
        row[DEBTRANK_ADDED_DISTRESS] += weight * (distress[i] - first[i]);
        row[DEBTRANK_DEFAULTS] += distress[i] >= 1 - 1e-12;
        left[i] = shocked->equity[i] * (1 - distress[i]);
        if (fields)
            memcpy(fields, (double[]){shocked->loss[i], first[i], distress[i], weight},
                   DEBTRANK_BANK_FIELDS * sizeof *fields);
    }
    row[DEBTRANK_INITIAL_LOSS] = sum_of(shocked->loss, banks);
    row[DEBTRANK_EQUITY_LOSS_SHARE] = equity_loss_share(point, shocked, left);
}

void reference_debtrank(Point *point) {
    const int banks = point->system->bank_count;
    const Shocked shocked = apply_shock(point);
    double *first = zeros(point, (size_t)banks), *distress = zeros(point, (size_t)banks);
    for (int i = 0; i < banks; i++)
        distress[i] = first[i] = shocked.equity[i] > 0 ? clamp(shocked.loss[i] / shocked.equity[i], 0, 1) : 1;
    point->results.row[COLUMN_STATUS] = point->value[PARAM_PROPAGATION] == PROPAGATION_ONCE
                                            ? propagate_once(point, &shocked, distress)
                                            : propagate_repeatedly(point, &shocked, first, distress);
    report(point, &shocked, first, distress);
}
