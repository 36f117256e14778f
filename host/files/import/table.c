/* Any table with one row per bank, and perhaps a list of loans. */
#include "host/files/import/import.h"
#include "host/files/text/amounts.h"
#include "host/files/text/cells.h"
#include "host/files/text/text.h"

enum { EQUITY, LIABILITIES, TOTAL_ASSETS, EXTERNAL_ASSETS, RWA, EXPECTED_LOSS, LENT, OWED, NUMBERS };
static const char *const usual_headings[] = {"equity", "liabilities",   "total_assets",     "external_assets",
                                             "rwa",    "expected_loss", "interbank_assets", "interbank_liabilities"};
enum { EXTERNAL };

typedef struct {
    Intake intake;
    Table *table;
    const char *headings[NUMBERS];
    int columns[NUMBERS], id, name, country;
    int *asset_columns;
    double *unlisted; /* per bank: the assets that are in no column of their own, less any that it lends */
} Sheet;

static const char *or_else(const char *given, const char *usual) {
    return given ? given : usual;
}

/* A column that a flag names must be there; one with its usual name may be. */
static int find_column(const Table *table, const char *given, const char *usual) {
    return given ? table_require(table, given) : table_column(table, usual);
}

/* The US call reports, in the twenty classes of Duarte and Eisenbach that the project GraphsData has. */
static const char call_report_securities[] =
    "ust_sec,agency_sec,stat_sec,mbs,abs,dom_debt_oth_sec,for_debt_sec,res_sec,equ_sec_nondet";
static const char call_report_others[] = "cashab,ffrepo_ass,ln_re_dom,ln_re_for,ln_ci_dom,ln_ci_for,ln_cons_dom,ln_"
                                         "cons_for,ln_dep_inst_banks,oth_loans,oth_ass";

static bool is_call_report(const Table *table) {
    return table_column(table, "cashab") >= 0 && table_column(table, "ust_sec") >= 0;
}

static void find_columns(Sheet *sheet) {
    const ImportOptions *options = sheet->intake.options;
    const char *given[NUMBERS];
    for (int k = 0; k < NUMBERS; k++)
        given[k] = intake_flag(&sheet->intake, with_replaced(sheet->intake.arena, usual_headings[k], '_', '-'));
    for (int k = 0; k < NUMBERS; k++) {
        const bool displaced = (k == EQUITY && given[LIABILITIES]) || (k == TOTAL_ASSETS && given[EXTERNAL_ASSETS]);
        sheet->headings[k] = or_else(given[k], usual_headings[k]);
        sheet->columns[k] = displaced && !given[k] ? -1 : find_column(sheet->table, given[k], usual_headings[k]);
        learn_decimal_mark(sheet->table, sheet->columns[k]);
    }
    if (sheet->columns[TOTAL_ASSETS] < 0 && !given[EXTERNAL_ASSETS] && is_call_report(sheet->table))
        sheet->columns[TOTAL_ASSETS] = table_column(sheet->table, sheet->headings[TOTAL_ASSETS] = "total");
    sheet->id = flag_in(options->flags, "numbered-from")
                    ? -1
                    : table_require(sheet->table, or_else(flag_in(options->flags, "bank"), "bank"));
    sheet->name = find_column(sheet->table, flag_in(options->flags, "name"), "name");
    sheet->country = find_column(sheet->table, flag_in(options->flags, "country"), "country");
    if (sheet->columns[EQUITY] < 0 && (sheet->columns[LIABILITIES] < 0 || sheet->columns[TOTAL_ASSETS] < 0))
        problem("%s: name the column of equity with --equity, or those of --total-assets and --liabilities",
                sheet->table->path);
    if (sheet->columns[TOTAL_ASSETS] < 0 && sheet->columns[EXTERNAL_ASSETS] < 0 &&
        !flag_in(options->flags, "holdings") && !flag_in(options->flags, "marketable"))
        problem("%s: name the columns of assets with --total-assets, --external-assets or --holdings",
                sheet->table->path);
}

static void add_asset_columns(Sheet *sheet, const char *list, bool marketable) {
    Arena *arena = sheet->intake.arena;
    char *rest = list ? arena_text(arena, "%s", list) : NULL;
    for (char *heading; (heading = next_piece(&rest, ",")) != NULL;) {
        const int column = table_require(sheet->table, heading = trim(heading));
        const int asset = column < 0 ? -1 : builder_add_asset(&sheet->intake.read, heading, marketable, 0);
        if (column >= 0 && asset < 0)
            problem("%s: the asset '%s' is named twice", sheet->table->path, heading);
        if (asset >= 0)
            sheet->asset_columns[asset] = column;
        learn_decimal_mark(sheet->table, column);
    }
}

