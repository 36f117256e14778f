/* Reads a system folder. */
#include "host/base/csv_out.h"
#include "host/base/limits.h"
#include "host/base/report.h"
#include "host/input/amounts.h"
#include "host/input/cells.h"
#include "host/system/system.h"

#include <dirent.h>
#include <math.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>

/* Refuses a file that is plainly meant as `name` but would be passed over, such as Interbank.CSV or banks.xlsx. */
static void refuse_lookalike(Scope *scope, const char *folder, const char *name) {
    static const char *const endings[] = {"csv", "xlsx", "xls",     "xlsm",    "ods",
                                          "tsv", "txt",  "csv.txt", "csv.csv", "csv.gz"};
    const size_t stem = strlen(name) - strlen("csv");
    char found[256] = "";
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing)) != NULL;)
        for (int k = 0; k < LENGTH(endings); k++)
            if (!strncasecmp(entry->d_name, name, stem) && !strcasecmp(entry->d_name + stem, endings[k]))
                snprintf(found, sizeof found, "%s", entry->d_name);
    if (listing)
        closedir(listing);
    if (*found)
        refuse("%s: this file must be called %s. If it is a workbook, choose File > Save As > \"CSV UTF-8\" in the "
               "spreadsheet",
               join_path(scope, folder, found), name);
}

/* NULL if an optional file is absent. */
static Table *open_table(Builder *builder, Scope *scratch, const char *name, TableShape shape, bool required) {
    System *system = builder->system;
    const char *path = join_path(scratch, system->folder, name);
    if (!file_exists(path)) {
        refuse_lookalike(scratch, system->folder, name);
        if (required)
            refuse("%s: no such file; a system needs banks.csv, assets.csv and holdings.csv", path);
        return NULL;
    }
    const Bytes raw = read_file(scratch, path, MOST_TABLE_BYTES);
    system->inputs[system->input_count++] = (InputHash){name, sha256_hex(builder->scope, raw.bytes, raw.size)};
    return table_parse(scratch, path, raw, shape);
}

/* A column and the member of a record that it fills: a text where `rules` is TEXT, otherwise a number. */
typedef struct {
    const char *heading;
    size_t offset;
    int rules, column;
} Field;
enum { TEXT = -1, AMOUNT = CELL_OPTIONAL | CELL_NOT_NEGATIVE, POSITIVE = CELL_OPTIONAL | CELL_POSITIVE };

static void find_fields(Table *table, Field *fields, int count) {
    for (Field *field = fields; field < fields + count; field++) {
        field->column = table_column(table, field->heading);
        if (field->rules != TEXT)
            learn_decimal_mark(table, field->column);
    }
}

