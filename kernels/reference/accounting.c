/* Aldasoro, Hueser and Kok's contagion accounting. The Leontief inverse is applied by iteration, not factored. */
#include "kernels/models/accounting_columns.h"
#include "kernels/reference/reference.h"

enum { MOST_SWEEPS = 1000000 };

typedef struct {
    Point *point;
    const Sparse *cells;
    Shocked shocked;
    double equity;
    double *book, *drop, *sale, *markdown, *shrink; /* per bank */
    double *sold, *fall, *held;                     /* per market */
} Ledger;

/* One row of X diag(1/q) times a vector. */
static double pass_on(const Ledger *ledger, int i, const double *amounts) {
    const Sparse *loans = &ledger->point->system->loans;
    double sum = 0;
    for (EACH_CELL(loans, i, cell))
        sum += loans->value[cell] * quotient(amounts[loans->index[cell]], ledger->shocked.assets[loans->index[cell]]);
    return sum;
}

static double *leontief(const Ledger *ledger, const double *direct) {
    double *total = zeros(ledger->point, (size_t)ledger->cells->rows);
    bool moved = true;
    for (int sweep = 0; moved && sweep < MOST_SWEEPS; sweep++) {
        moved = false;
        for (int i = 0; i < ledger->cells->rows; i++) {
            const double next = direct[i] + pass_on(ledger, i, total);
            moved |= fabs(next - total[i]) > 1e-15 * fabs(next);
            total[i] = next;
        }
    }
    if (moved)
        ledger->point->results.row[COLUMN_STATUS] = POINT_NOT_CONVERGED;
    return total;
}

static void sell(Ledger *ledger, int i) {
    const Sparse *cells = ledger->cells;
    const double equity = ledger->point->system->banks[i].equity;
    double value = 0;
    ledger->equity += equity;
    ledger->drop[i] = ledger->shocked.credit[i];
    for (EACH_CELL(cells, i, cell)) {
        ledger->book[i] += cells->value[cell];
        value += cells->value[cell] * ledger->shocked.price[cells->index[cell]];
        ledger->drop[i] += cells->value[cell] * (1 - ledger->shocked.price[cells->index[cell]]);
    }
    ledger->sale[i] = clamp((ledger->shocked.assets[i] - equity) / equity * ledger->shocked.loss[i], 0, value);
    for (EACH_CELL(cells, i, cell)) {
        ledger->sold[cells->index[cell]] += cells->value[cell] * ledger->sale[i] / ledger->book[i];
        ledger->held[cells->index[cell]] += cells->value[cell];
    }
}

static void revalue(const Ledger *ledger, int i) {
    const Sparse *cells = ledger->cells;
    ledger->shrink[i] = ledger->book[i] + ledger->shocked.credit[i];
    for (EACH_CELL(cells, i, cell)) {
        const int m = cells->index[cell];
        const double kept = cells->value[cell] - cells->value[cell] * ledger->sale[i] / ledger->book[i];
        ledger->shrink[i] -= kept * (ledger->shocked.price[m] - ledger->fall[m]);
        ledger->markdown[i] += cells->value[cell] * ledger->fall[m];
    }
}

static void report_bank(const Ledger *ledger, int i, double after_drop, double after_shrink, double *fields) {
    const Books *system = ledger->point->system;
    const double equity = system->banks[i].equity, assets = ledger->shocked.assets[i], loss = ledger->shocked.loss[i];
    const double drop = ledger->drop[i], left = equity - loss - ledger->markdown[i];
    double inflicted = 0;
    for (EACH_CELL(ledger->cells, i, cell)) {
        const int m = ledger->cells->index[cell];
        const double sold = ledger->cells->value[cell] * ledger->sale[i] / ledger->book[i];
        inflicted += quotient(sold, ledger->sold[m]) * ledger->held[m] * ledger->fall[m];
    }
    fields[ACCOUNTING_BANK_INITIAL_LOSS] = loss;
    fields[ACCOUNTING_BANK_SOLD] = ledger->sale[i];
    fields[ACCOUNTING_BANK_DIRECT_VULNERABILITY] = loss / equity;
    fields[ACCOUNTING_BANK_INDIRECT_VULNERABILITY] = ledger->markdown[i] / equity;
    fields[ACCOUNTING_BANK_DIRECT_IMPACT] = quotient(drop, assets);
    fields[ACCOUNTING_BANK_INDIRECT_IMPACT] = quotient(after_shrink - drop, assets);
    fields[ACCOUNTING_BANK_SYSTEMICNESS] = inflicted / ledger->equity;
    fields[ACCOUNTING_BANK_ASSETS_AFTER_SHOCK] = assets - after_drop;
    fields[ACCOUNTING_BANK_IMPLIED_RECOVERY] = system->lent[i] > 0 ? 1 - (after_drop - drop) / system->lent[i] : NAN;
    fields[ACCOUNTING_BANK_EQUITY_BEFORE] = equity;
    fields[ACCOUNTING_BANK_EQUITY_AFTER] = left;
    fields[ACCOUNTING_BANK_LEVERAGE_BEFORE] = assets / equity;
    fields[ACCOUNTING_BANK_LEVERAGE_AFTER_SHOCK] = if_solvent(equity - loss, (assets - drop) / (equity - loss));
    fields[ACCOUNTING_BANK_LEVERAGE_AFTER] = if_solvent(left, (assets - ledger->shrink[i]) / left);
}

