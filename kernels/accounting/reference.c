/* Aldasoro, Hueser and Kok's contagion accounting. The Leontief inverse is applied by iteration, not factored. */
#include "kernels/reference/reference.h"
#include "kernels/accounting/columns.h"

enum { MOST_SWEEPS = 1000000 };

typedef struct {
    Point *point;
    const Sparse *cells;
    Shocked shocked;
    double equity;
    double *book, *drop, *sale, *markdown, *shrink; /* per bank */
    double *sold, *fall, *held;                     /* per market */
} Accounts;

/* One row of X diag(1/q) times a vector. */
static double pass_on(const Accounts *accounts, int i, const double *amounts) {
    const Sparse *loans = &accounts->point->system->loans;
    double sum = 0;
    for (EACH_CELL(loans, i, cell))
        sum += loans->value[cell] * quotient(amounts[loans->index[cell]], accounts->shocked.assets[loans->index[cell]]);
    return sum;
}

static double *leontief(const Accounts *accounts, const double *direct) {
    double *total = zeros(accounts->point, (size_t)accounts->cells->rows);
    bool moved = true;
    for (int sweep = 0; moved && sweep < MOST_SWEEPS; sweep++) {
        moved = false;
        for (int i = 0; i < accounts->cells->rows; i++) {
            const double next = direct[i] + pass_on(accounts, i, total);
            moved |= fabs(next - total[i]) > 1e-15 * fabs(next);
            total[i] = next;
        }
    }
    if (moved)
        accounts->point->results.row[COLUMN_STATUS] = POINT_NOT_CONVERGED;
    return total;
}

static void sell(Accounts *accounts, int i) {
    const Sparse *cells = accounts->cells;
    const double equity = accounts->point->system->equity[i];
    double value = 0;
    accounts->equity += equity;
    accounts->drop[i] = accounts->shocked.credit[i];
    for (EACH_CELL(cells, i, cell)) {
        accounts->book[i] += cells->value[cell];
        value += cells->value[cell] * accounts->shocked.price[cells->index[cell]];
        accounts->drop[i] += cells->value[cell] * (1 - accounts->shocked.price[cells->index[cell]]);
    }
    accounts->sale[i] = clamp((accounts->shocked.assets[i] - equity) / equity * accounts->shocked.loss[i], 0, value);
    for (EACH_CELL(cells, i, cell)) {
        accounts->sold[cells->index[cell]] += cells->value[cell] * accounts->sale[i] / accounts->book[i];
        accounts->held[cells->index[cell]] += cells->value[cell];
    }
}

static void revalue(const Accounts *accounts, int i) {
    const Sparse *cells = accounts->cells;
    accounts->shrink[i] = accounts->book[i] + accounts->shocked.credit[i];
    for (EACH_CELL(cells, i, cell)) {
        const int m = cells->index[cell];
        const double kept = cells->value[cell] - cells->value[cell] * accounts->sale[i] / accounts->book[i];
        accounts->shrink[i] -= kept * (accounts->shocked.price[m] - accounts->fall[m]);
        accounts->markdown[i] += cells->value[cell] * accounts->fall[m];
    }
}

static void report_bank(const Accounts *accounts, int i, double after_drop, double after_shrink, double *fields) {
    const Books *system = accounts->point->system;
    const double equity = system->equity[i], assets = accounts->shocked.assets[i], loss = accounts->shocked.loss[i];
    const double drop = accounts->drop[i], left = equity - loss - accounts->markdown[i];
    double inflicted = 0;
    for (EACH_CELL(accounts->cells, i, cell)) {
        const int m = accounts->cells->index[cell];
        const double sold = accounts->cells->value[cell] * accounts->sale[i] / accounts->book[i];
        inflicted += quotient(sold, accounts->sold[m]) * accounts->held[m] * accounts->fall[m];
    }
    report_balance(fields, &accounts->shocked, i, assets - accounts->shrink[i], left);
    fields[ACCOUNTING_BANK_SOLD] = accounts->sale[i];
    fields[ACCOUNTING_BANK_DIRECT_VULNERABILITY] = loss / equity;
    fields[ACCOUNTING_BANK_INDIRECT_VULNERABILITY] = accounts->markdown[i] / equity;
    fields[ACCOUNTING_BANK_DIRECT_IMPACT] = quotient(drop, assets);
    fields[ACCOUNTING_BANK_INDIRECT_IMPACT] = quotient(after_shrink - drop, assets);
    fields[ACCOUNTING_BANK_SYSTEMICNESS] = inflicted / accounts->equity;
    fields[ACCOUNTING_BANK_ASSETS_AFTER_SHOCK] = assets - after_drop;
    fields[ACCOUNTING_BANK_IMPLIED_RECOVERY] = system->lent[i] > 0 ? 1 - (after_drop - drop) / system->lent[i] : NAN;
    fields[ACCOUNTING_BANK_LEVERAGE_AFTER_SHOCK] = if_solvent(equity - loss, (assets - drop) / (equity - loss));
}

