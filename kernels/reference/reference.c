/* What the reference models share. */
#include "kernels/reference/reference.h"

#include <stdlib.h>

/* Each block starts with a pointer to the one before. */
double *zeros(Point *point, size_t count) {
    double *numbers = calloc(count + 2, sizeof *numbers);
    void **block = (void **)numbers;
    if (!block)
        longjmp(*point->escape, 1);
    *block = point->memory;
    point->memory = block;
    return numbers + 2;
}

void zeros_at(Point *point, size_t count, double **const *places) {
    for (; *places; places++)
        **places = zeros(point, count);
}

void release_since(Point *point, void **mark) {
    while (point->memory != mark) {
        void **block = point->memory;
        point->memory = *block;
        free(block);
    }
}

bool reference_run(void (*model)(Point *), Point *point) {
    jmp_buf escape;
    point->escape = &escape;
    point->memory = NULL;
    if (setjmp(escape)) {
        release_since(point, NULL);
        return false;
    }
    model(point);
    release_since(point, NULL);
    return true;
}

static void apply_row(const Books *system, const ShockRow *row, double rate, double *fall, double *credit,
                      double *charge) {
    if (row->kind == SHOCK_PRICE) {
        fall[system->asset_market[row->asset]] += rate;
        return;
    }
    const int first = row->bank == EVERY_BANK ? 0 : row->bank;
    for (int i = first; i < (row->bank == EVERY_BANK ? system->bank_count : first + 1); i++)
        if (row->kind == SHOCK_CREDIT)
            credit[i] += rate * sparse_at(&system->holdings, i, row->asset);
        else
            charge[i] += rate;
}

/* Sets E0, and adds to the loss the charge and what the bank was short before the shock. */
static void take_charge(const Point *point, const Shocked *after, int i, double rate) {
    const double stated = point->system->equity[i] + bank_value(point, PARAM_EXTRA_CAPITAL, i) * after->assets[i] +
                          (point->capital ? point->capital[i] : 0);
    after->equity[i] = fmax(stated, 0);
    after->loss[i] += rate * after->equity[i] + fmax(-stated, 0);
}

Shocked apply_shock(Point *point) {
    const Books *system = point->system;
    const Sparse *holdings = &system->holdings;
    const size_t banks = (size_t)system->bank_count;
    double *fall = zeros(point, (size_t)system->market_count), *charge = zeros(point, banks);
    Shocked after = {zeros(point, (size_t)system->market_count)};
    EACH_ZEROS(point, banks, &after.loss, &after.credit, &after.illiquid, &after.assets, &after.equity, &after.income);
    for (int part = 0; part < point->part_count && point->value[PARAM_PERIOD] == 0; part++) {
        const Scenario *scenario = &point->scenarios[part];
        const double shock = point->value[PARAM_SHOCK] * (point->weights ? point->weights[part] : 1);
        for (int r = 0; r < scenario->count; r++)
            apply_row(system, &scenario->rows[r], shock * scenario->rows[r].weight, fall, after.credit, charge);
    }
    for (int m = 0; m < system->market_count; m++)
        after.price[m] = fmax(1 - fall[m], 0);
    for (int i = 0; i < system->bank_count; i++) {
        after.loss[i] = after.credit[i];
        after.illiquid[i] = system->lent[i] - after.credit[i];
        after.assets[i] = system->lent[i];
        for (EACH_CELL(holdings, i, cell)) {
            const int market = system->asset_market[holdings->index[cell]];
            after.assets[i] += holdings->value[cell];
            if (market >= 0)
                after.loss[i] += holdings->value[cell] * fall[market];
            else
                after.illiquid[i] += holdings->value[cell];
        }
        take_charge(point, &after, i, charge[i]);
    }
    return after;
}

void apply_period(Point *point, const Shocked *shocked, int period, double *holding, double *capital,
                  const double *closed) {
    const Books *system = point->system;
    const Scenario *scenario = &point->scenarios[period];
    double *fall = zeros(point, (size_t)system->market_count), *credit, *charge;
    EACH_ZEROS(point, (size_t)system->bank_count, &credit, &charge);
    for (int r = 0; r < scenario->count; r++)
        apply_row(system, &scenario->rows[r], point->value[PARAM_SHOCK] * scenario->rows[r].weight, fall, credit,
                  charge);
    for (int m = 0; m < system->market_count; m++)
        shocked->price[m] *= 1 - (fall[m] = fmin(fall[m], 1));
    for (int i = 0; i < system->bank_count; i++) {
        const double earned = capital[i] > 0 && !(closed && closed[i] > 0) ? input_at(point, ARRAY_INCOME, i) : 0;
        double hit = credit[i] + charge[i] * shocked->equity[i] - earned;
        for (EACH_CELL(&system->securities, i, cell)) {
            hit += holding[cell] * fall[system->securities.index[cell]];
            holding[cell] *= 1 - fall[system->securities.index[cell]];
        }
        capital[i] -= hit;
        shocked->loss[i] += hit;
        shocked->income[i] += earned;
        shocked->illiquid[i] += earned - credit[i];
    }
}

