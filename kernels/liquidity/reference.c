/* Rates, runs and funds. */
#include "kernels/reference/reference.h"
#include "kernels/liquidity/columns.h"

#include <string.h>

/* One bank in one step. */
typedef struct {
    double amount[AMOUNTS];
    double lost, held, in_loans, loans, marked, run, equity;
    double sells, sells_at_cost, sells_loans;
    bool fails;
} Bank;

typedef struct {
    Point *point;
    const Books *system;
    const Sparse *at_market, *at_cost, *margined;
    Shocked shocked; /* with the rise in rates */
    double *in_loans, *loans, *depth;
    double *discount, *failed; /* the state */
    double *sold, *owed_to_failed;
    Bank *banks;
} Crisis;

static double plus(double x) {
    return fmax(x, 0);
}

static double share(double need, double have) {
    return have > 0 ? fmin(1, need / have) : need > 0;
}

static double worth(const Point *point, int asset) {
    return exp(-input_at(point, ARRAY_DURATION, asset) * point->value[PARAM_RATE_SHIFT]);
}

/* apply_shock marks all securities to market, at prices that know nothing of rates. */
static void raise_rates(Crisis *crisis, int i) {
    const Point *point = crisis->point;
    const Sparse *holdings = &crisis->system->holdings;
    double loans = 0, in_loans = 0;
    for (EACH_CELL(holdings, i, cell)) {
        const int asset = holdings->index[cell], m = crisis->system->asset_market[asset];
        if (m >= 0) {
            const double price = crisis->shocked.price[m];
            crisis->shocked.loss[i] += sparse_at(crisis->at_market, i, m) * (1 - price * worth(point, asset)) -
                                       holdings->value[cell] * (1 - price);
        } else {
            loans += holdings->value[cell];
            in_loans += holdings->value[cell] * (1 - worth(point, asset));
        }
    }
    crisis->in_loans[i] = plus(in_loans);
    crisis->loans[i] = plus(loans - input_at(point, ARRAY_CASH, i) - crisis->shocked.credit[i] - plus(in_loans));
}

/* A bank's row of a matrix: at opening prices, after the shock, now, and as collateral. */
typedef struct {
    double opening, shocked, now, fall, line;
} Position;

static Position position_in(const Crisis *crisis, const Sparse *matrix, int i) {
    Position sum = {0};
    for (EACH_CELL(matrix, i, cell)) {
        const int m = matrix->index[cell];
        const double shocked = matrix->value[cell] * crisis->shocked.price[m],
                     now = shocked * (1 - crisis->discount[m]);
        sum.opening += matrix->value[cell];
        sum.shocked += shocked;
        sum.now += now;
        sum.fall += shocked * crisis->discount[m];
        sum.line += now * bank_value(crisis->point, PARAM_ADVANCE_RATE, m);
    }
    return sum;
}

static void count_losses(const Crisis *crisis, int i, Position marked, Position at_cost, Bank *bank) {
    const Sparse *loans = &crisis->system->loans;
    bank->amount[AMOUNT_INITIAL_LOSS] = crisis->shocked.loss[i];
    bank->amount[AMOUNT_FIRE_SALE_LOSS] = marked.fall;
    for (EACH_CELL(loans, i, cell))
        bank->amount[AMOUNT_INTERBANK_LOSS] += loans->value[cell] * crisis->failed[loans->index[cell]] *
                                               (1 - bank_value(crisis->point, PARAM_RECOVERY, loans->index[cell]));
    bank->lost = sum_of(bank->amount, AMOUNT_INTERBANK_LOSS + 1);
    bank->held = plus(input_at(crisis->point, ARRAY_UNREALISED, i) + at_cost.opening - at_cost.now);
    bank->in_loans = crisis->in_loans[i];
    bank->loans = crisis->loans[i];
    bank->marked = crisis->shocked.equity[i] - bank->lost - bank->held - bank->in_loans;
}

static void count_outflow(const Crisis *crisis, int i, Bank *bank) {
    const Point *point = crisis->point;
    const Position margined = position_in(crisis, crisis->margined, i);
    const bool weak =
        crisis->failed[i] > 0 || bank->marked < bank_value(point, PARAM_RUN_TRIGGER, i) * crisis->shocked.assets[i];
    bank->run = fmax(bank_value(point, PARAM_RUN, i), weak ? bank_value(point, PARAM_STRESSED_RUN, i) : 0);
    bank->amount[AMOUNT_OUTFLOW] = bank->run * input_at(point, ARRAY_RUNNABLE, i) + input_at(point, ARRAY_OUTFLOW, i) +
                                   plus(margined.opening - margined.now) +
                                   bank_value(point, PARAM_WITHDRAWAL, i) * crisis->owed_to_failed[i];
}

