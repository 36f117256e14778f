/* Cont and Schaanning's cascade. */
#include "kernels/cascade/reference.h"
#include "kernels/cascade/columns.h"

#include <stdlib.h>
#include <string.h>

double book_of(const Cascade *cascade, int i) {
    return sum_of(cascade->holding + cascade->cells->start[i], cascade->cells->start[i + 1] - cascade->cells->start[i]);
}

static int by_capacity(const void *a, const void *b) {
    const Candidate *left = a, *right = b;
    if (left->capacity != right->capacity)
        return left->capacity > right->capacity ? -1 : 1;
    return left->cell - right->cell;
}

/* Capacities that differ from the marginal one by rounding alone are tied with it. */
static void rank_candidates(Candidate *candidates, size_t count, double gap) {
    qsort(candidates, count, sizeof *candidates, by_capacity);
    double marginal = 0;
    for (size_t k = 0; k < count && gap > 0; k++) {
        marginal = candidates[k].capacity;
        gap -= candidates[k].relief;
    }
    for (size_t k = 0; k < count; k++)
        if (fabs(candidates[k].capacity - marginal) <= 1e-14 * marginal)
            candidates[k].capacity = marginal;
    qsort(candidates, count, sizeof *candidates, by_capacity);
}

/* Returns whether the gap could be closed. */
static bool sell_optimally(Cascade *cascade, int i, double gap, double target) {
    Candidate *candidates = cascade->candidates;
    size_t count = 0;
    for (EACH_CELL(cascade->cells, i, cell)) {
        const double held = cascade->holding[cell], delta = cascade->delta[cascade->cells->index[cell]];
        const double relief = held - (target - 1) * held * held / delta;
        if (relief > 0)
            candidates[count++] = (Candidate){cell, delta / held, relief};
    }
    rank_candidates(candidates, count, gap);
    for (size_t k = 0; k < count && gap > 0; k++) {
        cascade->share[candidates[k].cell] = fmin(1, gap / candidates[k].relief);
        gap -= candidates[k].relief;
    }
    return gap <= 0;
}

/* The share of every asset that the risk-weighted capital ratio makes a solvent bank sell. */
static double share_for_capital_ratio(const Cascade *cascade, int i, double capital) {
    const double least = bank_value(cascade->point, PARAM_MIN_CAPITAL_RATIO, i);
    double weighted = 0, rwa = input_at(cascade->point, ARRAY_RWA, i);
    if (!(least > 0))
        return 0;
    for (EACH_CELL(cascade->cells, i, cell)) {
        const double weight = input_at(cascade->point, ARRAY_RISK_WEIGHT, cascade->cells->index[cell]);
        weighted += cascade->holding[cell] * weight;
        rwa -= cascade->cells->value[cell] * weight;
    }
    rwa += weighted;
    if (!(weighted > 0 && least * rwa > capital * (1 + 1e-9)))
        return 0;
    return fmin(1, (rwa - cascade->point->value[PARAM_BUFFER] * capital / least) / weighted);
}

static double leverage_limit(const Cascade *cascade, int i) {
    const double *value = cascade->point->value, limit = bank_value(cascade->point, PARAM_MAX_LEVERAGE, i);
    const double equity = cascade->shocked.equity[i];
    if (value[PARAM_OPENING_BREACH] == BREACH_TOLERATE && equity > 0)
        return fmax(limit, cascade->shocked.assets[i] / (value[PARAM_BUFFER] * equity));
    return limit;
}

/* Step 1. Returns whether the bank sells. */
static bool choose_sale(Cascade *cascade, int i) {
    const Point *point = cascade->point;
    const double book = book_of(cascade, i), assets = book + cascade->shocked.illiquid[i] - cascade->unbooked[i];
    const double capital = cascade->capital[i] - cascade->unbooked[i], limit = leverage_limit(cascade, i);
    const double target = point->value[PARAM_BUFFER] * limit, gap = assets - target * capital;
    const double closing = bank_value(point, PARAM_FAILURE_RATIO, i);
    if (is_safe_bank(point, i))
        return false;
    if (closing > 0 && capital < closing * assets)
        cascade->closed[i] = 1;
    if (!(book > 0))
        return false;
    double share = 1;
    if (capital > 0 && !(cascade->closed[i] > 0)) {
        const bool breaches = assets > limit * capital * (1 + 1e-9);
        const bool optimal = breaches && point->value[PARAM_LIQUIDATION] == LIQUIDATION_OPTIMAL;
        if (optimal && sell_optimally(cascade, i, gap, target))
            return true;
        if (!optimal)
            share = fmax(breaches ? fmin(1, gap / book) : 0, share_for_capital_ratio(cascade, i, capital));
    }
    for (EACH_CELL(cascade->cells, i, cell))
        cascade->share[cell] = share;
    return share > 0;
}

