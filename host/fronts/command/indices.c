#include "host/core/system/indices.h"

#include "host/core/maths/statistics.h"
#include "host/core/models/parts.h"
#include "host/core/system/depth.h"
#include "host/core/system/overlap.h"
#include "host/core/system/rebuild.h"
#include "host/core/system/shock.h"
#include "host/files/disk/csv_out.h"
#include "host/files/sweep/setting.h"
#include "host/fronts/command/command.h"

#include <string.h>

static const int shown[] = {INDEX_ERI, INDEX_ICI, INDEX_NOMINAL, INDEX_COSINE, INDEX_SIZE};

/* What the flags of this command are parameters of. */
static const Model *shocked_model(Scope *scope) {
    return model_named(scope, tree_new(scope, NODE_TEXT, "indices", "neva"));
}

static double *depths_under(Scope *scope, const System *system, const Arguments *arguments) {
    const Model model = {.name = "indices", .parts = PARTS(&calibration_part)};
    double values[PARAM_SLOTS] = {[PARAM_DEPTH_CONSTANT] = DEFAULT_DEPTH_CONSTANT, [PARAM_HORIZON] = DEFAULT_HORIZON};
    for (int k = 0; k < arguments->override_count; k++) {
        char *value = scope_text(scope, "%s", arguments->overrides[k]);
        const char *name = strsep(&value, "="), *place = scope_text(scope, "--set %s", arguments->overrides[k]);
        if (!value || word_index(WORDS("depth_rule", "depth_constant", "horizon"), name) < 0)
            refuse("%s: the indices depend only on depth_rule, depth_constant and horizon", place);
        const Parameter *parameter = model_parameter_named(&model, name);
        values[parameter->slot] = setting_parse(scope, parameter, tree_new(scope, NODE_TEXT, place, value)).values[0];
    }
    if (values[PARAM_DEPTH_RULE] == DEPTH_RULE_GIVEN)
        require_depths(scope, system);
    refuse_if_problems();
    return market_depths(scope, system, (int)values[PARAM_DEPTH_RULE],
                         values[PARAM_DEPTH_CONSTANT] * sqrt(values[PARAM_HORIZON]));
}

static Eigen *all_indices(Scope *scope, const System *system, const Arguments *arguments) {
    Eigen *indices = NEW(scope, Eigen, INDEX_COUNT);
    const double *depths = depths_under(scope, system, arguments);
    for (int k = 0; k < INDEX_COUNT; k++) {
        indices[k] = bank_index(scope, system, depths, shown[k], NULL);
        warn_if_ill_defined(&indices[k], shown[k]);
    }
    return indices;
}

static void print_row(const char *first, const char *second, const double *values, int count) {
    printf("%s%s%s", first, second ? "," : "", second ? second : "");
    put_numbers(stdout, values, count);
    putchar('\n');
}

static void by_bank(Scope *scope, const System *system, const Arguments *arguments) {
    const Eigen *indices = all_indices(scope, system, arguments);
    const int banks = system->bank_count;
    puts("bank,eri,ici,nominal,cosine,size");
    for (int i = 0; i < banks; i++) {
        double values[INDEX_COUNT];
        for (int k = 0; k < INDEX_COUNT; k++)
            values[k] = indices[k].vector[i];
        print_row(csv_name(scope, system->bank_ids.items[i]), NULL, values, INDEX_COUNT);
    }
    finish_output();
    if (!(indices->trace > 0))
        return;
    say("The first eigenvalue is %.1f%% of the liquidity-weighted overlap matrix's trace.",
        100 * indices->first / indices->trace);
    for (int k = 1; k < INDEX_COUNT; k++)
        say("eri against %s: Kendall %.3f, Spearman %.3f", index_names[shown[k]],
            kendall(scope, indices->vector, indices[k].vector, banks),
            spearman(scope, indices->vector, indices[k].vector, banks));
    say("`--by index` prints these for all pairs.");
}

