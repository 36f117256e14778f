/* The files of the Python package neva. Equity is what is left of a bank's assets after all its liabilities. */
#include "host/files/disk/json.h"
#include "host/files/import/import.h"
#include "host/files/text/cells.h"
#include "host/files/text/text.h"

enum { EXTERNAL };

static void add_bank(Intake *intake, const char *id, int line, double assets, double liabilities) {
    const int at = intake_bank(intake, id, assets - liabilities, line);
    if (at >= 0 && assets > 0)
        entries_add(intake->arena, &intake->read.holdings, at, EXTERNAL, assets);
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
    for (int column = 0; column < table->header.count; column++)
        if (column != name && column != assets && column != liabilities)
            intake_column(intake, table, column);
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
        const char *place = arena_text(table->arena, "%s:%d", table->path, table->rows[i].line);
        for (int j = 0; j < banks; j++) {
            const double amount = cell_number(table, &table->rows[i], j, "amount", 0);
            intake_loan(intake, place, i, j, amount == 0 ? NAN : amount);
        }
    }
}

/* With its text, if it has one, in UTF-8. */
static TableSource decoded_source(Arena *arena, const ImportOptions *options, int file) {
    TableSource source = intake_source(arena, options, file);
    if (source.text.bytes) {
        source.text.bytes = decode_text(arena, source.path, source.text);
        source.text.size = strlen(source.text.bytes);
    }
    return source;
}

static void read_exposures(Intake *intake) {
    const TableSource source = decoded_source(intake->arena, intake->options, 1);
    bool listed = source.text.bytes && find_in_any_case(source.text.bytes, "lender");
    for (const Row *row = source.rows; row < source.rows + source.count; row++)
        for (int k = 0; k < row->count; k++)
            listed |= find_in_any_case(row->cells[k], "lender") != NULL;
    Table *table =
        table_parse(intake->arena, source, (TableShape){listed ? WORDS("lender", "borrower", "amount") : NULL});
    if (listed)
        intake_loan_list(intake, table, "lender", "borrower", "amount");
    else
        read_matrix(intake, table);
}

static double json_amount(const char *place, const json_t *bank, const char *key) {
    const double amount = json_number_at(bank, key);
    if (!(amount >= 0 && amount <= MOST_AMOUNT))
        problem("%s: '%s' must be a number from 0 to 1e24", place, key);
    return amount;
}

static const char *json_name(Arena *arena, const char *place, const json_t *bank) {
    const json_t *name = json_object_get(bank, "name");
    const char *text = json_is_integer(name) ? arena_text(arena, "%lld", (long long)json_integer_value(name))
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
    Arena *arena = intake->arena;
    json_error_t error;
    json_t *list = json_loads(text, JSON_REJECT_DUPLICATES, &error);
    if (!list)
        refuse("%s:%d: not valid JSON: %s", path, error.line, error.text);
    const int count = (int)json_array_size(json_owned(arena, list));
    const char **places = NEW(arena, const char *, count);
    for (int i = 0; i < count; i++) {
        const json_t *bank = json_array_get(list, (size_t)i);
        places[i] = arena_text(arena, "%s: entry %d", path, i + 1);
        add_bank(intake, json_name(arena, places[i], bank), i + 1, json_amount(places[i], bank, "extasset"),
                 json_amount(places[i], bank, "extliab"));
    }
    refuse_if_problems();
    for (int i = 0; i < count; i++)
        read_json_loans(intake, places[i], i, json_object_get(json_array_get(list, (size_t)i), "ibasset"));
    const Sparse loans = sparse_from(arena, &intake->read.loans, count, count);
    const double *owed = sparse_column_sums(arena, &loans);
    for (int i = 0; i < count; i++) {
        const double total = json_amount(places[i], json_array_get(list, (size_t)i), "ibliabtot");
        numbers_of(&intake->read.system->banks, "equity")[i] -= total - owed[i];
        if (fabs(total - owed[i]) > 1e-6 * fmax(total, owed[i]))
            warn("%s: ibliabtot is %g, but the other banks have lent it %g; the difference counts as external "
                 "liabilities",
                 places[i], total, owed[i]);
    }
}

static void warn_of_repeated_loans(Arena *arena, const Intake *intake) {
    const Names *banks = &intake->read.system->bank_ids;
    Names seen = {0}, repeated = {0};
    for (const Entry *loan = intake->read.loans.items; loan < intake->read.loans.items + intake->read.loans.count;
         loan++) {
        const char *pair = arena_text(arena, "'%s' to '%s'", banks->items[loan->row], banks->items[loan->column]);
        const int before = seen.count;
        if (names_add(arena, &seen, pair) < before)
            names_add(arena, &repeated, pair);
    }
    if (repeated.count)
        warn("%s: loans that are listed more than once are added up here, but neva keeps only the last: %s",
             intake->options->files[1], names_join(arena, &repeated, 5));
}

System *import_neva(Arena *arena, const ImportOptions *options) {
    Intake intake =
        intake_start(arena, options, 1, 2, "a JSON file, or a file of balance sheets and then one of exposures");
    const TableSource source = decoded_source(arena, options, 0);
    const char *text = source.text.bytes;
    builder_add_asset(&intake.read, "external", false, 0);
    if (text && text[strspn(text, " \t\n")] == '[' && options->file_count == 1)
        read_json(&intake, options->files[0], text);
    else
        read_balance_sheets(
            &intake, table_parse(arena, source,
                                 (TableShape){WORDS("bank_name", "external_asset", "external_liabilities"), NULL}));
    if (options->file_count == 2) {
        read_exposures(&intake);
        warn_of_repeated_loans(arena, &intake);
    }
    for (int k = 0; k < intake.read.loans.count; k++) {
        const Entry loan = intake.read.loans.items[k];
        numbers_of(&intake.read.system->banks, "equity")[loan.row] += loan.value;
        numbers_of(&intake.read.system->banks, "equity")[loan.column] -= loan.value;
    }
    return intake_finish(&intake, EXTERNAL);
}
