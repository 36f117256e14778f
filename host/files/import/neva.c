/* The files of the Python package neva. Equity is what is left of a bank's assets after all its liabilities. */
#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/files/disk/json.h"
#include "host/files/import/import.h"
#include "host/files/text/cells.h"
#include "host/files/text/sources.h"
#include "host/files/text/text.h"

#include <string.h>

enum { EXTERNAL };

static void add_bank(Intake *intake, const char *id, int line, double assets, double liabilities) {
    Bank bank = plain_bank(assets - liabilities);
    bank.line = line;
    const int at = intake_bank(intake, id, bank);
    if (at >= 0 && assets > 0)
        entries_add(intake->scope, &intake->read.holdings, at, EXTERNAL, assets);
}

static void read_balance_sheets(Intake *intake, Table *table) {
    const int name = table_require(table, "bank_name"), liabilities = table_require(table, "external_liabilities");
    const int assets =
        table_require(table, table_column(table, "external_assets") >= 0 ? "external_assets" : "external_asset");
    if (name < 0 || assets < 0 || liabilities < 0)
        refuse_if_problems();
    learn_decimal_mark(table, assets);
    learn_decimal_mark(table, liabilities);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const double held = cell_number(table, row, assets, "external_asset", CELL_NOT_NEGATIVE);
        add_bank(intake, cell_name(table, row, name, "bank"), row->line, held,
                 cell_number(table, row, liabilities, "external_liabilities", CELL_NOT_NEGATIVE));
    }
    intake_column(intake, table, table_column(table, "sigma_equity"));
}

/* Lenders down and borrowers across, both in the order of the balance sheets. */
static void read_matrix(Intake *intake, Table *table) {
    const int banks = intake->read.system->bank_count;
    refuse_if_problems();
    if (table->count != banks || table->rows[0].count != banks)
        refuse("%s:%d: with no `lender,borrower,amount` header this must be a matrix of %d by %d banks, but it is %d "
               "by %d",
               table->path, table->rows[0].line, banks, banks, table->count, table->rows[0].count);
    for (int j = 0; j < banks; j++)
        learn_decimal_mark(table, j);
    for (int i = 0; i < banks; i++) {
        const char *place = scope_text(table->scope, "%s:%d", table->path, table->rows[i].line);
        for (int j = 0; j < banks; j++) {
            const double amount = cell_number(table, &table->rows[i], j, "amount", 0);
            intake_loan(intake, place, i, j, amount == 0 ? NAN : amount);
        }
    }
}

static void read_exposures(Intake *intake, const char *path) {
    Scope *scope = intake->scope;
    const char *text = decode_text(scope, path, read_table_file(scope, path));
    const Bytes copy = {scope_text(scope, "%s", text), strlen(text)};
    if (strcasestr(text, "lender"))
        intake_loan_list(intake,
                         table_parse(scope, path, copy, (TableShape){WORDS("lender", "borrower", "amount"), NULL}),
                         "lender", "borrower", "amount");
    else
        read_matrix(intake, table_parse(scope, path, copy, (TableShape){NULL, NULL}));
}

static double json_amount(const char *place, const json_t *bank, const char *key) {
    const double amount = json_number_at(bank, key);
    if (!(amount >= 0 && amount <= MOST_AMOUNT))
        problem("%s: '%s' must be a number from 0 to 1e24", place, key);
    return amount;
}

static const char *json_name(Scope *scope, const char *place, const json_t *bank) {
    const json_t *name = json_object_get(bank, "name");
    const char *text = json_is_integer(name) ? scope_text(scope, "%lld", (long long)json_integer_value(name))
                                             : json_text_at(bank, "name");
    if (name_fault(text))
        refuse("%s: the bank's 'name' %s", place, name_fault(text));
    return text;
}

