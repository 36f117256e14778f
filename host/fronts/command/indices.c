#include "host/run/ask.h"

#include "host/core/base/number.h"
#include "host/core/system/overlap.h"
#include "host/core/system/rebuild.h"
#include "host/files/disk/csv_out.h"
#include "host/fronts/command/command.h"

/* What the flags of this command are parameters of. */
static const Model *shocked_model(Arena *arena) {
    return model_named(arena, text_node(arena, "indices", "neva"));
}

static void by_pair(Arena *arena, const System *system) {
    const char **names = csv_names(arena, &system->bank_ids);
    double *overlaps = NEW(arena, double, system->bank_count);
    char text[NUMBER_SIZE];
    puts("bank,other,overlap");
    for (int i = 0; i < system->bank_count; i++) {
        pair_overlaps(system, i, overlaps);
        for (int j = i + 1; j < system->bank_count; j++)
            printf("%s,%s,%.*s\n", names[i], names[j], (int)(write_number(text, overlaps[j]) - text), text);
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
        refuse("%s", shock_complaint(arena, given, heaviest, shock));
    System linked = *system;
    if (system->only_totals)
        linked.loans = rebuilt_network(arena, system, NETWORK_MAX_ENTROPY, 0, false).loans;
    const Scenario pooled = pool_scenario(arena, given, &given->scenarios[found]);
    const Community *rows = community_bounds(
        arena, &linked, &pooled, shock, flag_parameter(arena, arguments, shocked_model(arena), PARAM_RECOVERY), &count);
    Frame *table = frame_new(arena, "indices", WORDS("community"),
                             WORDS("banks", "equity", "first_round", "first_round_bound", "both_rounds",
                                   "both_rounds_bound", "both_rounds_uniform"));
    for (const Community *row = rows; row < rows + count; row++) {
        frame_put_label(table, row->name);
        PUT_NUMBERS(table, row->banks, row->equity, row->first_round, row->first_round_bound, row->both_rounds,
                    row->both_rounds_bound, row->both_rounds_uniform);
    }
    put_frame(stdout, table);
}

void indices_command(Arena *arena, const Arguments *arguments) {
    enum { BANK, ASSET, PAIR, INDEX };
    const char *by = flag_text(arguments, "by");
    const int table = by ? tree_word(arena, text_node(arena, "--by", by), "table",
                                     WORDS("bank", "asset", "pair", "index", "community"))
                         : 0;
    const System *given = system_named(arena, arguments->operands[0]);
    const System system =
        reallocated(arena, given, (int)flag_parameter(arena, arguments, shocked_model(arena), PARAM_ALLOCATION));
    if (table <= INDEX)
        warn_if_given(arguments, WORDS("scenario", "shock", "recovery"), "without --by community");
    if (table != BANK && table != INDEX)
        warn_if_given(arguments, WORDS("set"), "on this table");
    if (given->synthetic)
        say("This system is synthetic.");
    if (table == BANK || table == INDEX)
        put_frame(stdout, index_table(arena, &system, arguments->overrides, arguments->override_count, table == INDEX));
    else if (table == ASSET)
        put_frame(stdout, asset_table(arena, &system));
    else if (table == PAIR)
        by_pair(arena, &system);
    else
        by_community(arena, &system, arguments, given);
}
