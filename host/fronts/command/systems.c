/* generate, rebuild and import. */
#include "host/core/models/groups.h"
#include "host/core/system/rebuild.h"
#include "host/core/system/synthetic.h"
#include "host/files/import/import.h"
#include "host/files/system/folder.h"
#include "host/fronts/command/command.h"

static void save(Arena *arena, const Arguments *arguments, const System *system, const char *folder, Names inputs) {
    system_save(arena, system, folder, arguments->options.force, &inputs);
    say("wrote %s: %s%d banks, %d assets, %d loans; scenarios: %s", folder,
        system->synthetic ? "a synthetic system of " : "", system->bank_count, system->asset_count,
        sparse_cells(&system->loans),
        system->scenario_names.count ? names_join(arena, &system->scenario_names, 8) : "none");
}

void generate_command(Arena *arena, const Arguments *arguments) {
    const SyntheticSize usual = DEFAULT_SYNTHETIC_SIZE;
    const SyntheticSize size = {(int)flag_whole(arena, arguments, "banks", usual.banks, 1, MOST_BANKS),
                                (int)flag_whole(arena, arguments, "markets", usual.markets, 0, MOST_SYNTHETIC_MARKETS),
                                (uint64_t)flag_whole(arena, arguments, "seed", (double)usual.seed, 0, MOST_SEED),
                                (int)flag_whole(arena, arguments, "version", usual.version, 1, SYNTHETIC_VERSIONS)};
    save(arena, arguments, synthetic_system(arena, size), arguments->operands[0], (Names){0});
}

void rebuild_command(Arena *arena, const Arguments *arguments) {
    const Model *model = &(Model){.groups = GROUPS(&arrangement_group)};
    const int allocation = (int)flag_parameter(arena, arguments, model, PARAM_ALLOCATION),
              network = (int)flag_parameter(arena, arguments, model, PARAM_NETWORK);
    const uint64_t seed = (uint64_t)flag_parameter(arena, arguments, model, PARAM_NETWORK_SEED);
    if (!flag_text(arguments, "out") || !(flag_text(arguments, "network") || flag_text(arguments, "allocation")))
        refuse("rebuild needs --out DIR, and --network or --allocation");
    const System *given = system_named(arena, arguments->operands[0]);
    const Span spans[PARAM_SLOTS] = {[PARAM_ALLOCATION] = {allocation, allocation, "--allocation"},
                                     [PARAM_NETWORK] = {network, network, network ? "--network" : NULL}};
    Model needing = *model;
    needing.needs = network ? NEEDS_LOANS : 0;
    arrangement_group.check(&(CheckContext){arena, &needing, given, spans, .defaults = (double[PARAM_SLOTS]){0}});
    refuse_if_problems();
    const Arrangement made =
        rearranged(arena, given, given->scenarios, given->scenario_names.count, allocation, network, seed);
    System system = made.system;
    system.scenarios = made.scenarios;
    if (made.unplaced > 1e-9)
        warn("%.3g%% of the interbank lending found no borrower", 100 * made.unplaced);
    if ((allocation && given->holding_rows.further.count) || (network && given->loan_rows.further.count))
        warn("the further columns of the holdings and loans are kept as they were, and are blank in new rows; they do "
             "not follow the new amounts");
    if (flag_text(arguments, "network-seed") && network < NETWORK_HALAJ_KOK)
        warn("--network-seed has no effect without --network halaj-kok or min-density");
    Names inputs = {0};
    list_system_files(arena, given, &inputs);
    save(arena, arguments, &system, flag_text(arguments, "out"), inputs);
}

/* The help of a flag for one kind of import starts with that kind. */
static void warn_of_idle_flags(const Arguments *arguments, const ImportOptions *options) {
    int sheets = 0;
    for (const Flag *flag = *arguments->command->flags; flag->name; flag++) {
        const size_t length = strcspn(flag->help, ": ");
        if (flag_text(arguments, flag->name) && flag->help[length] == ':' &&
            strncmp(flag->help, arguments->operands[0], length) != 0)
            warn("--%s has no effect here: it is for `import %.*s`", flag->name, (int)length, flag->help);
    }
    for (const char *const *pair = arguments->pairs; *pair; pair += 2)
        sheets += !strcmp(*pair, "sheet");
    for (int k = 0; k < options->file_count; k++)
        sheets -= is_workbook(options->files[k]);
    if (sheets > 0)
        warn("--sheet %s has no effect: there is no workbook left for it", flag_text(arguments, "sheet"));
}

void import_command(Arena *arena, const Arguments *arguments) {
    static System *(*const importers[])(Arena *, const ImportOptions *) = {
        import_neva, import_table, import_syslosseval, import_eba2011, import_fdic};
    const int kind = tree_word(arena, text_node(arena, "import", arguments->operands[0]), "kind",
                               WORDS("neva", "table", "syslosseval", "eba2011", "fdic"));
    const ImportOptions options = {arguments->operands + 1, arguments->operand_count - 1, arguments->pairs};
    if (!flag_text(arguments, "out"))
        refuse("import needs --out DIR, the system folder to write");
    Names inputs = {0};
    for (int k = 0; k < options.file_count; k++)
        names_add(arena, &inputs, options.files[k]);
    warn_of_idle_flags(arguments, &options);
    const System *system = importers[kind](arena, &options);
    warn_of_likely_mistakes(arena, system);
    save(arena, arguments, system, flag_text(arguments, "out"), inputs);
}