static double share_for_limit(const Crisis *crisis, int i, Position marked, double lost) {
    const double limit = bank_value(crisis->point, PARAM_MAX_LEVERAGE, i), left = crisis->shocked.equity[i] - lost;
    const double assets = crisis->shocked.assets[i] - marked.opening - crisis->shocked.credit[i] + marked.now;
    if (isnan(limit))
        return 0;
    return left <= 0 ? 1 : share(plus(assets - limit * (1 + 1e-12) * left), marked.now);
}

static void pay(const Crisis *crisis, int i, Position marked, Position at_cost, Bank *bank) {
    const Point *point = crisis->point;
    const double saleable = bank_value(point, PARAM_SALEABLE, i);
    const double need = plus(bank->amount[AMOUNT_OUTFLOW] - input_at(point, ARRAY_CASH, i));
    const double from_market = marked.now - marked.line, from_cost = at_cost.now - at_cost.line,
                 from_loans = saleable * (1 - bank_value(point, PARAM_LOAN_DISCOUNT, i)) * bank->loans;
    const double after_borrowing = plus(need - marked.line - at_cost.line),
                 after_market = plus(after_borrowing - from_market), after_cost = plus(after_market - from_cost);
    const double redeemed = share(plus(input_at(point, ARRAY_FLOW_SENSITIVITY, i) * bank->lost), marked.opening);
    bank->sells = fmax(fmin(1, share(after_borrowing, from_market) + redeemed),
                       fmax(share_for_limit(crisis, i, marked, bank->lost), crisis->failed[i]));
    bank->sells_at_cost = share(after_market, from_cost);
    bank->sells_loans = saleable * share(after_cost, from_loans);
    bank->amount[AMOUNT_GAP] = plus(after_cost - from_loans);
    bank->amount[AMOUNT_BORROWED] =
        fmin(need, (1 - bank->sells) * marked.line + (1 - bank->sells_at_cost) * at_cost.line);
    bank->amount[AMOUNT_SOLD] = bank->sells * marked.shocked + bank->sells_at_cost * at_cost.shocked;
}

static Bank respond(const Crisis *crisis, int i) {
    const Point *point = crisis->point;
    const Position marked = position_in(crisis, crisis->at_market, i),
                   at_cost = position_in(crisis, crisis->at_cost, i);
    Bank bank = {0};
    count_losses(crisis, i, marked, at_cost, &bank);
    count_outflow(crisis, i, &bank);
    pay(crisis, i, marked, at_cost, &bank);
    bank.amount[AMOUNT_HIDDEN_LOSS] = (1 - point->value[PARAM_RECOGNITION]) *
                                      ((1 - bank.sells_at_cost) * bank.held + (1 - bank.sells_loans) * bank.in_loans);
    bank.amount[AMOUNT_REALISED_LOSS] = plus(bank.held + bank.in_loans - bank.amount[AMOUNT_HIDDEN_LOSS]) +
                                        bank_value(point, PARAM_LOAN_DISCOUNT, i) * bank.sells_loans * bank.loans;
    bank.equity = crisis->shocked.equity[i] - bank.lost - bank.amount[AMOUNT_REALISED_LOSS];
    bank.fails = has_failed(bank.equity, crisis->shocked.equity[i]) ||
                 bank.amount[AMOUNT_GAP] > 1e-12 * crisis->shocked.assets[i];
    return bank;
}

/* Adds what a bank sells of each market to `sold`. */
static void add_sales(const Crisis *crisis, int i, double sells, double sells_at_cost, double *sold) {
    const Sparse *marked = crisis->at_market, *at_cost = crisis->at_cost;
    for (EACH_CELL(marked, i, cell))
        sold[marked->index[cell]] += sells * marked->value[cell] * crisis->shocked.price[marked->index[cell]];
    for (EACH_CELL(at_cost, i, cell))
        sold[at_cost->index[cell]] +=
            sells_at_cost * at_cost->value[cell] * crisis->shocked.price[at_cost->index[cell]];
}

static double discount_from_sales(const Crisis *crisis, int m) {
    const double *value = crisis->point->value;
    const double depth = crisis->depth[m] * (value[PARAM_IMPACT] == IMPACT_LINEAR ? 1 : 1 - value[PARAM_PRICE_FLOOR]);
    return price_impact(crisis->point, crisis->shocked.price[m], crisis->sold[m], depth);
}