static void read_fields(Scope *scope, Table *table, const Row *row, const Field *fields, int count, void *record) {
    for (const Field *field = fields; field < fields + count; field++) {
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

static void read_banks(Builder *builder, Scope *scratch) {
    static const char *const headings[] = {"bank", "equity", NULL};
    Field fields[] = {{"equity", offsetof(Bank, equity), 0, 0},
                      {"name", offsetof(Bank, name), TEXT, 0},
                      {"country", offsetof(Bank, country), TEXT, 0},
                      {"rwa", offsetof(Bank, rwa), AMOUNT, 0},
                      {"expected_loss", offsetof(Bank, expected_loss), AMOUNT, 0},
                      {"interbank_assets", offsetof(Bank, interbank_assets), AMOUNT, 0},
                      {"interbank_liabilities", offsetof(Bank, interbank_liabilities), AMOUNT, 0}};
    Table *table = open_table(builder, scratch, "banks.csv", (TableShape){headings, NULL}, true);
    const System *system = builder->system;
    const int ids = table_require(table, "bank");
    if (table_require(table, "equity") < 0 || ids < 0)
        refuse_if_problems();
    find_fields(table, fields, LENGTH(fields));
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *id = cell_name(table, row, ids, "bank");
        Bank bank = {.line = row->line};
        read_fields(builder->scope, table, row, fields, LENGTH(fields), &bank);
        if (id && bank.equity <= 0)
            problem("%s:%d: bank '%s' has equity %g, and equity must be positive", table->path, row->line, id,
                    bank.equity);
        if (id && builder_add_bank(builder, id, bank) < 0)
            problem("%s:%d: bank '%s' is repeated; it is first on line %d", table->path, row->line, id,
                    system->banks[names_find(&system->bank_ids, id)].line);
    }
    if (!system->bank_count)
        refuse("%s:%d: no banks follow the header", table->path, table->header.line);
}

static void read_assets(Builder *builder, Scope *scratch) {
    static const char *const headings[] = {"asset", "marketable", NULL};
    Field fields[] = {{"country", offsetof(Asset, country), TEXT, 0},
                      {"sector", offsetof(Asset, sector), TEXT, 0},
                      {"issuer", offsetof(Asset, issuer), TEXT, 0},
                      {"risk_weight", offsetof(Asset, risk_weight), AMOUNT | CELL_RATE, 0},
                      {"depth", offsetof(Asset, depth), POSITIVE, 0},
                      {"adv", offsetof(Asset, adv), POSITIVE, 0},
                      {"volatility", offsetof(Asset, volatility), POSITIVE | CELL_RATE, 0}};
    enum { MARKET_FIELDS = 3 };
    Table *table = open_table(builder, scratch, "assets.csv", (TableShape){headings, NULL}, true);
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

static void read_holdings(Builder *builder, Scope *scratch) {
    const AmountShape shape = {{"bank", "asset", "amount"}, &builder->system->bank_ids, &builder->system->asset_ids};
    Table *table = open_table(builder, scratch, "holdings.csv", amounts_table_shape(&shape), true);
    read_amounts(builder->scope, table, &shape, &builder->holdings);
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

static void read_loans(Builder *builder, Scope *scratch) {
    const AmountShape shape = {
        {"lender", "borrower", "amount"}, &builder->system->bank_ids, &builder->system->bank_ids};
    Table *table = open_table(builder, scratch, "interbank.csv", amounts_table_shape(&shape), false);
    if (table && !table->count)
        warn("%s:%d: no loans follow the header, so the system has none", table->path, table->header.line);
    if (table)
        read_amounts(builder->scope, table, &shape, &builder->loans);
    else
        take_totals(scratch, builder->system);
}

/* -1 for an empty cell, and -2 after a problem. R writes an empty cell as NA, which may also be a name. */
static int optional_member(const Table *table, const Row *row, int column, const char *what, const Names *names) {
    const char *text = table_cell(row, column);
    if (!*text || (!strcmp(text, "NA") && names_find(names, text) < 0))
        return -1;
    const int member = cell_member(table, row, column, what, names);
    return member < 0 ? -2 : member;
}

static void read_scenarios(Builder *builder, Scope *scratch) {
    static const char *const headings[] = {"scenario", "bank", "asset", "weight", NULL};
    Table *table = open_table(builder, scratch, "scenarios.csv", (TableShape){headings, NULL}, false);
    int columns[4];
    bool complete = table != NULL;
    for (int k = 0; table && k < LENGTH(columns); k++) {
        columns[k] = table_require(table, headings[k]);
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

System *system_load(Scope *scope, const char *folder) {
    static void (*const readers[])(Builder *, Scope *) = {read_banks, read_assets, read_holdings, read_loans,
                                                          read_scenarios};
    if (!is_folder(folder))
        refuse("%s: no such folder. A system is a folder of CSV files; a workbook's sheets must each be saved as CSV",
               folder);
    Builder builder = builder_start(scope, scope_text(scope, "%s", folder));
    builder.system->folder = builder.system->label;
    for (int k = 0; k < LENGTH(readers); k++) {
        Scope *scratch = scope_child(scope);
        readers[k](&builder, scratch);
        scope_close(scratch);
    }
    refuse_if_problems();
    builder.system->synthetic = file_exists(join_path(scope, folder, SYNTHETIC_MARK));
    System *system = builder_finish(&builder);
    refuse_total_row(scope, system);
    system_review(scope, system);
    return system;
}
