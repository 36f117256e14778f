/* Reads a system's tables. */
#include "host/files/disk/csv_out.h"
#include "host/files/system/folder.h"
#include "host/files/text/amounts.h"
#include "host/files/text/cells.h"
#include "host/files/text/text.h"

/* Where the table has each of the standard columns; -1 for one that it lacks. */
static int *find_columns(Table *table, const DataTable *kept) {
    const char **headings = NEW(table->arena, const char *, kept->count + 1);
    int *columns = NEW(table->arena, int, kept->count);
    for (int c = 0; c < kept->count; c++) {
        const ColumnSpec *spec = kept->columns[c].standard;
        columns[c] = (spec->rules & CELL_OPTIONAL ? table_column : table_require)(table, headings[c] = spec->name);
        if (!(spec->rules & (CELL_TEXT | CELL_FLAG)))
            learn_decimal_mark(table, columns[c]);
    }
    warn_of_misspelt_headings(table, headings);
    return columns;
}

static const char *one_line(Arena *arena, const char *cell) {
    char *text = arena_text(arena, "%s", csv_plain_name(cell));
    for (char *letter = text; *letter; letter++)
        *letter = (char)((unsigned char)*letter < ' ' ? ' ' : *letter);
    return text;
}

/* Fills the last row of `kept`. Nothing reads a market's columns for another asset, so those cells are not judged. */
static void read_row(Arena *arena, Table *table, const Row *row, const int *columns, const DataTable *kept) {
    const int at = kept->rows - 1;
    for (int c = 0; c < kept->count; c++) {
        const DataColumn *column = &kept->columns[c];
        const int rules = column->standard->rules;
        if (rules & CELL_TEXT)
            column->texts[at] = cell_has_value(table, row, columns[c], column->name, false)
                                    ? one_line(arena, table_cell(row, columns[c]))
                                    : "";
        else if (rules & CELL_FLAG)
            column->numbers[at] = cell_flag(table, row, columns[c], column->name);
        else if ((rules & MARKETS_ONLY) && numbers_of(kept, "marketable")[at] == 0)
            column->numbers[at] = cell_if_number(table, row, columns[c]);
        else
            column->numbers[at] = cell_number(table, row, columns[c], column->name, rules);
    }
}

/* Banks or assets: a row for each, named in the column `what`. */
static void read_members(Builder *builder, Table *table, SystemFile file) {
    const bool banks = file == FILE_BANKS;
    const char *what = banks ? "bank" : "asset";
    const Names *names = banks ? &builder->system->bank_ids : &builder->system->asset_ids;
    DataTable *kept = banks ? &builder->system->banks : &builder->system->assets;
    const int before = problem_count(), ids = table_require(table, what), *columns = find_columns(table, kept);
    if (problem_count() > before)
        refuse_if_problems();
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *id = cell_name(table, row, ids, what);
        if (id && (banks ? builder_add_bank(builder, id, NAN, row->line)
                         : builder_add_asset(builder, id, false, row->line)) >= 0)
            read_row(builder->arena, table, row, columns, kept);
        else if (id)
            problem("%s:%d: %s '%s' is repeated; it is first on line %d", table->path, row->line, what, id,
                    kept->lines[names_find(names, id)]);
    }
    if (banks && !kept->rows)
        refuse("%s:%d: no banks follow the header", table->path, table->header.line);
    for (int column = 0; column < table->header.count && kept->rows == table->count; column++)
        if (column != ids && !standard_column(file, table->header.cells[column]))
            keep_column(builder->arena, table, column, kept);
}

static void take_totals(Arena *scratch, System *system) {
    const double *lent = numbers_of(&system->banks, "interbank_assets"),
                 *owed = numbers_of(&system->banks, "interbank_liabilities");
    for (int i = 0; i < system->bank_count; i++)
        system->only_totals |= lent[i] > 0 || owed[i] > 0;
    for (int i = 0; system->only_totals && i < system->bank_count; i++)
        if (isnan(lent[i]) || isnan(owed[i]))
            problem("%s: %s is missing; with no interbank.csv, every bank needs both totals",
                    bank_place(scratch, system, i), isnan(lent[i]) ? "interbank_assets" : "interbank_liabilities");
}

