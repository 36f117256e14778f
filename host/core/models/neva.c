/* NEVA's table. */
#include "host/core/models/neva.h"

#include "kernels/neva/reference.h"

static const Parameter parameters[] = {
    {"recovery", PARAM_RECOVERY, 0, 0, 1, BY_BANK, "share of a failed bank's remaining value that its creditors get"},
    {"volatility", PARAM_VOLATILITY, 1, 0, INFINITY, BY_BANK, "uncertainty about a debtor, as a share of its equity"},
    {"valuation", PARAM_VALUATION, .help = "how a claim on a bank is valued",
     .options = WORDS("uniform", "furfine", "merton", "black-cox", "rogers-veraart")},
    {"interbank_recovery", PARAM_INTERBANK_RECOVERY, 1, 0, 1, MINOR,
     "under rogers-veraart, the same share of what it gets from other banks"},
    {"seniority", PARAM_SENIORITY, .help = "who is paid first", .options = WORDS("external-first", "equal")},
    {0},
};

static void check(const CheckContext *context) {
    const Span *volatility = &context->spans[PARAM_VOLATILITY];
    if (volatility->most > 5)
        warn("%s: volatility is a share of a bank's equity, so %g is %g%% of it; for %g%%, write %g", volatility->place,
             volatility->most, 100 * volatility->most, volatility->most, volatility->most / 100);
}

static const Term terms[] = {
    {"volatility", "Volatility (% of equity)"},
    {"interbank_recovery", "Interbank recovery rate (%)"},
    {"first_round_loss", "First-round loss"},
    {"second_round_loss", "Second-round loss"},
    {"creditor_loss", "Creditors' loss"},
    {"first_round_share", "First-round loss (% of equity)"},
    {"second_round_share", "Second-round loss (% of equity)"},
    {"furfine", "Furfine"},
    {"merton", "Merton"},
    {"black-cox", "Black-Cox"},
    {"rogers-veraart", "Rogers-Veraart"},
    {"external-first", "outside creditors first"},
    {0},
};

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    const double *scales = tolerance_scales(preparation->scratch, system);
    double *cover = NEW(preparation->scratch, double, system->bank_count);
    for (int borrower = 0; borrower < system->bank_count; borrower++)
        cover[borrower] = 1;
    for (int lender = 0; lender < system->bank_count; lender++)
        for (EACH_CELL(&system->loans, lender, cell))
            cover[system->loans.index[cell]] =
                fmin(cover[system->loans.index[cell]], scales[lender] / system->lent[lender]);
    pack_numbers(preparation->packed, ARRAY_LENDER_COVER, cover, system->bank_count);
}

static const Alias aliases[] = {
    RECOVERY_ALIASES,
    {"interbank_recovery", WORDS("beta")},
    {"volatility", WORDS("sigma", "vol", "sigma_equity")},
    {"valuation", WORDS("method")},
    {0},
};

static uint64_t harsh_defaults(const Span *spans) {
    const Span *valuation = &spans[PARAM_VALUATION];
    const bool certain = valuation->least == valuation->most &&
                         (valuation->most == VALUATION_FURFINE || valuation->most == VALUATION_ROGERS_VERAART);
    return SLOT_BIT(PARAM_RECOVERY) | (uint64_t)!certain << PARAM_VOLATILITY;
}

const ParameterGroup neva_group = {parameters,         check,           .prepare = prepare, terms,
                                   .aliases = aliases, "amplification", harsh_defaults};

static const Column columns[] = {INITIAL_LOSS(NEVA_INITIAL_LOSS), INCOME(NEVA_INCOME, false), LOSS_COLUMNS, {0}};

const Column neva_bank_columns[] = {
    {"fire_sale_loss", NEVA_BANK_FIRE_SALE_LOSS, MONEY},
    {"initial_loss", BANK_INITIAL_LOSS, MONEY},
    INCOME(NEVA_BANK_INCOME, false),
    {"interbank_loss", NEVA_BANK_INTERBANK_LOSS, MONEY},
    {"creditor_loss", NEVA_BANK_CREDITOR_LOSS, MONEY},
    {"first_round_share", NEVA_BANK_FIRST_ROUND_SHARE, RATIO},
    {"second_round_share", NEVA_BANK_SECOND_ROUND_SHARE, RATIO},
    BALANCE_COLUMNS,
    {"leverage_after", BANK_LEVERAGE_AFTER, RATIO},
    {0},
};

static const Detail details[] = {{"banks", "bank", TABLE_BANKS, NEVA_BANK_FIELDS, neva_bank_columns + 1}, {0}};

const Model neva_model = {
    .name = "neva",
    .title = "Network valuation (NEVA)",
    .summary = "Contagion through the valuation of interbank loans (Roncoroni and others)",
    .groups = GROUPS(&shock_group, &neva_group, &iteration_group, &capital_group, &account_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = NEVA_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS | NEEDS_DEBTS | NEEDS_SUPERNODES,
    .channels = WITH_PATH | WITH_INITIAL | WITH_INTERBANK,
    .pictured = WORDS("total_loss", "amplification", "equity_loss_share", "defaults"),
    .program = "neva",
    .reference = reference_neva,
    .explains = EXPLAINS_LOANS | EXPLAINS_SHARES,
};