/* The depth at which `impact_volume` moves a price by `impact_bps`. */
static double calibrated_depth(const double *value, bool linear) {
    const double move = value[PARAM_IMPACT_BPS] / 1e4, room = 1 - value[PARAM_PRICE_FLOOR];
    return value[PARAM_IMPACT_VOLUME] / (linear ? move : -room * log1p(-move / room));
}

static double *unscaled_depths(Point *point) {
    const Books *system = point->system;
    const double *value = point->value;
    const int markets = system->market_count, rule = (int)value[PARAM_DEPTH_RULE];
    double *depth = zeros(point, (size_t)markets), *held = zeros(point, (size_t)markets);
    for (int cell = 0; cell < sparse_cells(&system->securities); cell++)
        held[system->securities.index[cell]] += system->securities.value[cell];
    for (int m = 0; m < markets; m++)
        held[m] = held[m] > 0 ? held[m] : 1;
    const double mean = sum_of(held, markets) / markets;
    for (int m = 0; m < markets; m++) {
        depth[m] = input_at(point, ARRAY_DEPTH, m);
        if (isnan(depth[m]))
            depth[m] = value[PARAM_DEPTH_CONSTANT] * input_at(point, ARRAY_ADV, m) /
                       input_at(point, ARRAY_VOLATILITY, m) * sqrt(value[PARAM_HORIZON]);
        if (rule != DEPTH_RULE_GIVEN)
            depth[m] = rule == DEPTH_RULE_HOLDINGS ? held[m] : mean;
    }
    return depth;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double *depths_at(Point *point, bool linear) {
    const double *value = point->value;
    const size_t markets = (size_t)point->system->market_count;
    double *depth = unscaled_depths(point), *sorted = unscaled_depths(point), scale = value[PARAM_DEPTH];
    if (!isnan(value[PARAM_IMPACT_BPS]) && markets) {
        qsort(sorted, markets, sizeof *sorted, compare_numbers);
        scale = calibrated_depth(value, linear) / ((sorted[(markets - 1) / 2] + sorted[markets / 2]) / 2);
    }
    for (size_t m = 0; m < markets; m++)
        depth[m] *= scale * input_at(point, ARRAY_DEPTH_FACTOR, (int)m);
    return depth;
}

double price_impact(const Point *point, double price, double quantity, double depth) {
    const double impact = point->value[PARAM_IMPACT], floor = point->value[PARAM_PRICE_FLOOR];
    if (impact == IMPACT_LINEAR)
        return fmin(1, quantity / depth);
    return impact == IMPACT_EXPONENTIAL && price > floor ? (1 - floor / price) * -expm1(-quantity / depth) : 0;
}

double *table_fields(const Results *results, int table, int row, int fields) {
    if (!results->table_at[table] || (table == TABLE_ROUNDS && row >= results->recorded_rounds))
        return NULL;
    return results->row + results->table_at[table] + (size_t)row * fields;
}

void report_balance(double *fields, const Shocked *shocked, int i, double assets, double equity) {
    fields[BANK_INITIAL_LOSS] = shocked->loss[i] + shocked->income[i];
    fields[BANK_EQUITY_BEFORE] = shocked->equity[i];
    fields[BANK_LEVERAGE_BEFORE] = if_solvent(shocked->equity[i], shocked->assets[i] / shocked->equity[i]);
    fields[BANK_EQUITY_AFTER] = equity;
    fields[BANK_LEVERAGE_AFTER] = if_solvent(equity, assets / equity);
}

double equity_loss_share(const Point *point, const Shocked *shocked, const double *equity) {
    double left = 0;
    for (int i = 0; i < point->system->bank_count; i++)
        left += fmax(equity[i], 0);
    const double before = sum_of(shocked->equity, point->system->bank_count);
    return before > 0 ? 1 - left / before : NAN;
}

double count_defaults(const Point *point, const Shocked *shocked, const double *equity, const double *closed) {
    int defaults = 0;
    for (int i = 0; i < point->system->bank_count; i++)
        defaults += has_failed(equity[i], shocked->equity[i]) || (closed && closed[i] > 0);
    return defaults;
}