static void report_series(const Accounts *accounts, const double *term, int term_field, int sum_field) {
    const int banks = accounts->cells->rows;
    double *fields, running = 0;
    for (int round = 0;
         (fields = table_fields(&accounts->point->results, TABLE_ROUNDS, round, ACCOUNTING_ROUND_FIELDS)); round++) {
        double *next = zeros(accounts->point, (size_t)banks);
        fields[term_field] = sum_of(term, banks) / accounts->equity;
        fields[sum_field] = running += fields[term_field];
        for (int i = 0; i < banks; i++)
            next[i] = pass_on(accounts, i, term);
        term = next;
    }
}

static void report(const Accounts *accounts) {
    const Results *results = &accounts->point->results;
    const int banks = accounts->cells->rows;
    const double *after_drop = leontief(accounts, accounts->drop), *after_shrink = leontief(accounts, accounts->shrink);
    const double assets = sum_of(accounts->shocked.assets, banks), drop = sum_of(accounts->drop, banks);
    double *row = results->row, *fields;
    row[ACCOUNTING_INITIAL_LOSS] = sum_of(accounts->shocked.loss, banks);
    row[ACCOUNTING_SOLD] = sum_of(accounts->sale, banks);
    row[ACCOUNTING_DIRECT_VULNERABILITY] = row[ACCOUNTING_INITIAL_LOSS] / accounts->equity;
    row[ACCOUNTING_AGGREGATE_VULNERABILITY] = sum_of(accounts->markdown, banks) / accounts->equity;
    row[ACCOUNTING_IMPACT_NETWORK] = quotient(sum_of(after_drop, banks) - drop, assets);
    row[ACCOUNTING_IMPACT_FIRE_SALE] = quotient(sum_of(accounts->shrink, banks) - drop, assets);
    row[ACCOUNTING_IMPACT_BOTH] = quotient(sum_of(after_shrink, banks) - drop, assets);
    for (int i = 0; i < banks && (fields = table_fields(results, TABLE_BANKS, i, ACCOUNTING_BANK_FIELDS)); i++)
        report_bank(accounts, i, after_drop[i], after_shrink[i], fields);
    for (int m = 0; m < accounts->cells->columns && (fields = table_fields(results, TABLE_ASSETS, m, ASSET_FIELDS));
         m++) {
        fields[ASSET_SOLD] = accounts->sold[m];
        fields[ASSET_PRICE] = accounts->shocked.price[m] - accounts->fall[m];
    }
    report_series(accounts, accounts->drop, SERIES_SHOCK, SERIES_SHOCK_SUM);
    report_series(accounts, accounts->shrink, SERIES_FIRE_SALE, SERIES_FIRE_SALE_SUM);
}

void reference_accounting(Point *point) {
    const Sparse *cells = &point->system->securities;
    const size_t banks = (size_t)cells->rows, markets = (size_t)cells->columns;
    const double *depth = depths_at(point, true);
    Accounts accounts = {point, cells, apply_shock(point)};
    EACH_ZEROS(point, banks, &accounts.book, &accounts.drop, &accounts.sale, &accounts.markdown, &accounts.shrink);
    EACH_ZEROS(point, markets, &accounts.sold, &accounts.fall, &accounts.held);
    point->results.row[COLUMN_STATUS] = POINT_OK;
    for (int i = 0; i < cells->rows; i++)
        sell(&accounts, i);
    for (size_t m = 0; m < markets; m++)
        accounts.fall[m] = fmin(accounts.sold[m] / depth[m], accounts.shocked.price[m]);
    for (int i = 0; i < cells->rows; i++)
        revalue(&accounts, i);
    report(&accounts);
}
