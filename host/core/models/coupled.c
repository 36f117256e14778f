/* The coupled model's table: the cascade's and NEVA's together. */
#include "host/core/models/cascade.h"
#include "host/core/models/neva.h"
#include "kernels/coupled/columns.h"

void reference_coupled(Point *point);

static const Column columns[] = {
    {"initial_loss", CASCADE_INITIAL_LOSS, MONEY, "loss from the shock alone", true},
    INCOME(CASCADE_INCOME, true),
    CASCADE_SALE_COLUMNS(true),
    LOSS_COLUMNS,
    FIT_COLUMNS(CASCADE_FIT, true),
    {0},
};

static const Detail details[] = {
    {"banks", "bank", TABLE_BANKS, NEVA_BANK_FIELDS, neva_bank_columns},
    CASCADE_DETAILS(true),
    {0},
};

static const Parameter coupling_parameters[] = {
    {"coupling", PARAM_COUPLING, .help = "whether interbank losses follow the sales, or force sales too",
     .options = WORDS("sequential", "joint")},
    {0},
};

static const Term terms[] = {{"sequential", "one after the other"}, {"joint", "together"}, {0}};

static const ParameterGroup coupling_group = {coupling_parameters, .terms = terms};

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
    .groups = GROUPS(&shock_group, &depth_group, &calibration_group, &leverage_group, &cascade_group, &neva_group,
                     &coupling_group, &iteration_group, &capital_group, &account_group, &arrangement_group),
    .columns = columns,
    .details = details,
    .kernel_columns = NEVA_COLUMNS,
    .needs = NEEDS_SCENARIO | NEEDS_LOANS | NEEDS_PACKED_HOLDINGS | NEEDS_DEBTS | NEEDS_SUPERNODES,
    .channels = WITH_PATH | WITH_INITIAL | WITH_FIRE_SALE | WITH_INTERBANK,
    .pictured = WORDS("total_loss", "fire_sale_loss", "amplification", "defaults"),
    .route = route,
    .reference = reference_coupled,
    .explains = EXPLAINS_SALES | EXPLAINS_LOANS | EXPLAINS_SHARES,
    .upstream = &cascade_model,
    .handoff_fields = {HANDOFF_FIELDS, HANDOFF_PATH_FIELDS},
    .upstream_runs = "cascades",
};
