/* NEVA, and the coupled model that runs it after a cascade. */
#include "host/core/models/cascade.h"
#include "kernels/models/neva_columns.h"
#include "kernels/reference/contagion.h"

static const Parameter parameters[] = {
    {"recovery", PARAM_RECOVERY, 0, 0, 1, BY_BANK, "share of a failed bank's remaining value that its creditors get"},
    {"volatility", PARAM_VOLATILITY, 1, 0, INFINITY, BY_BANK, "uncertainty about a debtor, as a share of its equity"},
    {"valuation", PARAM_VALUATION, .help = "how a claim on a bank is valued",
     .words = WORDS("uniform", "furfine", "merton", "black-cox", "rogers-veraart")},
    {"interbank_recovery", PARAM_INTERBANK_RECOVERY, 1, 0, 1, MINOR,
     "under rogers-veraart, the same share of what it gets from other banks"},
    {"seniority", PARAM_SENIORITY, .help = "who is paid first", .words = WORDS("external-first", "equal")},
    {0},
};

static void check(const Review *review) {
    const Span *volatility = &review->spans[PARAM_VOLATILITY];
    if (volatility->most > 5)
        warn("%s: volatility is a share of a bank's equity, so %g is %g%% of it; for %g%%, write %g", volatility->place,
             volatility->most, 100 * volatility->most, volatility->most, volatility->most / 100);
}

static const Term terms[] = {
    {"volatility", "Volatility (% of equity)"},
    {"valuation", "Valuation"},
    {"interbank_recovery", "Interbank recovery rate (%)"},
    {"seniority", "Seniority"},
    {"coupling", "Coupling"},
    {"first_round_loss", "First-round loss"},
    {"second_round_loss", "Second-round loss"},
    {"creditor_loss", "Creditors' loss"},
    {"total_loss", "Total loss"},
    {"amplification", "Amplification"},
    {"first_round_share", "First-round loss (% of equity)"},
    {"second_round_share", "Second-round loss (% of equity)"},
    {"uniform", "uniform"},
    {"furfine", "Furfine"},
    {"merton", "Merton"},
    {"black-cox", "Black-Cox"},
    {"rogers-veraart", "Rogers-Veraart"},
    {"external-first", "outside creditors first"},
    {"equal", "equal"},
    {"sequential", "one after the other"},
    {"joint", "together"},
    {0},
};

static const Part neva_part = {parameters, check, .terms = terms};

#define LOSS_COLUMNS                                                                                                   \
    {"first_round_loss", NEVA_FIRST_ROUND_LOSS, MONEY, "equity lost before interbank contagion"},                      \
        {"second_round_loss", NEVA_SECOND_ROUND_LOSS, MONEY, "equity lost on loans to other banks"},                   \
        {"creditor_loss", NEVA_CREDITOR_LOSS, MONEY, "loss to creditors outside the system"},                          \
        {"total_loss", NEVA_TOTAL_LOSS, MONEY, "loss to shareholders and outside creditors"},                          \
        {"amplification", NEVA_AMPLIFICATION, MONEY, "loss added by interbank contagion"},                             \
        EQUITY_LOSS_SHARE(NEVA_EQUITY_LOSS_SHARE), DEFAULTS(NEVA_DEFAULTS)

static const Column columns[] = {INITIAL_LOSS(NEVA_INITIAL_LOSS), LOSS_COLUMNS, {0}};

static const Column coupled_columns[] = {
    {"initial_loss", CASCADE_INITIAL_LOSS, MONEY, "loss from the shock alone", true},
    CASCADE_SALE_COLUMNS(true),
    LOSS_COLUMNS,
    FIT_COLUMNS(CASCADE_FIT, true),
    {0},
};

/* The first is the coupled model's alone. */
static const Column bank_columns[] = {
    {"fire_sale_loss", NEVA_BANK_FIRE_SALE_LOSS, MONEY},
    {"initial_loss", NEVA_BANK_INITIAL_LOSS, MONEY},
    {"interbank_loss", NEVA_BANK_INTERBANK_LOSS, MONEY},
    {"creditor_loss", NEVA_BANK_CREDITOR_LOSS, MONEY},
    {"first_round_share", NEVA_BANK_FIRST_ROUND_SHARE, RATIO},
    {"second_round_share", NEVA_BANK_SECOND_ROUND_SHARE, RATIO},
    {"equity_before", NEVA_BANK_EQUITY_BEFORE, MONEY},
    {"equity_after", NEVA_BANK_EQUITY_AFTER, MONEY},
    {"leverage_before", NEVA_BANK_LEVERAGE_BEFORE, RATIO},
    {"leverage_after", NEVA_BANK_LEVERAGE_AFTER, RATIO},
    {0},
};

static const Detail details[] = {{"banks", "bank", TABLE_BANKS, NEVA_BANK_FIELDS, bank_columns + 1}, {0}};

static const Detail coupled_details[] = {
    {"banks", "bank", TABLE_BANKS, NEVA_BANK_FIELDS, bank_columns},
    CASCADE_DETAILS(true),
    {0},
};

const Model neva_model = {
    .name = "neva",
    .title = "Network valuation (NEVA)",
    .summary = "Contagion through the valuation of interbank loans (Roncoroni and others)",
    .parts = PARTS(&shock_part, &neva_part, &iteration_part, &capital_part, &arrangement_part),
    .columns = columns,
    .details = details,
    .kernel_columns = NEVA_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS | NEEDS_DEBTS | NEEDS_ORDER,
    .pictured = WORDS("total_loss", "amplification", "equity_loss_share", "defaults"),
    .program = "neva",
    .reference = reference_neva,
    .explains = EXPLAINS_LOANS,
};

static const Parameter coupling_parameters[] = {
    {"coupling", PARAM_COUPLING, .help = "whether interbank losses follow the sales, or force sales too",
     .words = WORDS("sequential", "joint")},
    {0},
};

static const Part coupling_part = {coupling_parameters};

static Route route(const double *values) {
    if (values[PARAM_COUPLING] == COUPLING_JOINT)
        return (Route){values[PARAM_LIQUIDATION] == LIQUIDATION_OPTIMAL ? "joint_optimal" : "joint_proportional",
                       false};
    return (Route){"neva", true};
}

const Model coupled_model = {
    .name = "coupled",
    .title = "Fire sales and network valuation",
    .summary = "A fire-sale cascade and interbank contagion, one after the other or together",
    .parts = PARTS(&shock_part, &depth_part, &calibration_part, &leverage_part, &cascade_part, &neva_part,
                   &coupling_part, &iteration_part, &capital_part, &arrangement_part),
    .columns = coupled_columns,
    .details = coupled_details,
    .kernel_columns = NEVA_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS | NEEDS_PACKED_HOLDINGS | NEEDS_DEBTS,
    .pictured = WORDS("total_loss", "fire_sale_loss", "amplification", "defaults"),
    .route = route,
    .reference = reference_coupled,
    .explains = EXPLAINS_SALES | EXPLAINS_LOANS,
    .upstream = &cascade_model,
    .handoff_fields = HANDOFF_FIELDS,
    .upstream_runs = "cascades",
};
