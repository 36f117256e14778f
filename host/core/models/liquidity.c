/* The liquidity model's table, and the checks and sums that its data need. */
#include "host/core/models/groups.h"
#include "kernels/liquidity/columns.h"

/* How far one amount may exceed another that bounds it. */
#define ROUNDING 1e-9

static const Parameter parameters[] = {
    {"rate_shift", PARAM_RATE_SHIFT, 0, -1, 1, 0, "parallel rise in yields: 0.03 is 300 basis points"},
    {"run", PARAM_RUN, 0, 0, 1, BY_BANK, "share of runnable funding that leaves every bank"},
    {"stressed_run", PARAM_STRESSED_RUN, 0.5, 0, 1, BY_BANK, "share that leaves a weak or a failed bank, if more"},
    {"run_trigger", PARAM_RUN_TRIGGER, 0, -1, 1, BY_BANK, "marked equity over assets below which a bank is weak"},
    {"recognition", PARAM_RECOGNITION, 0, 0, 1, MINOR, "share of hidden losses that is booked without a sale"},
    {"advance_rate", PARAM_ADVANCE_RATE, 0, 0, 1, BELOW_MOST | BY_MARKET,
     "share of a security's value that can be borrowed against it"},
    {"withdrawal", PARAM_WITHDRAWAL, 0.35, 0, 1, BY_BANK | MINOR,
     "share of its debts to failed banks that a bank must repay"},
    {"saleable", PARAM_SALEABLE, 1, 0, 1, BY_BANK | MINOR, "share of its loans that a bank can sell"},
    {"loan_discount", PARAM_LOAN_DISCOUNT, 0.5, 0, 1, BELOW_MOST | BY_BANK, "what a hurried sale of loans loses"},
    {"recovery", PARAM_RECOVERY, 0, 0, 1, BY_BANK, "share of a loan to a failed bank that is recovered"},
    {"max_leverage", PARAM_MAX_LEVERAGE, NAN, 1, INFINITY, BY_BANK, "assets over equity above which a bank sells"},
    {"price_floor", PARAM_PRICE_FLOOR, 0.5, 0, 1, BELOW_MOST | MINOR, "sales take no price below this"},
    {"impact", PARAM_IMPACT, .help = "how sales move prices", .options = WORDS("exponential", "linear", "none")},
    {0},
};

enum { MONEY_CELLS = CELL_OPTIONAL | CELL_NOT_NEGATIVE | CELL_MONEY };

static const Input inputs[] = {
    {{FILE_BANKS, "cash", MONEY_CELLS, "the part of its non-marketable holdings that can be paid out at once"},
     ARRAY_CASH},
    {{FILE_BANKS, "runnable", MONEY_CELLS, "uninsured deposits and other funding that can leave"}, ARRAY_RUNNABLE},
    {{FILE_BANKS, "outflow", MONEY_CELLS, "payments that fall due in any case"}, ARRAY_OUTFLOW},
    {{FILE_BANKS, "unrealised", CELL_OPTIONAL | CELL_MONEY, "cost less fair value of what it holds at cost"},
     ARRAY_UNREALISED},
    {{FILE_BANKS, "flow_sensitivity", CELL_OPTIONAL | CELL_NOT_NEGATIVE,
      "a fund's share redeemed, over its share of value lost"},
     ARRAY_FLOW_SENSITIVITY},
    {{FILE_HOLDINGS, "at_cost", MONEY_CELLS | MARKETS_ONLY, "the part of the amount that is held to maturity"},
     MATRIX_AT_COST},
    {{FILE_HOLDINGS, "margined", MONEY_CELLS | MARKETS_ONLY, "a position on which price falls are called in cash"},
     MATRIX_MARGINED},
    {{FILE_ASSETS, "duration", CELL_OPTIONAL | CELL_NOT_NEGATIVE, "modified duration in years"}, ARRAY_DURATION},
    {{0}},
};

/* NULL for a column that is absent, or is not numbers. */
static const double *given_numbers(const DataTable *table, const char *name) {
    const DataColumn *column = data_column(table, name);
    return column ? column->numbers : NULL;
}

