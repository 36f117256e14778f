/* check, generate, rebuild and import. */
#include "host/core/models/groups.h"
#include "host/core/system/rebuild.h"
#include "host/core/system/synthetic.h"
#include "host/files/import/import.h"
#include "host/files/system/folder.h"
#include "host/fronts/command/command.h"
#include "host/pictures/choose/gallery.h"

static void describe_system(Arena *arena, const System *system) {
    const double lent = sum_of(system->lent, system->bank_count);
    const double assets = sum_of(system->holdings.value, sparse_cells(&system->holdings)) + lent;
    const double equity = sum_of(system->equity, system->bank_count);
    printf("system:    %s%s\n", system->label, system->synthetic && *system->folder ? " (synthetic)" : "");
    if (*system->unit)
        printf("unit:      %s\n", system->unit);
    printf("banks:     %d, with equity %.10g and total assets %.10g (leverage %.3g)\n", system->bank_count, equity,
           assets, assets / equity);
    printf("assets:    %d, of which %d are marketable, worth %.10g; %d holdings\n", system->asset_count,
           system->market_count, sum_of(system->securities.value, sparse_cells(&system->securities)),
           sparse_cells(&system->holdings));
    if (system->only_totals)
        printf("interbank: totals only, %.10g lent and %.10g owed\n", lent, sum_of(system->owed, system->bank_count));
    else
        printf("interbank: %d loans, worth %.10g\n", sparse_cells(&system->loans), lent);
    printf("scenarios: %s\n", system->scenario_names.count ? names_join(arena, &system->scenario_names, 12) : "none");
}

static void describe_plan(Arena *arena, const Plan *plan) {
    const Grid *grid = &plan->grid;
    printf("model:     %s\npoints:    %lld\n", plan->model->name, (long long)grid->points);
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        printf("axis:      %s, %d steps from %s to %s\n", axis->name, axis->count, axis_text(arena, axis, 0),
               axis_text(arena, axis, axis->count - 1));
    for (int c = 0; c < grid->input_count; c++)
        printf("%-10s %s\n", c < grid->listed_count ? "listed:" : "drawn:", grid->columns[c].name);
}

static void check(Arena *arena, void *argument) {
    const Arguments *arguments = argument;
    const char *path = arguments->operands[0], *dot = strrchr(path, '.');
    if (dot && !is_folder(path) && word_index(WORDS(".csv", ".xls", ".ods"), dot) >= 0)
        refuse("%s: check takes a sweep file, or a system: a folder of CSV files, or an .xlsx workbook", path);
    if (is_system_path(path) || !strcmp(path, "synthetic")) {
        warn_if_given(arguments, WORDS("set", "system"), "in checking a system");
        describe_system(arena, system_named(arena, path));
        return;
    }
    const RunRequest request = request_from(arena, arguments, path);
    const Plan *plan = plan_of(arena, &request);
    plots_check(arena, request.sweep, &plan->grid);
    evaluator_open(arena, plan, (BackendChoice){BACKEND_CPU, .isa = -1});
    for (int k = 0; k < request.systems.count; k++)
        describe_system(arena, request.systems.items[k]);
    describe_plan(arena, plan);
}

static void print_problem(UNUSED void *user, const char *text) {
    print_error(text);
}

void check_command(Arena *arena, const Arguments *arguments) {
    Listener listener = *terminal_listener();
    Outcome *outcome = NEW(arena, Outcome, 1);
    listener.problem = print_problem;
    if (attempt(&listener, check, (void *)arguments, outcome, NULL) != STATUS_OK)
        fail_again(outcome);
}

static void save(Arena *arena, const Arguments *arguments, const System *system, const char *folder, Names inputs) {
    system_save(arena, system, folder, arguments->options.force, &inputs);
    say("wrote %s: %s%d banks, %d assets, %d loans; scenarios: %s", folder,
        system->synthetic ? "a synthetic system of " : "", system->bank_count, system->asset_count,
        sparse_cells(&system->loans), names_join(arena, &system->scenario_names, 8));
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
    static System *(*const importers[])(Arena *, const ImportOptions *) = {import_neva, import_table,
                                                                           import_syslosseval, import_eba2011};
    const int kind = tree_word(arena, text_node(arena, "import", arguments->operands[0]), "kind",
                               WORDS("neva", "table", "syslosseval", "eba2011"));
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
