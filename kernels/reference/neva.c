/* NEVA, alone or after a cascade. */
#include "kernels/models/cascade_columns.h"
#include "kernels/models/neva_columns.h"
#include "kernels/reference/reference.h"

typedef struct {
    Point *point;
    Shocked shocked;
    double *fire_sale, *external, *start, *liabilities, *equity;
} Network;

static double uniform_value(double equity, double debt, double most, double recovery) {
    if (most == 0)
        return equity < 0 ? recovery * quotient(fmax(0, equity + debt), debt) : 1;
    const double a = fmax(0, equity), b = fmin(most, equity + debt);
    const double paid = a < b ? quotient((b - a) * (equity + debt - (a + b) / 2), most * debt) : 0;
    return 1 - fmax(0, 1 - a / most) + recovery * paid;
}

static double lognormal_cdf(double x, double assets, double spread, int sign) {
    if (x <= 0)
        return 0;
    if (spread == 0 || assets <= 0)
        return x == assets ? 0.5 : x > assets;
    return erfc(-(log(x / assets) / spread + sign * spread / 2) / sqrt(2)) / 2;
}

static double merton_value(double equity, double debt, double assets, double spread, double recovery) {
    const double barrier = assets - equity, defaults = lognormal_cdf(barrier, assets, spread, 1);
    const double paid =
        (1 + quotient(equity - assets, debt)) * (defaults - lognormal_cdf(barrier - debt, assets, spread, 1)) +
        quotient(assets, debt) *
            (lognormal_cdf(barrier, assets, spread, -1) - lognormal_cdf(barrier - debt, assets, spread, -1));
    return 1 - defaults + recovery * paid;
}

static double black_cox_value(double equity, double assets, double spread, double recovery) {
    double defaults = equity <= 0;
    if (equity > 0 && equity < assets)
        defaults = lognormal_cdf(assets - equity, assets, spread, 1) +
                   assets / (assets - equity) * lognormal_cdf(assets - equity, assets, spread, -1);
    return 1 - (1 - recovery) * defaults;
}

static double claim_value(const Network *network, int j) {
    const System *system = network->point->system;
    const double *value = network->point->value;
    const double equity = network->equity[j], assets = network->external[j], recovery = value[PARAM_RECOVERY];
    const double debt = value[PARAM_SENIORITY] == SENIORITY_EQUAL ? network->liabilities[j] : system->owed[j];
    const double swing = value[PARAM_VOLATILITY] * system->banks[j].equity;
    const double spread = quotient(swing, network->shocked.assets[j] - system->lent[j]);
    switch ((int)value[PARAM_VALUATION]) {
    case VALUATION_UNIFORM:
        return uniform_value(equity, debt, fmax(0, fmin(assets, swing)), recovery);
    case VALUATION_FURFINE:
        return equity < 0 ? recovery : 1;
    case VALUATION_MERTON:
        return merton_value(equity, debt, assets, spread, recovery);
    default:
        return black_cox_value(equity, assets, spread, recovery);
    }
}

static int find_fixed_point(const Network *network) {
    Point *point = network->point;
    const System *system = point->system;
    double *claim = zeros(point, (size_t)system->bank_count);
    for (int iteration = 0; iteration < point->value[PARAM_MAX_ITERATIONS]; iteration++) {
        bool moved = false;
        for (int j = 0; j < system->bank_count; j++)
            claim[j] = claim_value(network, j);
        for (int i = 0; i < system->bank_count; i++) {
            double equity = network->start[i];
            for (EACH_CELL(&system->loans, i, cell))
                equity -= system->loans.value[cell] * (1 - claim[system->loans.index[cell]]);
            moved |= fabs(equity - network->equity[i]) > point->value[PARAM_TOLERANCE] * system->banks[i].equity;
            network->equity[i] = equity;
        }
        if (!moved)
            return POINT_OK;
    }
    return POINT_NOT_CONVERGED;
}