/* A market's fall belongs to its sellers, in proportion to what they sold. */
static void attribute_losses(const Cascade *cascade, const double *quantity, const double *fall) {
    const Sparse *cells = cascade->cells;
    const double shortfall = cascade->point->value[PARAM_SHORTFALL];
    double *part = zeros(cascade->point, (size_t)cells->columns);
    for (int j = 0; j < cells->rows; j++) {
        memset(part, 0, (size_t)cells->columns * sizeof *part);
        for (EACH_CELL(cells, j, cell))
            part[cells->index[cell]] =
                quotient(cascade->share[cell] * cascade->holding[cell], quantity[cells->index[cell]]);
        const bool sells = sum_of(part, cells->columns) > 0;
        for (int i = 0; sells && i < cells->rows; i++)
            for (EACH_CELL(cells, i, cell))
                cascade->point->attribution->fire_sales[(size_t)i * cells->rows + j] +=
                    (1 - (1 - shortfall) * cascade->share[cell]) * cascade->holding[cell] * fall[cells->index[cell]] *
                    part[cells->index[cell]];
    }
}

/* After step 1. */
static void record_outcomes(const Cascade *cascade) {
    for (int i = 0; i < cascade->cells->rows; i++) {
        BankOutcome *outcome = &cascade->point->attribution->outcomes[i];
        const bool failed = has_failed(cascade->capital[i], cascade->shocked.equity[i]);
        if (!outcome->failed_in_round || !failed)
            outcome->failed_in_round = failed ? cascade->round : 0;
        if (!outcome->closed)
            outcome->closed_after_round = cascade->round;
        outcome->closed = cascade->closed[i] > 0;
    }
}

/* Steps 2 to 5. Returns the value sold. */
static double trade(Cascade *cascade) {
    const Sparse *cells = cascade->cells;
    const double shortfall = cascade->point->value[PARAM_SHORTFALL];
    double *quantity = zeros(cascade->point, (size_t)cells->columns),
           *fall = zeros(cascade->point, (size_t)cells->columns);
    for (int cell = 0; cell < sparse_cells(cells); cell++)
        quantity[cells->index[cell]] += cascade->share[cell] * cascade->holding[cell];
    for (int m = 0; m < cells->columns; m++) {
        fall[m] = price_impact(cascade->point, cascade->shocked.price[m], quantity[m], cascade->delta[m]);
        cascade->shocked.price[m] *= 1 - fall[m];
        cascade->market_sold[m] += quantity[m];
    }
    if (cascade->point->attribution && cascade->point->attribution->fire_sales)
        attribute_losses(cascade, quantity, fall);
    for (int i = 0; i < cells->rows; i++) {
        cascade->round_loss[i] = 0;
        for (EACH_CELL(cells, i, cell)) {
            const double share = cascade->share[cell], drop = fall[cells->index[cell]];
            cascade->round_loss[i] += (1 - (1 - shortfall) * share) * cascade->holding[cell] * drop;
            cascade->sold[i] += share * cascade->holding[cell];
            cascade->holding[cell] *= (1 - share) * (1 - drop);
        }
        cascade->capital[i] -= cascade->round_loss[i];
        cascade->loss[i] += cascade->round_loss[i];
    }
    return sum_of(quantity, cells->columns);
}

bool next_period(Cascade *cascade) {
    const double *value = cascade->point->value;
    if (cascade->periods_begun >= fmax(value[PARAM_PERIOD], 1))
        return false;
    if (value[PARAM_PERIOD] > 0)
        apply_period(cascade->point, &cascade->shocked, cascade->periods_begun, cascade->holding, cascade->capital,
                     cascade->closed);
    cascade->periods_begun++;
    cascade->last_round = cascade->round + (int)value[PARAM_MAX_ROUNDS];
    return true;
}

int decide_round(Cascade *cascade) {
    int sellers = 0;
    memset(cascade->share, 0, (size_t)sparse_cells(cascade->cells) * sizeof(double));
    for (int i = 0; i < cascade->cells->rows; i++)
        sellers += choose_sale(cascade, i);
    if (cascade->point->attribution)
        record_outcomes(cascade);
    cascade->cut_short |= sellers && cascade->round == cascade->last_round;
    return cascade->round < cascade->last_round ? sellers : 0;
}

void play_round(Cascade *cascade, const Results *results, int sellers) {
    void **mark = cascade->point->memory;
    const double sold = trade(cascade);
    double *fields = table_fields(results, TABLE_ROUNDS, cascade->round++, CASCADE_ROUND_FIELDS);
    if (fields) {
        fields[CASCADE_ROUND_SOLD] = sold;
        fields[CASCADE_ROUND_SELLERS] = sellers;
        fields[CASCADE_ROUND_LOSS] = sum_of(cascade->round_loss, cascade->cells->rows);
        regress_on_index(cascade->point, cascade->round_loss, fields + CASCADE_ROUND_FIT);
    }
    release_since(cascade->point, mark);
}