/* Leaves the state as it was, and returns whether the step would change it, or has changed some bank's run. */
static bool take_step(const Crisis *crisis, int step) {
    const Sparse *loans = &crisis->system->loans;
    const int banks = crisis->system->bank_count, markets = crisis->system->market_count;
    bool changed = false;
    memset(crisis->owed_to_failed, 0, (size_t)banks * sizeof(double));
    memset(crisis->sold, 0, (size_t)markets * sizeof(double));
    for (int lender = 0; lender < banks; lender++)
        for (EACH_CELL(loans, lender, cell))
            crisis->owed_to_failed[loans->index[cell]] += loans->value[cell] * crisis->failed[lender];
    for (int i = 0; i < banks; i++) {
        const Bank bank = respond(crisis, i);
        changed |= bank.fails != (crisis->failed[i] > 0) || (step > 1 && bank.run != crisis->banks[i].run);
        crisis->banks[i] = bank;
        add_sales(crisis, i, bank.sells, bank.sells_at_cost, crisis->sold);
        if (crisis->point->attribution && !(crisis->failed[i] > 0))
            crisis->point->attribution->outcomes[i].failed_in_step = bank.fails ? step : 0;
    }
    for (int m = 0; m < markets; m++)
        changed |= fabs(discount_from_sales(crisis, m) - crisis->discount[m]) > crisis->point->value[PARAM_TOLERANCE];
    return changed;
}

/* From everybody failed and everything sold, if `worst`; otherwise from calm. */
static bool settle(const Crisis *crisis, bool worst) {
    memset(crisis->sold, 0, (size_t)crisis->system->market_count * sizeof(double));
    for (int i = 0; i < crisis->system->bank_count; i++) {
        crisis->banks[i].fails = worst;
        add_sales(crisis, i, worst, worst, crisis->sold);
    }
    for (int step = 1; step <= crisis->point->value[PARAM_MAX_ITERATIONS]; step++) {
        for (int i = 0; i < crisis->system->bank_count; i++)
            crisis->failed[i] = crisis->banks[i].fails;
        for (int m = 0; m < crisis->system->market_count; m++)
            crisis->discount[m] = discount_from_sales(crisis, m);
        if (!take_step(crisis, step))
            return true;
    }
    return false;
}

/* `at_bank` is the field of each bank's equity, and `flag` that of its failure. */
static void report_failures(const Crisis *crisis, int defaults, int loss_share, int at_bank, int flag) {
    Point *point = crisis->point;
    double *equity = zeros(point, (size_t)crisis->system->bank_count), *fields;
    point->results.row[defaults] = 0;
    for (int i = 0; i < crisis->system->bank_count; i++) {
        point->results.row[defaults] += crisis->banks[i].fails;
        equity[i] = crisis->banks[i].equity;
        if ((fields = table_fields(&point->results, TABLE_BANKS, i, LIQUIDITY_BANK_FIELDS)) != NULL) {
            fields[at_bank] = equity[i];
            fields[flag] = crisis->banks[i].fails;
        }
    }
    point->results.row[loss_share] = equity_loss_share(point, &crisis->shocked, equity);
}

static int cause_of(const Bank *bank, double equity) {
    if (!bank->fails || !(equity > 0))
        return bank->fails ? FAILED_AT_START : FAILED_NOT;
    for (int losses = 1; losses <= AMOUNT_REALISED_LOSS + 1; losses++)
        if (has_failed(equity - sum_of(bank->amount, losses), equity))
            return CHANNEL_INITIAL + losses - 1;
    return FAILED_ILLIQUID;
}

static void report_banks(const Crisis *crisis) {
    Point *point = crisis->point;
    double *row = point->results.row, *fire_sale, *interbank, *realised, *illiquid, *fields;
    EACH_ZEROS(point, (size_t)crisis->system->bank_count, &fire_sale, &interbank, &realised, &illiquid);
    memset(row + LIQUIDITY_AMOUNTS, 0, AMOUNTS * sizeof *row);
    for (int i = 0; i < crisis->system->bank_count; i++) {
        const Bank *bank = &crisis->banks[i];
        for (int k = 0; k < AMOUNTS; k++)
            row[LIQUIDITY_AMOUNTS + k] += bank->amount[k];
        fire_sale[i] = bank->amount[AMOUNT_FIRE_SALE_LOSS];
        interbank[i] = bank->amount[AMOUNT_INTERBANK_LOSS];
        realised[i] = bank->amount[AMOUNT_REALISED_LOSS];
        illiquid[i] = bank->fails && !has_failed(bank->equity, crisis->shocked.equity[i]);
        if ((fields = table_fields(&point->results, TABLE_BANKS, i, LIQUIDITY_BANK_FIELDS)) == NULL)
            continue;
        memcpy(fields, bank->amount, sizeof bank->amount);
        fields[LIQUIDITY_BANK_EQUITY_BEFORE] = crisis->shocked.equity[i];
        fields[LIQUIDITY_BANK_MARKED_EQUITY] = bank->marked;
        fields[LIQUIDITY_BANK_RUN] = bank->run;
        fields[LIQUIDITY_BANK_ILLIQUID] = illiquid[i];
        fields[LIQUIDITY_BANK_CAUSE] = cause_of(bank, crisis->shocked.equity[i]);
    }
    row[LIQUIDITY_ILLIQUID] = sum_of(illiquid, crisis->system->bank_count);
    report_accounts(point, &crisis->shocked, (Contagion){fire_sale, interbank, realised, illiquid});
}