static void report_bank(const Network *network, int i) {
    const Point *point = network->point;
    const double before = point->system->banks[i].equity, after = network->equity[i], owed = point->system->owed[i];
    const double first = fmin(before, network->shocked.loss[i] + network->fire_sale[i]);
    const double second = before - fmax(after, 0) - first, shortfall = fmax(0, -after),
                 loans = network->start[i] - after;
    const double creditors = point->value[PARAM_SENIORITY] == SENIORITY_EQUAL
                                 ? shortfall * (1 - quotient(owed, network->liabilities[i]))
                                 : fmax(0, shortfall - owed);
    double *row = point->results.row, *fields = table_fields(&point->results, TABLE_BANKS, i, NEVA_BANK_FIELDS);
    row[NEVA_FIRST_ROUND_LOSS] += first;
    row[NEVA_SECOND_ROUND_LOSS] += second;
    row[NEVA_CREDITOR_LOSS] += creditors;
    if (!fields)
        return;
    fields[NEVA_BANK_INITIAL_LOSS] = network->shocked.loss[i];
    fields[NEVA_BANK_FIRE_SALE_LOSS] = network->fire_sale[i];
    fields[NEVA_BANK_INTERBANK_LOSS] = loans;
    fields[NEVA_BANK_CREDITOR_LOSS] = creditors;
    fields[NEVA_BANK_FIRST_ROUND_SHARE] = first / before;
    fields[NEVA_BANK_SECOND_ROUND_SHARE] = second / before;
    fields[NEVA_BANK_EQUITY_BEFORE] = before;
    fields[NEVA_BANK_EQUITY_AFTER] = after;
    fields[NEVA_BANK_LEVERAGE_BEFORE] = network->shocked.assets[i] / before;
    fields[NEVA_BANK_LEVERAGE_AFTER] =
        if_solvent(after, (network->external[i] + point->system->lent[i] - loans) / after);
}

static void report(const Network *network) {
    const System *system = network->point->system;
    double *row = network->point->results.row;
    row[NEVA_FIRST_ROUND_LOSS] = row[NEVA_SECOND_ROUND_LOSS] = row[NEVA_CREDITOR_LOSS] = 0;
    for (int i = 0; i < system->bank_count; i++)
        report_bank(network, i);
    row[NEVA_INITIAL_LOSS] = sum_of(network->shocked.loss, system->bank_count);
    row[NEVA_TOTAL_LOSS] = row[NEVA_FIRST_ROUND_LOSS] + row[NEVA_SECOND_ROUND_LOSS] + row[NEVA_CREDITOR_LOSS];
    row[NEVA_AMPLIFICATION] =
        row[NEVA_TOTAL_LOSS] - row[NEVA_INITIAL_LOSS] - sum_of(network->fire_sale, system->bank_count);
    row[NEVA_EQUITY_LOSS_SHARE] = equity_loss_share(system, network->equity);
    row[NEVA_DEFAULTS] = count_defaults(system, network->equity);
}

void reference_neva(Point *point) {
    const System *system = point->system;
    const size_t banks = (size_t)system->bank_count;
    const Network network = {point,
                             apply_shock(point),
                             zeros(point, banks),
                             zeros(point, banks),
                             zeros(point, banks),
                             zeros(point, banks),
                             zeros(point, banks)};
    for (int i = 0; i < system->bank_count; i++) {
        const double *cascade =
            point->upstream.row ? table_fields(&point->upstream, TABLE_HANDOFF, i, HANDOFF_FIELDS) : NULL;
        double book = 0;
        for (EACH_CELL(&system->securities, i, cell))
            book += system->securities.value[cell] * network.shocked.price[system->securities.index[cell]];
        network.fire_sale[i] = cascade ? cascade[HANDOFF_LOSS] : 0;
        network.external[i] = (cascade ? cascade[HANDOFF_BOOK] : book) + network.shocked.illiquid[i] - system->lent[i];
        network.equity[i] = network.start[i] = system->banks[i].equity - network.shocked.loss[i] - network.fire_sale[i];
        network.liabilities[i] = fmax(system->owed[i], network.external[i] + system->lent[i] - network.start[i]);
    }
    point->results.row[COLUMN_STATUS] = find_fixed_point(&network);
    report(&network);
}

void reference_coupled(Point *point) {
    Point first = *point;
    first.results = point->upstream;
    reference_cascade(&first);
    reference_neva(point);
    point->results.row[COLUMN_STATUS] = fmax(point->results.row[COLUMN_STATUS], first.results.row[COLUMN_STATUS]);
}
