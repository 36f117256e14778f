/* What the reference models share. */
#include "kernels/reference/reference.h"

#include "host/base/report.h"

typedef struct {
    void (*model)(Point *);
    Point *point;
} Call;

static void call_model(Scope *scope, void *argument) {
    const Call *call = argument;
    call->point->scope = scope;
    call->model(call->point);
}

bool reference_run(void (*model)(Point *), Point *point) {
    Call call = {model, point};
    Outcome outcome;
    return attempt(NULL, call_model, &call, &outcome, NULL) == STATUS_OK;
}

double *zeros(Point *point, size_t count) {
    return NEW(point->scope, double, count);
}

static void apply_row(const System *system, const ShockRow *row, double rate, double *fall, double *credit,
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
            charge[i] += rate * system->banks[i].equity;
}

Shocked apply_shock(Point *point) {
    const System *system = point->system;
    const Sparse *holdings = &system->holdings;
    const size_t banks = (size_t)system->bank_count;
    double *fall = zeros(point, (size_t)system->market_count), *charge = zeros(point, banks);
    const Shocked after = {zeros(point, (size_t)system->market_count), zeros(point, banks), zeros(point, banks),
                           zeros(point, banks), zeros(point, banks)};
    for (int r = 0; r < point->scenario->count; r++) {
        const ShockRow *row = &point->scenario->rows[r];
        apply_row(system, row, point->value[PARAM_SHOCK] * row->weight, fall, after.credit, charge);
    }
    for (int m = 0; m < system->market_count; m++)
        after.price[m] = fmax(1 - fall[m], 0);
    for (int i = 0; i < system->bank_count; i++) {
        after.loss[i] = after.credit[i] + charge[i];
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
    }
    return after;
}

/* The depth at which `impact_volume` moves a price by `impact_bps`. */
static double calibrated_depth(const double *value, bool linear) {
    const double move = value[PARAM_IMPACT_BPS] / 1e4, room = 1 - value[PARAM_PRICE_FLOOR];
    return value[PARAM_IMPACT_VOLUME] / (linear ? move : -room * log1p(-move / room));
}

double *depths_at(Point *point, bool linear) {
    const System *system = point->system;
    const double *value = point->value;
    const size_t markets = (size_t)system->market_count;
    double *depth = zeros(point, markets), *sorted = zeros(point, markets), scale = value[PARAM_DEPTH];
    for (size_t m = 0; m < markets; m++) {
        const Asset *asset = &system->assets[system->market_asset[m]];
        depth[m] = asset->depth;
        if (isnan(asset->depth))
            depth[m] = value[PARAM_DEPTH_CONSTANT] * asset->adv / asset->volatility * sqrt(value[PARAM_HORIZON]);
        sorted[m] = depth[m];
    }
    if (!isnan(value[PARAM_IMPACT_BPS]) && markets) {
        sort_numbers(sorted, markets);
        scale = calibrated_depth(value, linear) / ((sorted[(markets - 1) / 2] + sorted[markets / 2]) / 2);
    }
    for (size_t m = 0; m < markets; m++)
        depth[m] *= scale;
    return depth;
}

double *table_fields(const Results *results, int table, int row, int fields) {
    if (!results->table_at[table] || (table == TABLE_ROUNDS && row >= results->recorded_rounds))
        return NULL;
    return results->row + results->table_at[table] + (size_t)row * fields;
}

double equity_loss_share(const System *system, const double *equity) {
    double left = 0, before = 0;
    for (int i = 0; i < system->bank_count; i++) {
        left += fmax(equity[i], 0);
        before += system->banks[i].equity;
    }
    return 1 - left / before;
}

double count_defaults(const System *system, const double *equity) {
    int defaults = 0;
    for (int i = 0; i < system->bank_count; i++)
        defaults += equity[i] < 0;
    return defaults;
}
