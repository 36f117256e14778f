/* DebtRank. */
#include "host/core/models/groups.h"
#include "kernels/debtrank/columns.h"

static const Parameter parameters[] = {
    {"recovery", PARAM_RECOVERY, 0, 0, 1, BY_BANK, "share of a borrower's distress that its lenders are spared"},
    {"propagation", PARAM_PROPAGATION, .help = "whether a bank passes its distress on once, or each time that it grows",
     .options = WORDS("once", "repeated")},
    {"importance", PARAM_IMPORTANCE, .rules = BY_BANK, .help = "what banks are weighted by",
     .options = WORDS("equity", "assets", "interbank")},
    {0},
};

static void prepare(Preparation *preparation) {
    const System *system = &preparation->system;
    const double *importance = preparation->by_bank[PARAM_IMPORTANCE];
    for (int i = 0; importance && i < system->bank_count; i++)
        if (importance[i] < 0)
            refuse("%s: the importance of bank '%s' is %g, but must be 0 or more",
                   bank_place(preparation->scratch, system, i), bank_name(system, i), importance[i]);
}

static const ParameterGroup own_group = {
    parameters, .prepare = prepare,
    .aliases =
        ALIASES(RECOVERY_ALIASES, {"propagation", WORDS("method", "single_hit")}, {"importance", WORDS("weights")})};

static const Column columns[] = {
    INITIAL_LOSS(DEBTRANK_INITIAL_LOSS),
    {"initial_distress", DEBTRANK_INITIAL_DISTRESS, RATIO, "weighted distress from the shock alone"},
    {"debtrank", DEBTRANK_ADDED_DISTRESS, RATIO, "weighted distress added by the network"},
    EQUITY_LOSS_SHARE(DEBTRANK_EQUITY_LOSS_SHARE),
    DEFAULTS(DEBTRANK_DEFAULTS),
    {0},
};

static const Column bank_columns[] = {
    {"initial_loss", DEBTRANK_BANK_INITIAL_LOSS, MONEY},
    {"initial_distress", DEBTRANK_BANK_INITIAL_DISTRESS, RATIO},
    {"distress", DEBTRANK_BANK_DISTRESS, RATIO},
    {"weight", DEBTRANK_BANK_IMPORTANCE, RATIO},
    {0},
};

static const Detail details[] = {{"banks", "bank", TABLE_BANKS, DEBTRANK_BANK_FIELDS, bank_columns}, {0}};

void reference_debtrank(Point *point);

static const Term terms[] = {
    {"importance", "Weights"},
    {"initial_distress", "Initial distress (%)"},
    {"debtrank", "DebtRank (%)"},
    {"distress", "Distress (%)"},
    {"weight", "Weight (%)"},
    {"equity", "by equity"},
    {"assets", "by assets"},
    {"interbank", "by lending"},
    {0},
};

const Model debtrank_model = {
    .name = "debtrank",
    .title = "DebtRank",
    .terms = terms,
    .summary = "Distress that passes along interbank loans (Battiston and others; Bardoscia and others)",
    .groups = GROUPS(&shock_group, &own_group, &iteration_group, &capital_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = DEBTRANK_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS,
    .pictured = WORDS("debtrank", "equity_loss_share", "defaults"),
    .program = "debtrank",
    .reference = reference_debtrank,
};
