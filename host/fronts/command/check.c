/* check: reads a system or a sweep as a run would, and sums it up. */
#include "host/files/system/folder.h"
#include "host/files/text/cells.h"
#include "host/fronts/command/command.h"
#include "host/pictures/choose/gallery.h"

/* A column in which no cell is a number is the user's own, although a model has one of that name. */
static const DataColumn *declared_column(const System *system, const Input *input) {
    const DataTable *table = table_of_file(system, input->column.file);
    const DataColumn *given = data_column(table, input->column.name);
    double number;
    for (int row = 0; given && row < table->rows; row++)
        if (given->numbers ? !isnan(given->numbers[row]) : parse_plain_number(given->texts[row], &number))
            return given;
    return NULL;
}

static void describe_input(const System *system, const Input *input) {
    const DataColumn *given = declared_column(system, input);
    const int rows = table_of_file(system, input->column.file)->rows;
    double sum = 0, least = INFINITY, most = -INFINITY;
    int filled = 0;
    for (int row = 0; given && given->numbers && row < rows; row++)
        if (fabs(given->numbers[row]) > 0) {
            sum += given->numbers[row];
            least = fmin(least, given->numbers[row]);
            most = fmax(most, given->numbers[row]);
            filled++;
        }
    if (!filled)
        return;
    printf("%s:%*s", given->name, GREATER(10 - (int)strlen(given->name), 1), "");
    if (input->column.rules & CELL_MONEY)
        printf("%.10g in all", sum);
    else
        printf("from %g to %g", least, most);
    printf(", in %d of the %d rows of %s\n", filled, rows, system_files[input->column.file]);
}

/* Checks the columns that a group of some model can judge without a sweep; or, once that is done, sums them up. */
static void go_over_inputs(Arena *arena, const System *system, bool describe) {
    for (const Model *const *model = all_models; *model; model++)
        for (const ParameterGroup *const *group = (*model)->groups; *group; group++) {
            for (const Input *input = (*group)->inputs; (*group)->check_inputs && input->column.name; input++)
                if (describe)
                    describe_input(system, input);
                else if (declared_column(system, input))
                    check_input(arena, system, input->column, arena_text(arena, "model %s", (*model)->name));
            if ((*group)->check_inputs && !describe)
                (*group)->check_inputs(arena, system);
        }
    refuse_if_problems();
}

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
    go_over_inputs(arena, system, true);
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
        const System *system = system_named(arena, path);
        go_over_inputs(arena, system, false);
        describe_system(arena, system);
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