static void report_series(const Ledger *ledger, const double *term, int term_field, int sum_field) {
    const int banks = ledger->cells->rows;
    double *fields, running = 0;
    for (int round = 0; (fields = table_fields(&ledger->point->results, TABLE_ROUNDS, round, ACCOUNTING_ROUND_FIELDS));
         round++) {
        double *next = zeros(ledger->point, (size_t)banks);
        fields[term_field] = sum_of(term, banks) / ledger->equity;
        fields[sum_field] = running += fields[term_field];
        for (int i = 0; i < banks; i++)
            next[i] = pass_on(ledger, i, term);
        term = next;
    }
}

static void report(const Ledger *ledger) {
    const Results *results = &ledger->point->results;
    const int banks = ledger->cells->rows;
    const double *after_drop = leontief(ledger, ledger->drop), *after_shrink = leontief(ledger, ledger->shrink);
    const double assets = sum_of(ledger->shocked.assets, banks), drop = sum_of(ledger->drop, banks);
    double *row = results->row, *fields;
    row[ACCOUNTING_INITIAL_LOSS] = sum_of(ledger->shocked.loss, banks);
    row[ACCOUNTING_SOLD] = sum_of(ledger->sale, banks);
    row[ACCOUNTING_DIRECT_VULNERABILITY] = row[ACCOUNTING_INITIAL_LOSS] / ledger->equity;
    row[ACCOUNTING_AGGREGATE_VULNERABILITY] = sum_of(ledger->markdown, banks) / ledger->equity;
    row[ACCOUNTING_IMPACT_NETWORK] = quotient(sum_of(after_drop, banks) - drop, assets);
    row[ACCOUNTING_IMPACT_FIRE_SALE] = quotient(sum_of(ledger->shrink, banks) - drop, assets);
    row[ACCOUNTING_IMPACT_BOTH] = quotient(sum_of(after_shrink, banks) - drop, assets);
    for (int i = 0; i < banks && (fields = table_fields(results, TABLE_BANKS, i, ACCOUNTING_BANK_FIELDS)); i++)
        report_bank(ledger, i, after_drop[i], after_shrink[i], fields);
    for (int m = 0;
         m < ledger->cells->columns && (fields = table_fields(results, TABLE_ASSETS, m, ACCOUNTING_ASSET_FIELDS));
         m++) {
        fields[ACCOUNTING_ASSET_SOLD] = ledger->sold[m];
        fields[ACCOUNTING_ASSET_PRICE] = ledger->shocked.price[m] - ledger->fall[m];
    }
    report_series(ledger, ledger->drop, SERIES_SHOCK, SERIES_SHOCK_SUM);
    report_series(ledger, ledger->shrink, SERIES_FIRE_SALE, SERIES_FIRE_SALE_SUM);
}

void reference_accounting(Point *point) {
    const Sparse *cells = &point->system->securities;
    const size_t banks = (size_t)cells->rows, markets = (size_t)cells->columns;
    const double *depth = depths_at(point, true);
    Ledger ledger = {point,
                     cells,
                     apply_shock(point),
                     0,
                     zeros(point, banks),
                     zeros(point, banks),
                     zeros(point, banks),
                     zeros(point, banks),
                     zeros(point, banks),
                     zeros(point, markets),
                     zeros(point, markets),
                     zeros(point, markets)};
    point->results.row[COLUMN_STATUS] = POINT_OK;
    for (int i = 0; i < cells->rows; i++)
        sell(&ledger, i);
    for (size_t m = 0; m < markets; m++)
        ledger.fall[m] = fmin(ledger.sold[m] / depth[m], ledger.shocked.price[m]);
    for (int i = 0; i < cells->rows; i++)
        revalue(&ledger, i);
    report(&ledger);
}
