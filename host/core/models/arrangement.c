/* The parameter group that lays the same totals out another way: over the assets, and over the interbank network. */
#include "host/core/models/groups.h"
#include "host/core/system/rebuild.h"

static const Parameter parameters[] = {
    {"allocation", PARAM_ALLOCATION, .rules = MINOR | REBUILDS, .help = "how holdings are spread over banks",
     .options = WORDS("empirical", "diversified", "domestic")},
    {"network", PARAM_NETWORK, .rules = MINOR | REBUILDS,
     .help = "the interbank loans, as given or rebuilt from totals",
     .options = WORDS("given", "max-entropy", "halaj-kok", "min-density")},
    {"network_seed", PARAM_NETWORK_SEED, 1, 0, 4294967295, WHOLE | REBUILDS | UNORDERED | MINOR | BY_DRAW,
     "which halaj-kok or min-density network, or `draw` for one at each draw"},
    {0},
};

static void check_network(const CheckContext *context) {
    const System *system = context->system;
    const Span *network = &context->spans[PARAM_NETWORK];
    const double lent = sum_of(system->lent, system->bank_count), owed = sum_of(system->owed, system->bank_count);
    if (context->spans[PARAM_NETWORK_SEED].place && network->most < NETWORK_HALAJ_KOK)
        warn("%s: network_seed changes nothing without `network: halaj-kok` or `min-density`",
             context->spans[PARAM_NETWORK_SEED].place);
    if ((context->model->needs & (NEEDS_LOANS | LOANS_OPTIONAL)) == NEEDS_LOANS && !system->only_totals && !(lent > 0))
        warn("%s has no loans between banks, so in model %s nothing passes along them; give interbank.csv, or each "
             "bank's interbank totals",
             system->label, context->model->name);
    if (!system->only_totals || !(context->model->needs & NEEDS_LOANS))
        return;
    if (network->place && network->least == NETWORK_GIVEN)
        problem("%s: `network: given` needs interbank.csv, and this system has only totals; use max-entropy, halaj-kok "
                "or min-density",
                network->place);
    if (!network->place) {
        context->defaults[PARAM_NETWORK] = NETWORK_MAX_ENTROPY;
        inform("the system has interbank totals but no loans, so the network is max-entropy");
    }
    if (!(lent > 0 && owed > 0))
        problem("%s: interbank_assets or interbank_liabilities is zero for every bank, so no network fits both",
                system->label);
    else if (fabs(liability_scale(system) - 1) > 1e-9)
        warn("interbank assets (%.8g) and liabilities (%.8g) do not balance; the liabilities are scaled by %.6g to "
             "match",
             lent, owed, liability_scale(system));
}

static void check(const CheckContext *context) {
    const System *system = context->system;
    bool banks = false, assets = false;
    for (int i = 0; i < system->bank_count; i++)
        banks |= *texts_of(&system->banks, "country")[i] != '\0';
    for (int m = 0; m < system->asset_count; m++)
        assets |= *texts_of(&system->assets, "country")[m] != '\0';
    check_network(context);
    if (context->spans[PARAM_ALLOCATION].most == ALLOCATION_DOMESTIC && !(banks && assets))
        problem("%s: `allocation: domestic` needs a country column in %s", context->spans[PARAM_ALLOCATION].place,
                banks ? "assets.csv" : "banks.csv");
}

static void rebuild(Preparation *preparation) {
    const double *values = preparation->values;
    const int network =
        (int)fmax(values[PARAM_NETWORK], preparation->system.only_totals ? NETWORK_MAX_ENTROPY : NETWORK_GIVEN);
    const Arrangement made =
        rearranged(preparation->arena, &preparation->system, preparation->scenarios, preparation->scenario_count,
                   (int)values[PARAM_ALLOCATION], preparation->model->needs & NEEDS_LOANS ? network : NETWORK_GIVEN,
                   (uint64_t)values[PARAM_NETWORK_SEED]);
    preparation->system = made.system;
    preparation->scenarios = made.scenarios;
    preparation->unplaced = made.unplaced;
}

static const Term terms[] = {
    {"network_seed", "Network number"}, {"given", "as given"},
    {"max-entropy", "maximum entropy"}, {"halaj-kok", "Hałaj-Kok"},
    {"min-density", "minimum density"}, {0},
};

const ParameterGroup arrangement_group = {parameters, check, .rebuild = rebuild, .terms = terms};
const ParameterGroup network_group = {parameters + 1, check_network, .rebuild = rebuild, .terms = terms};