static void report_bank(const Cascade *cascade, const Results *results, int i) {
    const Point *point = cascade->point;
    double *fields = table_fields(results, TABLE_BANKS, i, CASCADE_BANK_FIELDS);
    if (!fields)
        return;
    report_balance(fields, &cascade->shocked, i, book_of(cascade, i) + cascade->shocked.illiquid[i],
                   cascade->capital[i]);
    fields[CASCADE_BANK_FIRE_SALE_LOSS] = cascade->loss[i];
    fields[CASCADE_BANK_INCOME] = cascade->shocked.income[i];
    fields[CASCADE_BANK_SOLD] = cascade->sold[i];
    fields[CASCADE_BANK_INDEX] =
        input_at(point, ARRAY_INDEX, (int)point->value[PARAM_REGRESSOR] * cascade->cells->rows + i);
}

void report_cascade(const Cascade *cascade, const Results *results) {
    Point *point = cascade->point;
    const int banks = cascade->cells->rows;
    double *row = results->row, *fields, fit[FIT_FIELDS];
    row[COLUMN_STATUS] = cascade->cut_short ? POINT_NOT_CONVERGED : POINT_OK;
    row[CASCADE_ROUNDS] = cascade->round;
    row[CASCADE_INCOME] = sum_of(cascade->shocked.income, banks);
    row[CASCADE_INITIAL_LOSS] = sum_of(cascade->shocked.loss, banks) + row[CASCADE_INCOME];
    row[CASCADE_FIRE_SALE_LOSS] = sum_of(cascade->loss, banks);
    row[CASCADE_SOLD] = sum_of(cascade->market_sold, cascade->cells->columns);
    row[CASCADE_EQUITY_LOSS_SHARE] = equity_loss_share(point, &cascade->shocked, cascade->capital);
    row[CASCADE_DEFAULTS] = count_defaults(point, &cascade->shocked, cascade->capital, cascade->closed);
    row[CASCADE_SELLERS] = 0;
    for (int i = 0; i < banks; i++) {
        row[CASCADE_SELLERS] += cascade->sold[i] > 0;
        report_bank(cascade, results, i);
    }
    for (int m = 0; m < cascade->cells->columns && (fields = table_fields(results, TABLE_ASSETS, m, ASSET_FIELDS));
         m++) {
        fields[ASSET_SOLD] = cascade->market_sold[m];
        fields[ASSET_PRICE] = cascade->shocked.price[m];
    }
    regress_on_index(point, cascade->loss, fit);
    memcpy(row + CASCADE_FIT, fit, (FIT_N + 1) * sizeof *fit);
    if ((fields = table_fields(results, TABLE_FIT, 0, FIT_FIELDS)) != NULL)
        memcpy(fields, fit, sizeof fit);
    if ((fields = table_fields(results, TABLE_MOMENTS, 0, MOMENTS_FIELDS)) != NULL)
        cross_products(point, cascade->loss, fields);
}

Cascade open_cascade(Point *point) {
    const Sparse *cells = &point->system->securities;
    const size_t banks = (size_t)cells->rows, markets = (size_t)cells->columns, count = (size_t)sparse_cells(cells);
    const bool linear = point->value[PARAM_IMPACT] == IMPACT_LINEAR;
    Cascade cascade = {point, cells, linear, apply_shock(point), depths_at(point, linear), zeros(point, markets)};
    cascade.candidates = (Candidate *)zeros(point, markets * sizeof(Candidate) / sizeof(double));
    EACH_ZEROS(point, count, &cascade.holding, &cascade.share);
    EACH_ZEROS(point, banks, &cascade.capital, &cascade.loss, &cascade.round_loss, &cascade.sold, &cascade.closed,
               &cascade.unbooked);
    for (size_t m = 0; m < markets && !linear; m++)
        cascade.delta[m] *= 1 - point->value[PARAM_PRICE_FLOOR];
    for (size_t cell = 0; cell < count; cell++)
        cascade.holding[cell] = cells->value[cell] * cascade.shocked.price[cells->index[cell]];
    for (size_t i = 0; i < banks; i++)
        cascade.capital[i] = cascade.shocked.equity[i] - cascade.shocked.loss[i];
    return cascade;
}

void reference_cascade(Point *point) {
    Cascade cascade = open_cascade(point);
    while (next_period(&cascade))
        for (int sellers; (sellers = decide_round(&cascade)) != 0;)
            play_round(&cascade, &point->results, sellers);
    report_cascade(&cascade, &point->results);
    report_accounts(point, &cascade.shocked, (Contagion){cascade.loss, .closed = cascade.closed});
}