static double *non_marketable(Arena *arena, const System *system) {
    double *sums = NEW(arena, double, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        for (EACH_CELL(&system->holdings, i, cell))
            sums[i] += system->asset_market[system->holdings.index[cell]] < 0 ? system->holdings.value[cell] : 0;
    return sums;
}

/* Returns each bank's sum. Repeated rows add up, and the one that takes the sum too far is named. */
static double *check_holdings(Arena *arena, const System *system, const char *name, bool within_amount) {
    const AmountRows *rows = &system->holding_rows;
    const double *values = given_numbers(&rows->further, name);
    double *by_bank = NEW(arena, double, system->bank_count),
           *by_cell = NEW(arena, double, sparse_cells(&system->holdings));
    for (int row = 0; values && row < rows->further.rows; row++) {
        const int bank = rows->entries[row].row, asset = rows->entries[row].column;
        if (!(fabs(values[row]) > 0))
            continue;
        const int cell = sparse_find(&system->holdings, bank, asset);
        const double amount = cell < 0 ? 0 : system->holdings.value[cell],
                     sum = cell < 0 ? values[row] : (by_cell[cell] += values[row]);
        const bool marketable = system->asset_market[asset] >= 0;
        by_bank[bank] += values[row];
        if (!marketable || (within_amount && sum > amount * (1 + ROUNDING)))
            problem("%s: %s is %.10g for bank '%s', but asset '%s' %s",
                    system_place(arena, system, "holdings.csv", rows->further.lines[row]), name, sum,
                    bank_name(system, bank), system->asset_ids.items[asset],
                    marketable ? arena_text(arena, "has an amount of only %.10g, of which it is a part", amount)
                               : "is not marketable");
    }
    return by_bank;
}

static void check_inputs(Arena *arena, const System *system) {
    const double *cash = given_numbers(&system->banks, "cash"),
                 *unrealised = given_numbers(&system->banks, "unrealised");
    const double *at_cost = check_holdings(arena, system, "at_cost", true), *most_cash = non_marketable(arena, system);
    check_holdings(arena, system, "margined", false);
    for (int i = 0; i < system->bank_count; i++) {
        if (cash && cash[i] > most_cash[i] * (1 + ROUNDING))
            problem("%s: cash is %.10g for bank '%s', but its non-marketable holdings, of which cash is a part, are "
                    "only %.10g",
                    bank_place(arena, system, i), cash[i], bank_name(system, i), most_cash[i]);
        if (unrealised && unrealised[i] > 0 && !(at_cost[i] > 0))
            problem("%s: unrealised is %.10g for bank '%s', but it holds nothing at cost; give at_cost in holdings.csv",
                    bank_place(arena, system, i), unrealised[i], bank_name(system, i));
    }
}

static bool has_any(const DataTable *table, const char *name) {
    const double *values = given_numbers(table, name);
    bool found = false;
    for (int row = 0; values && row < table->rows; row++)
        found |= values[row] > 0;
    return found;
}

static void check(const CheckContext *context) {
    const System *system = context->system;
    const Span *shift = &context->spans[PARAM_RATE_SHIFT], *run = &context->spans[PARAM_RUN];
    if (shift->place && !(shift->least == 0 && shift->most == 0) && !has_any(&system->assets, "duration"))
        warn("%s: rate_shift changes nothing, because no asset has a duration; give that column in %s", shift->place,
             system_place(context->arena, system, "assets.csv", 0));
    else if (fmax(shift->most, -shift->least) > 0.2)
        warn("%s: rate_shift is a share, so %g is %g basis points; 300 basis points is 0.03", shift->place,
             fmax(shift->most, -shift->least), 1e4 * fmax(shift->most, -shift->least));
    if (run->place && run->most != 0 && !has_any(&system->banks, "runnable"))
        warn("%s: run changes nothing, because no bank has runnable funding; give that column in %s", run->place,
             system_place(context->arena, system, "banks.csv", 0));
    if (context->spans[PARAM_MAX_LEVERAGE].place)
        warn_of_opening_breach(context, "");
}

/* Splits the securities into those at market and those at cost. */
static void split_securities(Preparation *preparation) {
    const Sparse *securities = &preparation->system.securities;
    Sparse *matrices = preparation->inputs.matrices;
    Entries at_market = {0}, at_cost = {0};
    for (int i = 0; i < securities->rows; i++)
        for (EACH_CELL(securities, i, cell)) {
            const int m = securities->index[cell];
            const double kept = fmin(sparse_at(&matrices[MATRIX_AT_COST], i, m), securities->value[cell]);
            entries_add(preparation->scratch, &at_market, i, m, securities->value[cell] - kept);
            entries_add(preparation->scratch, &at_cost, i, m, kept);
        }
    matrices[MATRIX_AT_MARKET] = sparse_from(preparation->arena, &at_market, securities->rows, securities->columns);
    matrices[MATRIX_AT_COST] = sparse_from(preparation->arena, &at_cost, securities->rows, securities->columns);
}

static void pack_securities(const Preparation *preparation) {
    static const int kinds[2][2] = {{MATRIX_AT_MARKET, ARRAY_AT_MARKET}, {MATRIX_AT_COST, ARRAY_AT_COST}};
    const int banks = preparation->system.bank_count;
    Arena *arena = preparation->scratch;
    Entries entries = {0};
    for (int kind = 0; kind < 2; kind++) {
        const Sparse *matrix = &preparation->inputs.matrices[kinds[kind][0]];
        pack_matrix(preparation->packed, kinds[kind][0], matrix, false);
        pack_numbers(preparation->packed, kinds[kind][1], sparse_row_sums(arena, matrix), banks);
        for (int i = 0; i < banks; i++)
            for (EACH_CELL(matrix, i, cell))
                entries_add(arena, &entries, matrix->index[cell], kind * banks + i, matrix->value[cell]);
    }
    const Sparse positions = sparse_from(arena, &entries, preparation->system.market_count, 2 * banks);
    pack_matrix(preparation->packed, MATRIX_POSITIONS, &positions, false);
}

static void pack_loan_book(const Preparation *preparation) {
    const System *system = &preparation->system;
    Arena *arena = preparation->scratch;
    const double *duration = preparation->inputs.arrays[ARRAY_DURATION];
    double *ordered = NEW(arena, double, system->asset_count), *loans = non_marketable(arena, system);
    int count = system->market_count;
    Entries dated = {0};
    for (int asset = 0; asset < system->asset_count; asset++) {
        if (system->asset_market[asset] >= 0) {
            ordered[system->asset_market[asset]] = duration[asset];
        } else if (duration[asset] > 0) {
            for (EACH_CELL(&system->holders, asset, cell))
                entries_add(arena, &dated, system->holders.index[cell], count, system->holders.value[cell]);
            ordered[count++] = duration[asset];
        }
    }
    for (int i = 0; i < system->bank_count; i++)
        loans[i] -= preparation->inputs.arrays[ARRAY_CASH][i];
    const Sparse book = sparse_from(arena, &dated, system->bank_count, count);
    pack_matrix(preparation->packed, MATRIX_LOAN_BOOK, &book, false);
    pack_numbers(preparation->packed, ARRAY_ORDERED_DURATION, ordered, count);
    pack_numbers(preparation->packed, ARRAY_LOAN_BOOK, loans, system->bank_count);
}

static void prepare(Preparation *preparation) {
    const Sparse creditors = sparse_transpose(preparation->scratch, &preparation->system.loans, NULL);
    split_securities(preparation);
    pack_securities(preparation);
    pack_matrix(preparation->packed, MATRIX_CREDITORS, &creditors, false);
    pack_loan_book(preparation);
}

static const Alias aliases[] = {
    {"rate_shift", WORDS("rate", "rates", "rate_shock", "yield_shift", "rate_rise")},
    {"run", WORDS("run_rate", "runoff", "run_off", "outflow_rate")},
    {"advance_rate", WORDS("haircut", "repo_haircut"), ", which is 1 less the haircut"},
    RECOVERY_ALIASES,
    {0},
};

static const ParameterGroup own_group = {
    parameters, check, .prepare = prepare, .inputs = inputs, .aliases = aliases, .check_inputs = check_inputs};

// clang-format off
#define AMOUNT_COLUMNS(at) INITIAL_LOSS((at) + AMOUNT_INITIAL_LOSS), \
    {"fire_sale_loss", (at) + AMOUNT_FIRE_SALE_LOSS, MONEY, "loss from fire sales on securities at market"}, \
    {"interbank_loss", (at) + AMOUNT_INTERBANK_LOSS, MONEY, "loss on loans to failed banks"}, \
    {"realised_loss", (at) + AMOUNT_REALISED_LOSS, MONEY, "hidden losses that are booked, and discounts on loans sold"}, \
    {"hidden_loss", (at) + AMOUNT_HIDDEN_LOSS, MONEY, "loss that stated equity still does not show"}, \
    {"outflow", (at) + AMOUNT_OUTFLOW, MONEY, "runs, margin calls and other payments due"}, \
    {"borrowed", (at) + AMOUNT_BORROWED, MONEY, "against securities"}, \
    {"sold", (at) + AMOUNT_SOLD, MONEY, "securities sold, at their prices before any sale"}, \
    {"liquidity_gap", (at) + AMOUNT_GAP, MONEY, "payments that cannot be made"}
// clang-format on

static const Column columns[] = {
    AMOUNT_COLUMNS(LIQUIDITY_AMOUNTS),
    EQUITY_LOSS_SHARE(LIQUIDITY_EQUITY_LOSS_SHARE),
    DEFAULTS(LIQUIDITY_DEFAULTS),
    {"illiquid", LIQUIDITY_ILLIQUID, COUNT, "banks that fail with equity left"},
    {"defaults_upper", LIQUIDITY_DEFAULTS_UPPER, COUNT, "banks that have failed at the greatest fixed point"},
    {"equity_loss_share_upper", LIQUIDITY_EQUITY_LOSS_SHARE_UPPER, RATIO,
     "share of all equity lost at the greatest fixed point"},
    {"unique", LIQUIDITY_UNIQUE, FLAG, "whether the least and greatest fixed points agree"},
    {0},
};

static const Column bank_columns[] = {
    AMOUNT_COLUMNS(0),
    {"equity_before", LIQUIDITY_BANK_EQUITY_BEFORE, MONEY},
    {"equity_after", LIQUIDITY_BANK_EQUITY_AFTER, MONEY},
    {"marked_equity", LIQUIDITY_BANK_MARKED_EQUITY, MONEY},
    {"run", LIQUIDITY_BANK_RUN, RATIO},
    {"failed", LIQUIDITY_BANK_FAILED, FLAG},
    {"illiquid", LIQUIDITY_BANK_ILLIQUID, FLAG},
    {"cause", LIQUIDITY_BANK_CAUSE, COUNT,
     .options = WORDS("", "shock", "fire-sale", "interbank", "realised", "illiquid", "start")},
    {"equity_after_upper", LIQUIDITY_BANK_EQUITY_AFTER_UPPER, MONEY},
    {"failed_upper", LIQUIDITY_BANK_FAILED_UPPER, FLAG},
    {0},
};

static const Column asset_columns[] = {
    {"sold", ASSET_SOLD, MONEY},
    {"price", ASSET_PRICE, RATIO},
    {"discount", LIQUIDITY_ASSET_DISCOUNT, RATIO},
    {"discount_upper", LIQUIDITY_ASSET_DISCOUNT_UPPER, RATIO},
    {0},
};

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, LIQUIDITY_BANK_FIELDS, bank_columns},
    {"assets", "asset", TABLE_ASSETS, LIQUIDITY_ASSET_FIELDS, asset_columns},
    {0},
};

