/* NEVA, alone or after a cascade. */
#include "kernels/neva/reference.h"

#include "kernels/neva/columns.h"

static double uniform_value(double equity, double debt, double most, double recovery, bool failed) {
    if (most == 0)
        return failed ? recovery * quotient(clamp(equity + debt, 0, debt), debt) : 1;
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
    /* Where external assets have become negative, the formula would have a creditor pay in. */
    return 1 - defaults + recovery * fmax(0, paid);
}

static double black_cox_value(double equity, double assets, double spread, double recovery) {
    double defaults = equity <= 0;
    if (equity > 0 && equity < assets)
        defaults = lognormal_cdf(assets - equity, assets, spread, 1) +
                   assets / (assets - equity) * lognormal_cdf(assets - equity, assets, spread, -1);
    return 1 - (1 - recovery) * defaults;
}

static double claim_value(const Network *network, int j) {
    const Books *system = network->point->system;
    const double *value = network->point->value;
    const double equity = network->equity[j], assets = network->external[j],
                 recovery = bank_value(network->point, PARAM_RECOVERY, j);
    const double received = system->lent[j] - (network->start[j] - equity);
    const bool failed = has_failed(equity, network->shocked.equity[j]);
    const double debt = value[PARAM_SENIORITY] == SENIORITY_EQUAL ? network->liabilities[j] : system->owed[j];
    const double swing = bank_value(network->point, PARAM_VOLATILITY, j) * network->shocked.equity[j];
    const double spread = quotient(swing, network->shocked.assets[j] - system->lent[j]);
    switch ((int)value[PARAM_VALUATION]) {
    case VALUATION_UNIFORM:
        return uniform_value(equity, debt, fmax(0, fmin(assets, swing)), recovery, failed);
    case VALUATION_FURFINE:
        return failed ? recovery : 1;
    case VALUATION_ROGERS_VERAART:
        return failed ? clamp(quotient(recovery * assets + value[PARAM_INTERBANK_RECOVERY] * received -
                                           (network->liabilities[j] - debt),
                                       debt),
                              0, 1)
                      : 1;
    case VALUATION_MERTON:
        return merton_value(equity, debt, assets, spread, recovery);
    default:
        return black_cox_value(equity, assets, spread, recovery);
    }
}

static void record_outcomes(const Network *network, int iteration) {
    Attribution *attribution = network->point->attribution;
    attribution->loans = network->point->system->loans;
    for (int i = 0; i < attribution->loans.rows; i++) {
        BankOutcome *outcome = &attribution->outcomes[i];
        outcome->claim = network->claim[i];
        if (iteration == 1 || !outcome->failed_in_iteration)
            outcome->failed_in_iteration = has_failed(network->equity[i], network->shocked.equity[i]) ? iteration : 0;
    }
}

static int find_fixed_point(const Network *network) {
    Point *point = network->point;
    const Books *system = point->system;
    double *claim = network->claim;
    for (int iteration = 0; iteration < point->value[PARAM_MAX_ITERATIONS]; iteration++) {
        bool moved = false;
        for (int j = 0; j < system->bank_count; j++)
            claim[j] = is_safe_bank(point, j) ? 1 : claim_value(network, j);
        for (int i = 0; i < system->bank_count; i++) {
            double equity = network->start[i];
            for (EACH_CELL(&system->loans, i, cell))
                equity -= system->loans.value[cell] * (1 - claim[system->loans.index[cell]]);
            const double scale =
                network->shocked.equity[i] > 0 ? network->shocked.equity[i] : network->shocked.assets[i];
            moved |= fabs(equity - network->equity[i]) > point->value[PARAM_TOLERANCE] * scale;
            network->equity[i] = equity;
        }
        if (point->attribution)
            record_outcomes(network, iteration + 1);
        if (!moved)
            return POINT_OK;
    }
    return POINT_NOT_CONVERGED;
}