/* Returns whether the discounts are those of the greatest fixed point. */
static bool report_markets(const Crisis *crisis, const double *upper) {
    bool same = true;
    for (int m = 0; m < crisis->system->market_count; m++) {
        double *fields = table_fields(&crisis->point->results, TABLE_ASSETS, m, LIQUIDITY_ASSET_FIELDS);
        const double discount = crisis->discount[m];
        same &= fabs(upper[m] - discount) < 1e-6;
        if (fields)
            memcpy(fields, (double[]){crisis->sold[m], crisis->shocked.price[m] * (1 - discount), discount, upper[m]},
                   LIQUIDITY_ASSET_FIELDS * sizeof *fields);
    }
    return same;
}

/* A market's fall belongs to its sellers, in proportion to what they sold. */
static void attribute(const Crisis *crisis, Attribution *attribution) {
    const Sparse *marked = crisis->at_market;
    const int banks = crisis->system->bank_count;
    double *sold = zeros(crisis->point, (size_t)marked->columns);
    attribution->loans = crisis->system->loans;
    for (int j = 0; j < banks; j++) {
        attribution->outcomes[j].claim = 1 - crisis->failed[j] * (1 - bank_value(crisis->point, PARAM_RECOVERY, j));
        memset(sold, 0, (size_t)marked->columns * sizeof *sold);
        add_sales(crisis, j, crisis->banks[j].sells, crisis->banks[j].sells_at_cost, sold);
        for (int i = 0; attribution->fire_sales && crisis->banks[j].amount[AMOUNT_SOLD] > 0 && i < banks; i++)
            for (EACH_CELL(marked, i, cell)) {
                const int m = marked->index[cell];
                attribution->fire_sales[(size_t)i * banks + j] += marked->value[cell] * crisis->shocked.price[m] *
                                                                  crisis->discount[m] *
                                                                  quotient(sold[m], crisis->sold[m]);
            }
    }
}

static Crisis crisis_at(Point *point) {
    const Books *system = point->system;
    const Sparse *given = system->inputs.matrices;
    const size_t banks = (size_t)system->bank_count, markets = (size_t)system->market_count;
    Crisis crisis = {
        point, system, &given[MATRIX_AT_MARKET], &given[MATRIX_AT_COST], &given[MATRIX_MARGINED], apply_shock(point)};
    EACH_ZEROS(point, banks, &crisis.in_loans, &crisis.loans, &crisis.failed, &crisis.owed_to_failed);
    EACH_ZEROS(point, markets, &crisis.discount, &crisis.sold);
    crisis.banks = (Bank *)zeros(point, banks * sizeof(Bank) / sizeof(double));
    crisis.depth = depths_at(point, point->value[PARAM_IMPACT] == IMPACT_LINEAR);
    for (int i = 0; i < system->bank_count; i++)
        raise_rates(&crisis, i);
    for (int asset = 0; asset < system->holdings.columns; asset++)
        if (system->asset_market[asset] >= 0)
            crisis.shocked.price[system->asset_market[asset]] *= worth(point, asset);
    return crisis;
}

void reference_liquidity(Point *point) {
    const Crisis crisis = crisis_at(point);
    const size_t banks = (size_t)point->system->bank_count, markets = (size_t)point->system->market_count;
    double *row = point->results.row, *upper = zeros(point, markets), *failed_upper = zeros(point, banks);
    bool settled = settle(&crisis, true), unique = true;
    report_failures(&crisis, LIQUIDITY_DEFAULTS_UPPER, LIQUIDITY_EQUITY_LOSS_SHARE_UPPER,
                    LIQUIDITY_BANK_EQUITY_AFTER_UPPER, LIQUIDITY_BANK_FAILED_UPPER);
    memcpy(upper, crisis.discount, markets * sizeof *upper);
    for (size_t i = 0; i < banks; i++)
        failed_upper[i] = crisis.banks[i].fails;
    settled &= settle(&crisis, false);
    report_failures(&crisis, LIQUIDITY_DEFAULTS, LIQUIDITY_EQUITY_LOSS_SHARE, LIQUIDITY_BANK_EQUITY_AFTER,
                    LIQUIDITY_BANK_FAILED);
    report_banks(&crisis);
    for (size_t i = 0; i < banks; i++)
        unique &= crisis.banks[i].fails == (failed_upper[i] > 0);
    row[LIQUIDITY_UNIQUE] = report_markets(&crisis, upper) && unique;
    row[COLUMN_STATUS] = settled ? POINT_OK : POINT_NOT_CONVERGED;
    if (point->attribution)
        attribute(&crisis, point->attribution);
}