static void add_assets(Sheet *sheet) {
    const ImportOptions *options = sheet->intake.options;
    const bool known =
        !flag_in(options->flags, "holdings") && !flag_in(options->flags, "marketable") && is_call_report(sheet->table);
    builder_add_asset(&sheet->intake.read, "external", false, 0);
    add_asset_columns(sheet, known ? call_report_others : flag_in(options->flags, "holdings"), false);
    add_asset_columns(sheet, known ? call_report_securities : flag_in(options->flags, "marketable"), true);
    if (known) {
        inform("these are US call reports, so the nine classes of securities are marketable");
        sheet->intake.read.system->unit = "USD thousand";
    }
    if (known || flag_in(options->flags, "marketable"))
        inform("the fire-sale models also need a depth_rule, or each marketable asset's depth, or adv and volatility, "
               "in assets.csv");
}

static double number_in(const Sheet *sheet, const Row *row, int which, int rules) {
    return cell_number(sheet->table, row, sheet->columns[which], sheet->headings[which],
                       rules | (sheet->columns[which] < 0 ? CELL_OPTIONAL : 0));
}

static void read_bank(Sheet *sheet, const Row *row, const char *id) {
    Intake *intake = &sheet->intake;
    const int optional = CELL_OPTIONAL | CELL_NOT_NEGATIVE,
              totals = intake->read.system->only_totals ? CELL_NOT_NEGATIVE : optional;
    const bool by_total = sheet->columns[TOTAL_ASSETS] >= 0;
    const double assets = number_in(sheet, row, by_total ? TOTAL_ASSETS : EXTERNAL_ASSETS, CELL_NOT_NEGATIVE);
    const double equity =
        sheet->columns[EQUITY] >= 0 ? number_in(sheet, row, EQUITY, 0) : assets - number_in(sheet, row, LIABILITIES, 0);
    const DataTable *banks = &intake->read.system->banks;
    const int at = intake_bank(intake, id, equity, row->line);
    if (at < 0)
        return;
    texts_of(banks, "name")[at] = table_cell(row, sheet->name);
    texts_of(banks, "country")[at] = table_cell(row, sheet->country);
    for (int k = RWA; k < NUMBERS; k++)
        numbers_of(banks, usual_headings[k])[at] = number_in(sheet, row, k, k < LENT ? optional : totals);
    sheet->unlisted[at] =
        assets - (by_total && intake->read.system->only_totals ? numbers_of(banks, "interbank_assets")[at] : 0);
    for (int m = EXTERNAL + 1; m < intake->read.system->asset_count; m++) {
        const double held = cell_number(sheet->table, row, sheet->asset_columns[m],
                                        intake->read.system->asset_ids.items[m], CELL_NOT_NEGATIVE);
        entries_add(intake->arena, &intake->read.holdings, at, m, held);
        sheet->unlisted[at] -= held;
    }
}

static void add_external_assets(Sheet *sheet) {
    Intake *intake = &sheet->intake;
    const System *read = intake->read.system;
    for (int k = 0; k < intake->read.loans.count && sheet->columns[TOTAL_ASSETS] >= 0; k++)
        sheet->unlisted[intake->read.loans.items[k].row] -= intake->read.loans.items[k].value;
    const double *equity = numbers_of(&read->banks, "equity");
    double added = 0;
    int raised = 0;
    for (int i = 0; i < read->bank_count; i++) {
        const bool kept = equity[i] > 0 || !intake_flag(intake, "drop-insolvent");
        const double excess = kept && sheet->unlisted[i] < -1e-9 * fabs(equity[i]) ? -sheet->unlisted[i] : 0;
        if (excess > 0 && !intake_flag(intake, "raise-assets"))
            problem("%s:%d: the loans and holdings of bank '%s' exceed its assets by %g; are both files in the same "
                    "unit? If so, --raise-assets raises such banks' assets to match",
                    sheet->table->path, read->banks.lines[i], bank_name(read, i), excess);
        raised += excess > 0;
        added += excess;
        entries_add(intake->arena, &intake->read.holdings, i, EXTERNAL, fmax(sheet->unlisted[i], 0));
    }
    if (raised && intake_flag(intake, "raise-assets"))
        warn("raised the total assets of %d bank%s, by %g in all, to cover loans and holdings; equity is unchanged",
             raised, raised == 1 ? "" : "s", added);
}

/* A list, or a matrix with the banks' names down and across. */
static void read_loans(Intake *intake) {
    const ImportOptions *options = intake->options;
    const Names *banks = &intake->read.system->bank_ids;
    const AmountShape shape = {{or_else(flag_in(options->flags, "lender"), "lender"),
                                or_else(flag_in(options->flags, "borrower"), "borrower"),
                                or_else(flag_in(options->flags, "amount"), "amount")},
                               banks,
                               banks};
    Table *table =
        table_parse(intake->arena, intake_source(intake->arena, options, 1),
                    flag_in(options->flags, "amount") ? (TableShape){shape.headings} : amounts_table_shape(&shape));
    if (flag_in(options->flags, "amount") || table_column(table, shape.headings[2]) >= 0)
        intake_loan_list(intake, table, shape.headings[0], shape.headings[1], shape.headings[2]);
    else
        read_amounts(intake->arena, table, &shape, &intake->read.loans, NULL);
}

