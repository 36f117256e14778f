#include "host/analysis/indices.h"

#include "host/analysis/overlap.h"
#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/cli/cli.h"
#include "host/models/common.h"
#include "host/system/depth.h"
#include "host/system/rebuild.h"

static const int shown[] = {INDEX_ERI, INDEX_ICI, INDEX_NOMINAL, INDEX_COSINE, INDEX_SIZE};

static Eigen *all_indices(Scope *scope, const System *system) {
    Eigen *indices = NEW(scope, Eigen, INDEX_COUNT);
    require_depths(scope, system);
    refuse_if_problems();
    const double *depths = market_depths(scope, system, DEFAULT_DEPTH_CONSTANT * sqrt(DEFAULT_HORIZON));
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

static void by_bank(Scope *scope, const System *system) {
    const Eigen *indices = all_indices(scope, system);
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

static void by_index(Scope *scope, const System *system) {
    const Eigen *indices = all_indices(scope, system);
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
    const double shock = flag_parameter(scope, arguments, &neva_model, PARAM_SHOCK);
    int count;
    if (found < 0)
        refuse("--by community needs --scenario, one of the system's: %s",
               names_join(scope, &given->scenario_names, 12));
    check_shock(scope, given, &given->scenarios[found], heaviest_rows(scope, given, &given->scenarios[found], 1),
                shock);
    refuse_if_problems();
    System linked = *system;
    if (system->only_totals)
        linked.loans = max_entropy_network(scope, system).loans;
    const Scenario pooled = pool_scenario(scope, given, &given->scenarios[found]);
    const Community *rows = community_bounds(scope, &linked, &pooled, shock,
                                             flag_parameter(scope, arguments, &neva_model, PARAM_RECOVERY), &count);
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
    static void (*const tables[])(Scope *, const System *) = {by_bank, by_asset, by_pair, by_index};
    const char *by = flag_text(arguments, "by");
    const int table = by ? tree_word(scope, tree_new(scope, NODE_TEXT, "--by", by), "table",
                                     WORDS("bank", "asset", "pair", "index", "community"))
                         : 0;
    const System *given = system_named(scope, arguments->operands[0]);
    const System system =
        reallocated(scope, given, (int)flag_parameter(scope, arguments, &neva_model, PARAM_ALLOCATION));
    if (given->synthetic)
        say("This system is synthetic.");
    if (table < LENGTH(tables))
        tables[table](scope, &system);
    else
        by_community(scope, &system, arguments, given);
}
