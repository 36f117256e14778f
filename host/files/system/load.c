/* Reads a system's tables. */
#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/files/disk/csv_out.h"
#include "host/files/system/folder.h"
#include "host/files/text/amounts.h"
#include "host/files/text/cells.h"
#include "host/files/text/spellings.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

/* A column and the member of a record that it fills: a text where `rules` is TEXT, otherwise a number. */
typedef struct {
    const char *heading;
    size_t offset;
    int rules, column;
} Slot;
enum { TEXT = -1, AMOUNT = CELL_OPTIONAL | CELL_NOT_NEGATIVE, POSITIVE = CELL_OPTIONAL | CELL_POSITIVE };

static void find_fields(Table *table, Slot *fields, int count) {
    const char **headings = NEW(table->scope, const char *, count + 1);
    for (int k = 0; k < count; k++)
        headings[k] = fields[k].heading;
    warn_of_misspelt_headings(table, headings);
    for (Slot *field = fields; field < fields + count; field++) {
        field->column = table_column(table, field->heading);
        if (field->rules != TEXT)
            learn_decimal_mark(table, field->column);
    }
}

static void read_fields(Scope *scope, Table *table, const Row *row, const Slot *fields, int count, void *record) {
    for (const Slot *field = fields; field < fields + count; field++) {
        void *member = (char *)record + field->offset;
        if (field->rules != TEXT) {
            *(double *)member = cell_number(table, row, field->column, field->heading, field->rules);
            continue;
        }
        char *text = scope_text(scope, "%s", csv_plain_name(table_cell(row, field->column)));
        for (char *letter = text; *letter; letter++)
            *letter = (char)((unsigned char)*letter < ' ' ? ' ' : *letter);
        *(const char **)member = text;
    }
}

typedef struct {
    Table *table;
    int column;
    double *values;
} FurtherColumn;

static void read_further_column(Scope *scope, void *argument) {
    const FurtherColumn *further = argument;
    Table own = *further->table;
    own.scope = scope;
    learn_decimal_mark(&own, further->column);
    for (int k = 0; k < own.count; k++) {
        further->values[k] = cell_number(&own, &own.rows[k], further->column, own.header.cells[further->column],
                                         CELL_OPTIONAL | CELL_RATE);
        refuse_if_problems();
    }
}

/* Any other column may be named by a sweep, and only then does it matter whether it holds numbers. */
static void keep_further_columns(Builder *builder, Table *table, const Slot *fields, int count, int ids) {
    Scope *scope = builder->scope;
    Outcome *outcome = NEW(table->scope, Outcome, 1);
    for (int column = 0; column < table->header.count; column++) {
        bool known = column == ids || !*table->header.cells[column];
        for (int k = 0; k < count; k++)
            known |= fields[k].column == column;
        if (known)
            continue;
        FurtherColumn further = {table, column, NEW(scope, double, table->count)};
        BankColumn kept = {scope_text(scope, "%s", table->header.cells[column]), further.values};
        if (attempt(&(Listener){0}, read_further_column, &further, outcome, NULL) != STATUS_OK)
            kept.fault = scope_text(scope, "%s", outcome->message);
        for (BankColumn *other = builder->system->columns;
             other < builder->system->columns + builder->system->column_count; other++)
            if (same_heading(other->name, kept.name))
                other->fault = kept.fault =
                    scope_text(scope, "%s:%d: two columns are called '%s'", table->path, table->header.line, kept.name);
        APPEND(scope, builder->system->columns, builder->system->column_count, kept);
    }
}

static void read_banks(Builder *builder, Table *table) {
    Slot fields[] = {{"equity", offsetof(Bank, equity), 0, 0},
                     {"name", offsetof(Bank, name), TEXT, 0},
                     {"country", offsetof(Bank, country), TEXT, 0},
                     {"rwa", offsetof(Bank, rwa), AMOUNT, 0},
                     {"expected_loss", offsetof(Bank, expected_loss), AMOUNT, 0},
                     {"interbank_assets", offsetof(Bank, interbank_assets), AMOUNT, 0},
                     {"interbank_liabilities", offsetof(Bank, interbank_liabilities), AMOUNT, 0}};
    const System *system = builder->system;
    const int ids = table_require(table, "bank");
    if (table_require(table, "equity") < 0 || ids < 0)
        refuse_if_problems();
    find_fields(table, fields, LENGTH(fields));
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *id = cell_name(table, row, ids, "bank");
        Bank bank = {.line = row->line};
        read_fields(builder->scope, table, row, fields, LENGTH(fields), &bank);
        if (id && builder_add_bank(builder, id, bank) < 0)
            problem("%s:%d: bank '%s' is repeated; it is first on line %d", table->path, row->line, id,
                    system->banks[names_find(&system->bank_ids, id)].line);
    }
    if (!system->bank_count)
        refuse("%s:%d: no banks follow the header", table->path, table->header.line);
    keep_further_columns(builder, table, fields, LENGTH(fields), ids);
}