static void report_bank(const Network *network, int i) {
    const Point *point = network->point;
    const double before = network->shocked.equity[i], after = network->equity[i], owed = point->system->owed[i];
    const double first = fmin(before, network->shocked.loss[i] + network->fire_sale[i]);
    const double loans = network->start[i] - after, second = fmin(before - first, loans), shortfall = fmax(0, -after);
    const double creditors = point->value[PARAM_SENIORITY] == SENIORITY_EQUAL
                                 ? shortfall * (1 - quotient(owed, network->liabilities[i]))
                                 : fmax(0, shortfall - owed);
    double *row = point->results.row, *fields = table_fields(&point->results, TABLE_BANKS, i, NEVA_BANK_FIELDS);
    row[NEVA_FIRST_ROUND_LOSS] += first;
    row[NEVA_SECOND_ROUND_LOSS] += second;
    row[NEVA_CREDITOR_LOSS] += creditors;
    if (!fields)
        return;
    report_balance(fields, &network->shocked, i, network->external[i] + point->system->lent[i] - loans, after);
    fields[NEVA_BANK_FIRE_SALE_LOSS] = network->fire_sale[i];
    fields[NEVA_BANK_INCOME] = network->shocked.income[i];
    fields[NEVA_BANK_INTERBANK_LOSS] = loans;
    fields[NEVA_BANK_CREDITOR_LOSS] = creditors;
    fields[NEVA_BANK_FIRST_ROUND_SHARE] = quotient(first, before);
    fields[NEVA_BANK_SECOND_ROUND_SHARE] = quotient(second, before);
}

void report_network(const Network *network) {
    const Books *system = network->point->system;
    const double net_loss = sum_of(network->shocked.loss, system->bank_count);
    double *row = network->point->results.row, *interbank = zeros(network->point, (size_t)system->bank_count);
    row[NEVA_FIRST_ROUND_LOSS] = row[NEVA_SECOND_ROUND_LOSS] = row[NEVA_CREDITOR_LOSS] = 0;
    for (int i = 0; i < system->bank_count; i++) {
        interbank[i] = network->start[i] - network->equity[i];
        report_bank(network, i);
    }
    row[NEVA_INCOME] = sum_of(network->shocked.income, system->bank_count);
    row[NEVA_INITIAL_LOSS] = net_loss + row[NEVA_INCOME];
    row[NEVA_TOTAL_LOSS] = row[NEVA_FIRST_ROUND_LOSS] + row[NEVA_SECOND_ROUND_LOSS] + row[NEVA_CREDITOR_LOSS];
    row[NEVA_AMPLIFICATION] = row[NEVA_TOTAL_LOSS] - net_loss - sum_of(network->fire_sale, system->bank_count);
    row[NEVA_EQUITY_LOSS_SHARE] = equity_loss_share(network->point, &network->shocked, network->equity);
    row[NEVA_DEFAULTS] = count_defaults(network->point, &network->shocked, network->equity, network->closed);
    report_accounts(network->point, &network->shocked,
                    (Contagion){network->fire_sale, interbank, .closed = network->closed});
}

Network open_network(Point *point, Shocked shocked) {
    Network network = {point, shocked};
    EACH_ZEROS(point, (size_t)point->system->bank_count, &network.fire_sale, &network.external, &network.start,
               &network.liabilities, &network.equity, &network.claim);
    return network;
}

int solve_network(const Network *network, const Cascade *cascade) {
    const Books *system = network->point->system;
    for (int i = 0; i < system->bank_count; i++) {
        double book = 0;
        for (EACH_CELL(&system->securities, i, cell))
            book += system->securities.value[cell] * network->shocked.price[system->securities.index[cell]];
        network->fire_sale[i] = cascade ? cascade->loss[i] : 0;
        network->external[i] = (cascade ? book_of(cascade, i) : book) + network->shocked.illiquid[i] - system->lent[i];
        network->equity[i] = network->start[i] =
            network->shocked.equity[i] - network->shocked.loss[i] - network->fire_sale[i];
        network->liabilities[i] = fmax(system->owed[i], network->external[i] + system->lent[i] - network->start[i]);
    }
    return find_fixed_point(network);
}

static void follow_path(Point *point, const Shocked *shocked) {
    const Sparse *cells = &point->system->securities;
    double *holding = zeros(point, (size_t)sparse_cells(cells)), *capital = zeros(point, (size_t)cells->rows);
    for (int cell = 0; cell < sparse_cells(cells); cell++)
        holding[cell] = cells->value[cell];
    for (int i = 0; i < cells->rows; i++)
        capital[i] = shocked->equity[i] - shocked->loss[i];
    for (int period = 0; period < point->value[PARAM_PERIOD]; period++)
        apply_period(point, shocked, period, holding, capital, NULL);
}

void reference_neva(Point *point) {
    const Network network = open_network(point, apply_shock(point));
    if (point->value[PARAM_PERIOD] > 0)
        follow_path(point, &network.shocked);
    point->results.row[COLUMN_STATUS] = solve_network(&network, NULL);
    report_network(&network);
}