static void by_index(Scope *scope, const System *system, const Arguments *arguments) {
    const Eigen *indices = all_indices(scope, system, arguments);
    puts("index,other,kendall,spearman,first_eigenvalue_share");
    for (int k = 0; k < INDEX_COUNT * INDEX_COUNT; k++) {
        const Eigen *index = &indices[k / INDEX_COUNT], *other = &indices[k % INDEX_COUNT];
        const double values[] = {kendall(scope, index->vector, other->vector, system->bank_count),
                                 spearman(scope, index->vector, other->vector, system->bank_count),
                                 index->trace > 0 ? index->first / index->trace : NAN};
        if (index != other)
            print_row(index_names[shown[k / INDEX_COUNT]], index_names[shown[k % INDEX_COUNT]], values, LENGTH(values));
    }
}

static void by_asset(Scope *scope, const System *system) {
    const double *leverage = asset_leverage(scope, system), *overlap = asset_overlap(scope, system);
    puts("asset,leverage,overlap");
    for (int m = 0; m < system->asset_count; m++)
        print_row(csv_name(scope, system->asset_ids.items[m]), NULL, (double[]){leverage[m], overlap[m]}, 2);
}

static void by_pair(Scope *scope, const System *system) {
    const char **names = csv_names(scope, &system->bank_ids);
    double *overlaps = NEW(scope, double, system->bank_count);
    puts("bank,other,overlap");
    for (int i = 0; i < system->bank_count; i++) {
        pair_overlaps(system, i, overlaps);
        for (int j = i + 1; j < system->bank_count; j++)
            print_row(names[i], names[j], &overlaps[j], 1);
    }
}

static void by_community(Scope *scope, const System *system, const Arguments *arguments, const System *given) {
    const char *name = flag_text(arguments, "scenario");
    const int found = name ? names_find(&given->scenario_names, name) : -1;
    const double shock = flag_parameter(scope, arguments, shocked_model(scope), PARAM_SHOCK);
    int count;
    if (found < 0)
        refuse("--by community needs --scenario, one of the system's: %s",
               names_join(scope, &given->scenario_names, 12));
    const Heaviest *heaviest = heaviest_rows(scope, given, &given->scenarios[found], 1);
    if (takes_more_than_all(shock, heaviest))
        refuse("%s", shock_complaint(scope, given, &given->scenarios[found], heaviest, shock));
    System linked = *system;
    if (system->only_totals)
        linked.loans = rebuilt_network(scope, system, NETWORK_MAX_ENTROPY, 0, false).loans;
    const Scenario pooled = pool_scenario(scope, given, &given->scenarios[found]);
    const Community *rows = community_bounds(
        scope, &linked, &pooled, shock, flag_parameter(scope, arguments, shocked_model(scope), PARAM_RECOVERY), &count);
    puts("community,banks,equity,first_round,first_round_bound,both_rounds,both_rounds_bound,both_rounds_uniform");
    for (const Community *row = rows; row < rows + count; row++) {
        const double values[] = {row->banks,
                                 row->equity,
                                 row->first_round,
                                 row->first_round_bound,
                                 row->both_rounds,
                                 row->both_rounds_bound,
                                 row->both_rounds_uniform};
        print_row(csv_name(scope, row->name), NULL, values, LENGTH(values));
    }
}

void indices_command(Scope *scope, const Arguments *arguments) {
    enum { BANK, ASSET, PAIR, INDEX };
    const char *by = flag_text(arguments, "by");
    const int table = by ? tree_word(scope, tree_new(scope, NODE_TEXT, "--by", by), "table",
                                     WORDS("bank", "asset", "pair", "index", "community"))
                         : 0;
    const System *given = system_named(scope, arguments->operands[0]);
    const System system =
        reallocated(scope, given, (int)flag_parameter(scope, arguments, shocked_model(scope), PARAM_ALLOCATION));
    if (given->synthetic)
        say("This system is synthetic.");
    if (table == BANK || table == INDEX)
        (table == BANK ? by_bank : by_index)(scope, &system, arguments);
    else if (table == ASSET || table == PAIR)
        (table == ASSET ? by_asset : by_pair)(scope, &system);
    else
        by_community(scope, &system, arguments, given);
}