static void read_assets(Builder *builder, Table *table) {
    Slot fields[] = {{"country", offsetof(Asset, country), TEXT, 0},
                     {"sector", offsetof(Asset, sector), TEXT, 0},
                     {"issuer", offsetof(Asset, issuer), TEXT, 0},
                     {"risk_weight", offsetof(Asset, risk_weight), AMOUNT | CELL_RATE, 0},
                     {"depth", offsetof(Asset, depth), POSITIVE, 0},
                     {"adv", offsetof(Asset, adv), POSITIVE, 0},
                     {"volatility", offsetof(Asset, volatility), POSITIVE | CELL_RATE, 0}};
    enum { MARKET_FIELDS = 3 };
    const System *system = builder->system;
    const int ids = table_require(table, "asset"), marketable = table_require(table, "marketable");
    if (ids < 0 || marketable < 0)
        refuse_if_problems();
    find_fields(table, fields, LENGTH(fields));
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *id = cell_name(table, row, ids, "asset");
        Asset asset = plain_asset(cell_flag(table, row, marketable, "marketable"));
        asset.line = row->line;
        read_fields(builder->scope, table, row, fields, LENGTH(fields) - (asset.marketable ? 0 : MARKET_FIELDS),
                    &asset);
        if (id && builder_add_asset(builder, id, asset) < 0)
            problem("%s:%d: asset '%s' is repeated; it is first on line %d", table->path, row->line, id,
                    system->assets[names_find(&system->asset_ids, id)].line);
    }
}

static void take_totals(Scope *scratch, System *system) {
    for (int i = 0; i < system->bank_count; i++)
        system->only_totals |= system->banks[i].interbank_assets > 0 || system->banks[i].interbank_liabilities > 0;
    for (const Bank *bank = system->banks; system->only_totals && bank < system->banks + system->bank_count; bank++)
        if (isnan(bank->interbank_assets) || isnan(bank->interbank_liabilities))
            problem("%s: %s is missing; with no interbank.csv, every bank needs both totals",
                    system_place(scratch, system, "banks.csv", bank->line),
                    isnan(bank->interbank_assets) ? "interbank_assets" : "interbank_liabilities");
}

static void read_loans(Builder *builder, Table *table, const AmountShape *shape) {
    if (!table->count)
        warn("%s:%d: no loans follow the header, so the system has none", table->path, table->header.line);
    read_amounts(builder->scope, table, shape, &builder->loans);
}

/* -1 for an empty cell, and -2 after a problem. R writes an empty cell as NA, which may also be a name. */
static int optional_member(const Table *table, const Row *row, int column, const char *what, const Names *names) {
    const char *text = table_cell(row, column);
    if (!*text || (!strcmp(text, "NA") && names_find(names, text) < 0))
        return -1;
    const int member = cell_member(table, row, column, what, names);
    return member < 0 ? -2 : member;
}

static const char *const scenario_headings[] = {"scenario", "bank", "asset", "weight", NULL};

static void read_scenarios(Builder *builder, Table *table) {
    int columns[4];
    bool complete = true;
    for (int k = 0; k < LENGTH(columns); k++) {
        columns[k] = table_require(table, scenario_headings[k]);
        complete &= columns[k] >= 0;
    }
    if (!complete)
        return;
    learn_decimal_mark(table, columns[3]);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *name = cell_name(table, row, columns[0], "scenario");
        const int bank = optional_member(table, row, columns[1], "bank", &builder->system->bank_ids);
        const int asset = optional_member(table, row, columns[2], "asset", &builder->system->asset_ids);
        const double weight = cell_number(table, row, columns[3], "weight", CELL_RATE);
        if (name && bank >= EVERY_BANK && asset >= NO_ASSET)
            builder_add_shock(builder, name, bank, asset, weight, row->line);
    }
}

/* A spreadsheet's row of sums would count as a bank, and halve every share of equity. */
static void refuse_total_row(Scope *scope, const System *system) {
    double equity = 0;
    for (int i = 0; i < system->bank_count; i++)
        equity += system->banks[i].equity;
    for (int i = 0; i < system->bank_count; i++) {
        const bool holds_nothing = system->holdings.start[i] == system->holdings.start[i + 1];
        if (holds_nothing && system->bank_count > 2 && fabs(2 * system->banks[i].equity - equity) <= 1e-4 * equity)
            refuse("%s: '%s' holds nothing, and its equity is the sum of all the others'; remove this row of totals",
                   system_place(scope, system, "banks.csv", system->banks[i].line), system->bank_ids.items[i]);
    }
}