static void compare_with_totals(const Sheet *sheet) {
    const Builder *read = &sheet->intake.read;
    double listed = 0;
    for (int k = 0; k < read->loans.count; k++)
        listed += read->loans.items[k].value;
    for (int k = LENT; k <= OWED; k++) {
        const double *totals = numbers_of(&read->system->banks, usual_headings[k]);
        double stated = 0;
        for (int i = 0; i < read->system->bank_count; i++)
            stated += fmax(totals[i], 0);
        if (stated > 0 && fabs(stated - listed) > 0.01 * stated)
            warn("%s: the loans add up to %g, but the totals under '%s' to %g; the models use the loans alone",
                 sheet->intake.options->files[1], listed, sheet->headings[k], stated);
    }
}

static void warn_of_idle_flags(const Sheet *sheet) {
    const bool loans = sheet->intake.options->file_count == 2, totals = loans || sheet->intake.read.system->only_totals;
    const struct {
        const char *const *flags, *why;
        bool idle;
    } cases[] = {{WORDS("lender", "borrower", "amount"), "without a file of loans", !loans},
                 {WORDS("interbank-assets", "interbank-liabilities"), "unless both totals are given", !totals},
                 {WORDS("liabilities"), "beside --equity", sheet->columns[EQUITY] >= 0},
                 {WORDS("external-assets"), "beside --total-assets", sheet->columns[TOTAL_ASSETS] >= 0},
                 {WORDS("bank"), "beside --numbered-from", sheet->id < 0}};
    for (int k = 0; k < LENGTH(cases); k++)
        for (const char *const *flag = cases[k].flags; cases[k].idle && *flag; flag++)
            if (intake_flag(&sheet->intake, *flag))
                warn("--%s has no effect %s", *flag, cases[k].why);
}

static bool is_read(const Sheet *sheet, int column) {
    bool read = column == sheet->id || column == sheet->name || column == sheet->country;
    for (int k = 0; k < NUMBERS; k++)
        read |= column == sheet->columns[k];
    for (int m = EXTERNAL + 1; m < sheet->intake.read.system->asset_count; m++)
        read |= column == sheet->asset_columns[m];
    return read;
}

/* Those that --keep names, or else all that are not read. */
static void keep_further_columns(Sheet *sheet) {
    const char *named = intake_flag(&sheet->intake, "keep");
    for (int column = 0; !named && column < sheet->table->header.count; column++)
        if (!is_read(sheet, column))
            intake_column(&sheet->intake, sheet->table, column);
    for (char *rest = named ? arena_text(sheet->intake.arena, "%s", named) : NULL, *heading;
         (heading = next_piece(&rest, ",")) != NULL;)
        intake_column(&sheet->intake, sheet->table, table_require(sheet->table, trim(heading)));
}

System *import_table(Arena *arena, const ImportOptions *options) {
    Sheet sheet = {
        intake_start(arena, options, 1, 2, "a table of banks, and then perhaps a list or a matrix of loans")};

    const Node *numbered = flag_node(arena, options->flags, "numbered-from");
    const int first = numbered ? (int)tree_whole(numbered, "it", 0, 1) : 0;
    sheet.table = intake_table(arena, options, 0,
                               WORDS(or_else(flag_in(options->flags, "bank"), "bank"),
                                     or_else(flag_in(options->flags, "equity"), "equity"),
                                     or_else(flag_in(options->flags, "total-assets"), "total_assets")));
    sheet.asset_columns = NEW(arena, int,
                              sheet.table->header.count + strlen(or_else(flag_in(options->flags, "holdings"), "")) +
                                  strlen(or_else(flag_in(options->flags, "marketable"), "")) + 1);
    sheet.unlisted = NEW(arena, double, sheet.table->count);
    const int ragged = problem_count();
    find_columns(&sheet);

    add_assets(&sheet);
    if (problem_count() > (numbered ? 0 : ragged))
        refuse_if_problems();
    sheet.intake.read.system->only_totals =
        options->file_count == 1 && sheet.columns[LENT] >= 0 && sheet.columns[OWED] >= 0;
    for (int k = 0; k < sheet.table->count; k++) {
        const Row *row = &sheet.table->rows[k];
        read_bank(&sheet, row,
                  sheet.id < 0 ? arena_text(arena, "%d", first + k) : cell_name(sheet.table, row, sheet.id, "bank"));
    }
    keep_further_columns(&sheet);
    if (options->file_count == 2) {
        read_loans(&sheet.intake);
        compare_with_totals(&sheet);
    }
    warn_of_idle_flags(&sheet);
    add_external_assets(&sheet);

    return intake_finish(&sheet.intake, EXTERNAL);
}
