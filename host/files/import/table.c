/* Any table with one row per bank, and perhaps a list of loans. */
#include "host/core/base/errors.h"
#include "host/files/import/import.h"
#include "host/files/text/cells.h"
#include "host/files/text/text.h"
#include "host/files/text/tree.h"

#include <string.h>

enum { EQUITY, LIABILITIES, TOTAL_ASSETS, EXTERNAL_ASSETS, RWA, EXPECTED_LOSS, LENT, OWED, NUMBERS };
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

static void find_columns(Sheet *sheet) {
    static const char *const usual[] = {"equity", "liabilities",   "total_assets",     "external_assets",
                                        "rwa",    "expected_loss", "interbank_assets", "interbank_liabilities"};
    const ImportOptions *options = sheet->intake.options;
    const char *given[] = {
        options->equity, options->liabilities,   options->total_assets,     options->external_assets,
        options->rwa,    options->expected_loss, options->interbank_assets, options->interbank_liabilities};
    for (int k = 0; k < NUMBERS; k++) {
        const bool displaced = (k == EQUITY && given[LIABILITIES]) || (k == TOTAL_ASSETS && given[EXTERNAL_ASSETS]);
        sheet->headings[k] = or_else(given[k], usual[k]);
        sheet->columns[k] = displaced && !given[k] ? -1 : find_column(sheet->table, given[k], usual[k]);
        learn_decimal_mark(sheet->table, sheet->columns[k]);
    }
    sheet->id = options->numbered_from ? -1 : table_require(sheet->table, or_else(options->bank, "bank"));
    sheet->name = find_column(sheet->table, options->name, "name");
    sheet->country = find_column(sheet->table, options->country, "country");
    if (sheet->columns[EQUITY] < 0 && (sheet->columns[LIABILITIES] < 0 || sheet->columns[TOTAL_ASSETS] < 0))
        problem("%s: name the column of equity with --equity, or those of --total-assets and --liabilities",
                sheet->table->path);
    if (sheet->columns[TOTAL_ASSETS] < 0 && sheet->columns[EXTERNAL_ASSETS] < 0 && !options->holdings &&
        !options->marketable)
        problem("%s: name the columns of assets with --total-assets, --external-assets or --holdings",
                sheet->table->path);
}

static void add_asset_columns(Sheet *sheet, const char *list, bool marketable) {
    Scope *scope = sheet->intake.scope;
    char *rest = list ? scope_text(scope, "%s", list) : NULL;
    for (char *heading; (heading = strsep(&rest, ",")) != NULL;) {
        const int column = table_require(sheet->table, heading = trim(heading));
        const int asset = column < 0 ? -1 : builder_add_asset(&sheet->intake.read, heading, plain_asset(marketable));
        if (column >= 0 && asset < 0)
            problem("%s: the asset '%s' is named twice", sheet->table->path, heading);
        if (asset >= 0)
            sheet->asset_columns[asset] = column;
        learn_decimal_mark(sheet->table, column);
    }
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
    Bank bank = {table_cell(row, sheet->name), table_cell(row, sheet->country), .line = row->line};
    bank.equity =
        sheet->columns[EQUITY] >= 0 ? number_in(sheet, row, EQUITY, 0) : assets - number_in(sheet, row, LIABILITIES, 0);
    bank.rwa = number_in(sheet, row, RWA, optional);
    bank.expected_loss = number_in(sheet, row, EXPECTED_LOSS, optional);
    bank.interbank_assets = intake->options->file_count == 1 ? number_in(sheet, row, LENT, totals) : NAN;
    bank.interbank_liabilities = intake->options->file_count == 1 ? number_in(sheet, row, OWED, totals) : NAN;
    const int at = intake_bank(intake, id, bank);
    if (at < 0)
        return;
    sheet->unlisted[at] = assets - (by_total && intake->read.system->only_totals ? bank.interbank_assets : 0);
    for (int m = EXTERNAL + 1; m < intake->read.system->asset_count; m++) {
        const double held = cell_number(sheet->table, row, sheet->asset_columns[m],
                                        intake->read.system->asset_ids.items[m], CELL_NOT_NEGATIVE);
        entries_add(intake->scope, &intake->read.holdings, at, m, held);
        sheet->unlisted[at] -= held;
    }
}

static void add_external_assets(Sheet *sheet) {
    Intake *intake = &sheet->intake;
    const System *read = intake->read.system;
    for (int k = 0; k < intake->read.loans.count && sheet->columns[TOTAL_ASSETS] >= 0; k++)
        sheet->unlisted[intake->read.loans.items[k].row] -= intake->read.loans.items[k].value;
    for (int i = 0; i < read->bank_count; i++) {
        if (read->banks[i].equity > 0 && sheet->unlisted[i] < -1e-9 * read->banks[i].equity)
            problem(
                "%s:%d: the loans and holdings of bank '%s' exceed its assets by %g; are both files in the same unit?",
                sheet->table->path, read->banks[i].line, read->bank_ids.items[i], -sheet->unlisted[i]);
        entries_add(intake->scope, &intake->read.holdings, i, EXTERNAL, fmax(sheet->unlisted[i], 0));
    }
}

System *import_table(Scope *scope, const ImportOptions *options) {
    Sheet sheet = {intake_start(scope, options, 1, 2, "a table of banks, and then perhaps a list of loans")};
    const char *lender = or_else(options->lender, "lender"), *borrower = or_else(options->borrower, "borrower"),
               *amount = or_else(options->amount, "amount");
    const int first =
        options->numbered_from
            ? (int)tree_whole(tree_new(scope, NODE_TEXT, "--numbered-from", options->numbered_from), "it", 0, 1)
            : 0;
    sheet.table = intake_table(scope, options->files[0],
                               WORDS(or_else(options->bank, "bank"), or_else(options->equity, "equity"),
                                     or_else(options->total_assets, "total_assets")));
    sheet.asset_columns = NEW(scope, int,
                              sheet.table->header.count + strlen(or_else(options->holdings, "")) +
                                  strlen(or_else(options->marketable, "")) + 1);
    sheet.unlisted = NEW(scope, double, sheet.table->count);
    const int ragged = problem_count();
    find_columns(&sheet);
    builder_add_asset(&sheet.intake.read, "external", plain_asset(false));
    add_asset_columns(&sheet, options->holdings, false);
    add_asset_columns(&sheet, options->marketable, true);
    if (problem_count() > (options->numbered_from ? 0 : ragged))
        refuse_if_problems();
    sheet.intake.read.system->only_totals =
        options->file_count == 1 && sheet.columns[LENT] >= 0 && sheet.columns[OWED] >= 0;
    for (int k = 0; k < sheet.table->count; k++) {
        const Row *row = &sheet.table->rows[k];
        read_bank(&sheet, row,
                  sheet.id < 0 ? scope_text(scope, "%d", first + k) : cell_name(sheet.table, row, sheet.id, "bank"));
    }
    for (char *rest = options->keep ? scope_text(scope, "%s", options->keep) : NULL, *heading;
         (heading = strsep(&rest, ",")) != NULL;)
        intake_column(&sheet.intake, sheet.table, table_require(sheet.table, trim(heading)));
    if (options->file_count == 2)
        intake_loan_list(&sheet.intake, intake_table(scope, options->files[1], WORDS(lender, borrower, amount)), lender,
                         borrower, amount);
    add_external_assets(&sheet);
    if (options->marketable)
        inform("the fire-sale models also need each marketable asset's depth, or adv and volatility, in assets.csv");
    return intake_finish(&sheet.intake, EXTERNAL);
}
