#include "host/run/indices.h"

#include "host/core/system/overlap.h"
#include "host/core/system/rebuild.h"
#include "host/files/disk/csv_out.h"
#include "host/fronts/command/command.h"

/* What the flags of this command are parameters of. */
static const Model *shocked_model(Arena *arena) {
    return model_named(arena, tree_new(arena, NODE_TEXT, "indices", "neva"));
}

static void print_row(const char *first, const char *second, const double *values, int count) {
    printf("%s%s%s", first, second ? "," : "", second ? second : "");
    put_numbers(stdout, values, count);
    putchar('\n');
}

static void print_table(const Frame *table) {
    put_headings(stdout, table);
    put_rows(stdout, table);
}

static void by_pair(Arena *arena, const System *system) {
    const char **names = csv_names(arena, &system->bank_ids);
    double *overlaps = NEW(arena, double, system->bank_count);
    puts("bank,other,overlap");
    for (int i = 0; i < system->bank_count; i++) {
        pair_overlaps(system, i, overlaps);
        for (int j = i + 1; j < system->bank_count; j++)
            print_row(names[i], names[j], &overlaps[j], 1);
    }
}

static void by_community(Arena *arena, const System *system, const Arguments *arguments, const System *given) {
    const char *name = flag_text(arguments, "scenario");
    const int found = name ? names_find(&given->scenario_names, name) : -1;
    const double shock = flag_parameter(arena, arguments, shocked_model(arena), PARAM_SHOCK);
    int count;
    if (found < 0)
        refuse("--by community needs --scenario, one of the system's: %s",
               names_join(arena, &given->scenario_names, 12));
    const Heaviest *heaviest = heaviest_rows(arena, given, &given->scenarios[found], 1);
    if (takes_more_than_all(shock, heaviest))
        refuse("%s", shock_complaint(arena, given, &given->scenarios[found], heaviest, shock));
    System linked = *system;
    if (system->only_totals)
        linked.loans = rebuilt_network(arena, system, NETWORK_MAX_ENTROPY, 0, false).loans;
    const Scenario pooled = pool_scenario(arena, given, &given->scenarios[found]);
    const Community *rows = community_bounds(
        arena, &linked, &pooled, shock, flag_parameter(arena, arguments, shocked_model(arena), PARAM_RECOVERY), &count);
    puts("community,banks,equity,first_round,first_round_bound,both_rounds,both_rounds_bound,both_rounds_uniform");
    for (const Community *row = rows; row < rows + count; row++) {
        const double values[] = {row->banks,
                                 row->equity,
                                 row->first_round,
                                 row->first_round_bound,
                                 row->both_rounds,
                                 row->both_rounds_bound,
                                 row->both_rounds_uniform};
        print_row(csv_name(arena, row->name), NULL, values, LENGTH(values));
    }
}

void indices_command(Arena *arena, const Arguments *arguments) {
    enum { BANK, ASSET, PAIR, INDEX };
    const char *by = flag_text(arguments, "by");
    const int table = by ? tree_word(arena, tree_new(arena, NODE_TEXT, "--by", by), "table",
                                     WORDS("bank", "asset", "pair", "index", "community"))
                         : 0;
    const System *given = system_named(arena, arguments->operands[0]);
    const System system =
        reallocated(arena, given, (int)flag_parameter(arena, arguments, shocked_model(arena), PARAM_ALLOCATION));
    if (given->synthetic)
        say("This system is synthetic.");
    if (table == BANK || table == INDEX)
        print_table(index_table(arena, &system, arguments->overrides, arguments->override_count, table == INDEX));
    else if (table == ASSET)
        print_table(asset_table(arena, &system));
    else if (table == PAIR)
        by_pair(arena, &system);
    else
        by_community(arena, &system, arguments, given);
}