/* The names in one column. Two scenarios that are spelt alike are refused, because a slip in one row would take its
 * loss out of the other. Banks, assets and their traits are listed once each, and may really be so named. */
static void review_spellings(const Table *table, const char *heading, bool strict) {
    const int column = table_column(table, heading);
    int *lines = NEW(table->scope, int, table->count);
    Names names = {0};
    for (const Row *row = table->rows; column >= 0 && row < table->rows + table->count; row++) {
        const int at = names_add(table->scope, &names, row->cells[column]);
        lines[at] = lines[at] ? lines[at] : row->line;
    }
    const int *twins = twins_among(table->scope, &names);
    for (int k = 0, said = 0; k < names.count && (strict || said < 3); said += twins[k++] >= 0)
        if (twins[k] >= 0)
            (strict ? problem : warn)("%s:%d: %s '%s' is ambiguous: it differs only in case, spacing or Unicode form "
                                      "from '%s' on line %d; %s",
                                      table->path, lines[k], heading, names.items[k], names.items[twins[k]],
                                      lines[twins[k]],
                                      strict ? "spell both alike, or tell them apart" : "they count as two");
}

static double distance(const System *system, const double *lent, const double *owed) {
    double sum = 0;
    for (int i = 0; i < system->bank_count; i++)
        sum += fmax(fabs(system->banks[i].interbank_assets - lent[i]), 0) +
               fmax(fabs(system->banks[i].interbank_liabilities - owed[i]), 0);
    return sum;
}

/* The stated totals may include banks outside the system, so loans that fall short of them say nothing. */
static void compare_with_totals(Scope *scope, const System *system) {
    Names beyond = {0};
    for (int i = 0; i < system->bank_count && !system->only_totals; i++)
        if (system->lent[i] > 1.01 * system->banks[i].interbank_assets ||
            system->owed[i] > 1.01 * system->banks[i].interbank_liabilities)
            names_add(scope, &beyond, system->bank_ids.items[i]);
    if (beyond.count)
        warn("%s: the loans exceed the interbank totals of banks.csv for %s%s",
             system_place(scope, system, "interbank.csv", 1), names_quoted(scope, &beyond, 5),
             distance(system, system->owed, system->lent) <
                     distance(system, system->lent, system->owed) / 2 // NOLINT(readability-suspicious-call-argument)
                 ? ", and fit them better with lenders and borrowers exchanged; if a matrix has borrowers down, write "
                   "`borrower` in its corner"
                 : "");
}

enum { BANKS, ASSETS, HOLDINGS, LOANS, SCENARIOS };

static void read_table(Builder *builder, Scope *scratch, int which, const TableText *source) {
    System *system = builder->system;
    const AmountShape holdings = {{"bank", "asset", "amount"}, &system->bank_ids, &system->asset_ids};
    const AmountShape loans = {{"lender", "borrower", "amount"}, &system->bank_ids, &system->bank_ids};
    const TableShape shapes[] = {{WORDS("bank", "equity")},
                                 {WORDS("asset", "marketable")},
                                 amounts_table_shape(&holdings),
                                 amounts_table_shape(&loans),
                                 {scenario_headings}};
    system->inputs[system->input_count++] = (InputHash){system_files[which], source->path, source->sha256};
    Table *table = table_parse(scratch, source->path, source->text, shapes[which]);
    for (const char *const *heading = WORDS("bank", "asset", "country", "sector", "issuer");
         which <= ASSETS && *heading; heading++)
        review_spellings(table, *heading, false);
    if (which == SCENARIOS)
        review_spellings(table, "scenario", true);
    if (which == HOLDINGS)
        read_amounts(builder->scope, table, &holdings, &builder->holdings);
    else if (which == LOANS)
        read_loans(builder, table, &loans);
    else
        (which == BANKS ? read_banks : (which == ASSETS ? read_assets : read_scenarios))(builder, table);
}

System *system_read(Scope *scope, const char *label, TableOpener *open, void *context) {
    Builder builder = builder_start(scope, label);
    for (int which = 0; which < SYSTEM_FILES; which++) {
        Scope *scratch = scope_child(scope);
        const TableText source = open(scope, scratch, which, context);
        if (source.text.bytes)
            read_table(&builder, scratch, which, &source);
        else if (which <= HOLDINGS)
            refuse("%s: there is no such table; a system needs banks.csv, assets.csv and holdings.csv, or sheets of "
                   "those names",
                   source.path);
        else if (which == LOANS)
            take_totals(scratch, builder.system);
        scope_close(scratch);
    }
    refuse_if_problems();
    System *system = builder_finish(&builder);
    refuse_total_row(scope, system);
    compare_with_totals(scope, system);
    system_review(scope, system);
    return system;
}
