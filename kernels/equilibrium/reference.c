/* Breuer, Summer and Urosevic's fire-sale equilibrium. */
#include "kernels/reference/reference.h"
#include "kernels/equilibrium/columns.h"

#include <string.h>

typedef struct {
    Point *point;
    const Sparse *cells;
    Shocked shocked;
    double *book, *loss, *left, *share; /* per bank, at the latest discounts */
} Market;

static void respond(const Market *market, const double *discount) {
    const Sparse *cells = market->cells;
    for (int i = 0; i < cells->rows; i++) {
        market->book[i] = market->loss[i] = 0;
        for (EACH_CELL(cells, i, cell)) {
            const double held = cells->value[cell] * market->shocked.price[cells->index[cell]];
            market->book[i] += held * (1 - discount[cells->index[cell]]);
            market->loss[i] += held * discount[cells->index[cell]];
        }
        const double left = market->shocked.equity[i] - market->shocked.loss[i] - market->loss[i];
        const double room =
            bank_value(market->point, PARAM_MAX_LEVERAGE, i) * (1 + 1e-12) * left - market->shocked.illiquid[i];
        market->left[i] = left;
        market->share[i] = left <= 0 ? 1 : clamp(1 - room / market->book[i], 0, 1);
        if (!(market->book[i] > 0))
            market->share[i] = 0;
    }
}

static void discounts_from_sales(const Market *market, double *discount) {
    const Sparse *cells = market->cells;
    const Books *system = market->point->system;
    const double *value = market->point->value;
    memset(discount, 0, (size_t)cells->columns * sizeof *discount);
    for (int i = 0; i < cells->rows; i++)
        for (EACH_CELL(cells, i, cell))
            discount[cells->index[cell]] +=
                market->share[i] * cells->value[cell] * market->shocked.price[cells->index[cell]];
    for (int m = 0; m < cells->columns; m++)
        discount[m] = value[PARAM_KAPPA] * system->inputs.arrays[ARRAY_VOLATILITY][m] *
                      sqrt(discount[m] / (system->inputs.arrays[ARRAY_ADV][m] * value[PARAM_DEPTH] *
                                          input_at(market->point, ARRAY_DEPTH_FACTOR, m)));
}

static double distance(const double *a, const double *b, int count) {
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = fmax(largest, fabs(a[k] - b[k]));
    return largest;
}

static bool settle(const Market *market, double *discount) {
    const int markets = market->cells->columns;
    double *next = zeros(market->point, (size_t)markets);
    bool settled = false;
    for (int iteration = 0; !settled && iteration < market->point->value[PARAM_MAX_ITERATIONS]; iteration++) {
        respond(market, discount);
        discounts_from_sales(market, next);
        settled = distance(discount, next, markets) <= market->point->value[PARAM_TOLERANCE];
        memcpy(discount, next, (size_t)markets * sizeof *next);
    }
    respond(market, discount);
    return settled;
}

static void report_bound(const Market *market, int bound) {
    const Books *system = market->point->system;
    double *columns = market->point->results.row + EQUILIBRIUM_LOWER + (size_t)bound * BOUND_FIELDS;
    columns[BOUND_FIRE_SALE_LOSS] = sum_of(market->loss, system->bank_count);
    columns[BOUND_EQUITY_LOSS_SHARE] = equity_loss_share(market->point, &market->shocked, market->left);
    columns[BOUND_DEFAULTS] = count_defaults(market->point, &market->shocked, market->left, NULL);
    columns[BOUND_SELLERS] = 0;
    for (int i = 0; i < system->bank_count; i++) {
        double *fields = table_fields(&market->point->results, TABLE_BANKS, i, EQUILIBRIUM_BANK_FIELDS);
        const double assets = (1 - market->share[i]) * market->book[i] + market->shocked.illiquid[i];
        columns[BOUND_SELLERS] += market->share[i] > 0;
        if (!fields)
            continue;
        fields[EQUILIBRIUM_BANK_INITIAL_LOSS] = market->shocked.loss[i];
        fields[EQUILIBRIUM_BANK_EQUITY_BEFORE] = market->shocked.equity[i];
        fields[EQUILIBRIUM_BANK_LEVERAGE_BEFORE] =
            if_solvent(market->shocked.equity[i], market->shocked.assets[i] / market->shocked.equity[i]);
        fields += EQUILIBRIUM_BANK_LOWER + bound * BANK_BOUND_FIELDS;
        fields[BANK_BOUND_LOSS] = market->loss[i];
        fields[BANK_BOUND_SHARE_SOLD] = market->share[i];
        fields[BANK_BOUND_EQUITY] = market->left[i];
        fields[BANK_BOUND_LEVERAGE] = if_solvent(market->left[i], assets / market->left[i]);
    }
}

void reference_equilibrium(Point *point) {
    const Sparse *cells = &point->system->securities;
    const size_t banks = (size_t)cells->rows, markets = (size_t)cells->columns;
    Market market = {point, cells, apply_shock(point)};
    EACH_ZEROS(point, banks, &market.book, &market.loss, &market.left, &market.share);
    double *row = point->results.row, *largest = zeros(point, markets), *fields;
    double *discounts[BOUNDS] = {zeros(point, markets), zeros(point, markets)};
    for (size_t i = 0; i < banks; i++)
        market.share[i] = 1;
    discounts_from_sales(&market, largest);
    row[COLUMN_STATUS] = distance(largest, discounts[BOUND_LOWER], cells->columns) >= 1 ? POINT_INVALID : POINT_OK;
    if (row[COLUMN_STATUS] == POINT_INVALID)
        return;
    memcpy(discounts[BOUND_UPPER], largest, markets * sizeof *largest);
    for (int bound = 0; bound < BOUNDS; bound++) {
        if (!settle(&market, discounts[bound]))
            row[COLUMN_STATUS] = POINT_NOT_CONVERGED;
        report_bound(&market, bound);
        if (bound == BOUND_LOWER)
            report_accounts(point, &market.shocked, (Contagion){market.loss});
    }
    row[EQUILIBRIUM_INITIAL_LOSS] = sum_of(market.shocked.loss, cells->rows);
    row[EQUILIBRIUM_UNIQUE] = distance(discounts[BOUND_LOWER], discounts[BOUND_UPPER], cells->columns) < 1e-6;
    for (int m = 0;
         m < cells->columns && (fields = table_fields(&point->results, TABLE_ASSETS, m, EQUILIBRIUM_ASSET_FIELDS));
         m++) {
        fields[DISCOUNT_LOWER] = discounts[BOUND_LOWER][m];
        fields[DISCOUNT_UPPER] = discounts[BOUND_UPPER][m];
        fields[DISCOUNT_MAX] = largest[m];
        fields[DISCOUNT_SHARE_OF_MAX] = quotient(discounts[BOUND_LOWER][m], largest[m]);
    }
}