static void read_json_loans(Intake *intake, const char *place, int lender, json_t *loans) {
    const char *name;
    json_t *amount;
    if (loans && !json_is_object(loans) && !json_is_null(loans) && !(json_is_array(loans) && !json_array_size(loans)))
        problem("%s: 'ibasset' must map each borrower to an amount", place);
    json_object_foreach(loans, name, amount) {
        const int borrower = names_find(&intake->read.system->bank_ids, name);
        if (borrower < 0 || !json_is_number(amount))
            problem("%s: %s '%s' in 'ibasset'", place, borrower < 0 ? "unknown borrower" : "no number for", name);
        else
            intake_loan(intake, place, lender, borrower, json_number_value(amount));
    }
}

/* A bank may owe more in all than the listed banks have lent it; the rest is then owed outside the system. */
static void read_json(Intake *intake, const char *path, const char *text) {
    Scope *scope = intake->scope;
    json_error_t error;
    json_t *list = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!list)
        refuse("%s:%d: not valid JSON: %s", path, error.line, error.text);
    const int count = (int)json_array_size(json_owned(scope, list));
    const char **places = NEW(scope, const char *, count);
    for (int i = 0; i < count; i++) {
        const json_t *bank = json_array_get(list, (size_t)i);
        places[i] = scope_text(scope, "%s: entry %d", path, i + 1);
        add_bank(intake, json_name(scope, places[i], bank), i + 1, json_amount(places[i], bank, "extasset"),
                 json_amount(places[i], bank, "extliab"));
    }
    refuse_if_problems();
    for (int i = 0; i < count; i++)
        read_json_loans(intake, places[i], i, json_object_get(json_array_get(list, (size_t)i), "ibasset"));
    const Sparse loans = sparse_from(scope, &intake->read.loans, count, count);
    const double *owed = sparse_column_sums(scope, &loans);
    for (int i = 0; i < count; i++) {
        const double total = json_amount(places[i], json_array_get(list, (size_t)i), "ibliabtot");
        intake->read.system->banks[i].equity -= total - owed[i];
        if (fabs(total - owed[i]) > 1e-6 * fmax(total, owed[i]))
            warn("%s: ibliabtot is %g, but the other banks have lent it %g; the difference counts as external "
                 "liabilities",
                 places[i], total, owed[i]);
    }
}

static void warn_of_repeated_loans(Scope *scope, const Intake *intake) {
    const Names *banks = &intake->read.system->bank_ids;
    Names seen = {0}, repeated = {0};
    for (const Entry *loan = intake->read.loans.items; loan < intake->read.loans.items + intake->read.loans.count;
         loan++) {
        const char *pair = scope_text(scope, "'%s' to '%s'", banks->items[loan->row], banks->items[loan->column]);
        const int before = seen.count;
        if (names_add(scope, &seen, pair) < before)
            names_add(scope, &repeated, pair);
    }
    if (repeated.count)
        warn("%s: loans that are listed more than once are added up here, but neva keeps only the last: %s",
             intake->options->files[1], names_join(scope, &repeated, 5));
}

System *import_neva(Scope *scope, const ImportOptions *options) {
    Intake intake =
        intake_start(scope, options, 1, 2, "a JSON file, or a file of balance sheets and then one of exposures");
    char *text = decode_text(scope, options->files[0], read_table_file(scope, options->files[0]));
    builder_add_asset(&intake.read, "external", plain_asset(false));
    if (text[strspn(text, " \t\n")] == '[' && options->file_count == 1)
        read_json(&intake, options->files[0], text);
    else
        read_balance_sheets(
            &intake, table_parse(scope, options->files[0], (Bytes){text, strlen(text)},
                                 (TableShape){WORDS("bank_name", "external_asset", "external_liabilities"), NULL}));
    if (options->file_count == 2) {
        read_exposures(&intake, options->files[1]);
        warn_of_repeated_loans(scope, &intake);
    }
    for (int k = 0; k < intake.read.loans.count; k++) {
        const Entry loan = intake.read.loans.items[k];
        intake.read.system->banks[loan.row].equity += loan.value;
        intake.read.system->banks[loan.column].equity -= loan.value;
    }
    return intake_finish(&intake, EXTERNAL);
}