static const Term terms[] = {
    {"rate_shift", "Rise in yields (% a year)"},
    {"run", "Run (% of runnable funding)"},
    {"stressed_run", "Run on a weak bank (%)"},
    {"run_trigger", "Weak below (% of assets)"},
    {"recognition", "Hidden losses booked (%)"},
    {"advance_rate", "Advance rate (%)"},
    {"withdrawal", "Debts to failed banks repaid (%)"},
    {"saleable", "Loans that can be sold (%)"},
    {"loan_discount", "Discount on loans sold (%)"},
    {"borrowed", "Borrowed against securities"},
    {"illiquid", "Failed with equity left"},
    {"failed_upper", "Failed, at worst"},
    {"unique", "One outcome only"},
    {0},
};

void reference_liquidity(Point *point);

const Model liquidity_model = {
    .name = "liquidity",
    .title = "Rates, runs and funds",
    .terms = terms,
    .summary = "Rate rises, deposit runs, margin calls and redemptions, with the fire sales and failures that follow",
    .groups = GROUPS(&shock_group, &own_group, &depth_group, &calibration_group, &iteration_group, &capital_group,
                     &account_group, &network_group),
    .columns = columns,
    .details = details,
    .kernel_columns = LIQUIDITY_COLUMNS,
    .needs = NEEDS_SCENARIO | SCENARIO_OPTIONAL | NEEDS_LOANS | LOANS_OPTIONAL,
    .channels = WITH_INITIAL | WITH_FIRE_SALE | WITH_INTERBANK | WITH_REALISED,
    .pictured = WORDS("equity_loss_share", "defaults", "defaults_upper", "sold"),
    .unique_column = "unique",
    .program = "liquidity",
    .reference = reference_liquidity,
    .explains = EXPLAINS_SALES | EXPLAINS_LOANS,
};