static void read_loans(Builder *builder, Table *table, const AmountShape *shape) {
    if (!table->count)
        warn("%s:%d: no loans follow the header, so the system has none", table->path, table->header.line);
    read_amounts(builder->arena, table, shape, &builder->loans, &builder->system->loan_rows);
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

static void refuse_total_row(Arena *arena, const System *system) {
    const double equity = sum_of(system->equity, system->bank_count);
    const TotalVerdict *totals = find_totals(arena, system);
    for (int i = 0; i < system->bank_count; i++) {
        const bool holds_nothing = system->holdings.start[i] == system->holdings.start[i + 1];
        if (holds_nothing && system->bank_count > 2 && fabs(2 * system->equity[i] - equity) <= 1e-4 * equity)
            refuse("%s: '%s' holds nothing, and its equity is the sum of all the others'; remove this row of totals",
                   bank_place(arena, system, i), bank_name(system, i));
        if (holds_nothing && totals[i] == TOTAL_SURELY)
            refuse("%s: '%s' holds nothing, and is no bank; remove this row of totals", bank_place(arena, system, i),
                   bank_name(system, i));
    }
}

/* The names in one column. Two scenarios that are spelt alike are refused, because a slip in one row would take its
 * loss out of the other. Banks, assets and their traits are listed once each, and may really be so named. */
static void check_spellings(const Table *table, const char *heading, bool strict) {
    const int column = table_column(table, heading);
    int *lines = NEW(table->arena, int, table->count);
    Names names = {0};
    for (const Row *row = table->rows; column >= 0 && row < table->rows + table->count; row++) {
        const int at = names_add(table->arena, &names, row->cells[column]);
        lines[at] = lines[at] ? lines[at] : row->line;
    }
    const int *twins = twins_among(table->arena, &names);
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
        sum += fmax(fabs(numbers_of(&system->banks, "interbank_assets")[i] - lent[i]), 0) +
               fmax(fabs(numbers_of(&system->banks, "interbank_liabilities")[i] - owed[i]), 0);
    return sum;
}

/* The stated totals may include banks outside the system, so loans that fall short of them say nothing. */
static void compare_with_totals(Arena *arena, const System *system) {
    Names beyond = {0};
    for (int i = 0; i < system->bank_count && !system->only_totals; i++)
        if (system->lent[i] > 1.01 * numbers_of(&system->banks, "interbank_assets")[i] ||
            system->owed[i] > 1.01 * numbers_of(&system->banks, "interbank_liabilities")[i])
            names_add(arena, &beyond, bank_name(system, i));
    if (beyond.count)
        warn("%s: the loans exceed the interbank totals of banks.csv for %s%s",
             system_place(arena, system, "interbank.csv", 1), names_quoted(arena, &beyond, 5),
             distance(system, system->owed, system->lent) <
                     distance(system, system->lent, system->owed) / 2 // NOLINT(readability-suspicious-call-argument)
                 ? ", and fit them better with lenders and borrowers exchanged; if a matrix has borrowers down, write "
                   "`borrower` in its corner"
                 : "");
}

static void read_table(Builder *builder, Arena *scratch, SystemFile which, const TableSource *source) {
    System *system = builder->system;
    const AmountShape holdings = {{"bank", "asset", "amount"}, &system->bank_ids, &system->asset_ids};
    const AmountShape loans = {{"lender", "borrower", "amount"}, &system->bank_ids, &system->bank_ids};
    const TableShape shapes[] = {{WORDS("bank", "equity")},
                                 {WORDS("asset", "marketable")},
                                 amounts_table_shape(&holdings),
                                 amounts_table_shape(&loans),
                                 {scenario_headings}};
    system->inputs[system->input_count++] =
        (InputHash){system_files[which], arena_text(builder->arena, "%s", source->path),
                    source->sha256 ? arena_text(builder->arena, "%s", source->sha256) : NULL};
    Table *table = table_parse(scratch, *source, shapes[which]);
    for (const char *const *heading = WORDS("bank", "asset", "country", "sector", "issuer");
         which <= FILE_ASSETS && *heading; heading++)
        check_spellings(table, *heading, false);
    if (which == FILE_SCENARIOS)
        check_spellings(table, "scenario", true);
    if (which == FILE_HOLDINGS)
        read_amounts(builder->arena, table, &holdings, &builder->holdings, &system->holding_rows);
    else if (which == FILE_LOANS)
        read_loans(builder, table, &loans);
    else if (which == FILE_SCENARIOS)
        read_scenarios(builder, table);
    else
        read_members(builder, table, which);
}

System *system_read(Arena *arena, const char *label, TableOpener *open, void *context) {
    Builder builder = builder_start(arena, label);
    for (SystemFile which = 0; which < SYSTEM_FILES; which++) {
        SCRATCH(scratch, arena);
        const TableSource source = open(scratch, which, context);
        if (source.found)
            read_table(&builder, scratch, which, &source);
        else if (which <= FILE_HOLDINGS)
            refuse("%s: there is no such table; a system needs banks.csv, assets.csv and holdings.csv, or sheets of "
                   "those names",
                   source.path);
        else if (which == FILE_LOANS)
            take_totals(scratch, builder.system);
    }
    refuse_if_problems();
    System *system = builder_finish(&builder);
    refuse_total_row(arena, system);
    compare_with_totals(arena, system);
    warn_of_likely_mistakes(arena, system);
    return system;
}
