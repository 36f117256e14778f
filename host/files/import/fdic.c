/* One quarter of the FDIC's financial data on US banks: a row for each bank, in thousands of dollars. docs/input.md has
 * the recipe. */
#include "host/files/import/import.h"
#include "host/files/text/cells.h"

enum { ASSET, EQ, CHBAL, SC, SCHA, SCHF, LNLSNET, DEPUNINS, FIGURES };
static const char *const headings[] = {"ASSET", "EQ",      "CHBAL",    "SC",   "SCHA",
                                       "SCHF",  "LNLSNET", "DEPUNINS", "CERT", NULL};
enum { SECURITIES, LOANS, OTHER };

typedef struct {
    Intake intake;
    Table *table;
    int columns[FIGURES + 1];
    double *cash, *runnable, *unrealised, *at_cost; /* the last is by holding */
    const char **states;
    Names blank[FIGURES], without_fair_value; /* of banks */
} Filings;

/* As in 2026Q1, from a date as the FDIC or a spreadsheet writes it. Any other text stands for itself. */
static const char *quarter_of(Arena *arena, const char *text) {
    char *end;
    long parts[3] = {strtol(text, &end, 10)};
    const bool named = strpbrk(end, "Qq");
    for (int k = 1; k < 3; k++)
        parts[k] = strtol(end + strcspn(end, "0123456789"), &end, 10);
    if (parts[0] > 19000000)
        return arena_text(arena, "%ldQ%ld", parts[0] / 10000, (parts[0] / 100 % 100 + 2) / 3);
    if (parts[0] > 1900 && parts[1])
        return arena_text(arena, "%ldQ%ld", parts[0], named ? parts[1] : (parts[1] + 2) / 3);
    if (parts[2] > 1900)
        return arena_text(arena, "%ldQ%ld", parts[2], (LESSER(parts[0], parts[1]) + 2) / 3);
    return text;
}

/* Leaves the table with the rows of one quarter. */
static void choose_quarter(Arena *arena, Table *table, const char *asked) {
    const int column = table_column(table, "REPDTE");
    const char *wanted = asked ? quarter_of(arena, asked) : NULL;
    Names quarters = {0};
    int kept = 0;
    if (asked && column < 0)
        refuse("%s:%d: --quarter needs the column REPDTE", table->path, table->header.line);
    for (int k = 0; k < table->count; k++) {
        const char *own = quarter_of(arena, table_cell(&table->rows[k], column));
        if (*own)
            names_add(arena, &quarters, own);
        if (!wanted || !*own || !strcmp(own, wanted))
            table->rows[kept++] = table->rows[k];
    }
    if (wanted ? names_find(&quarters, wanted) < 0 : quarters.count > 1)
        refuse("%s: %s; choose with --quarter among %s", table->path,
               wanted ? arena_text(arena, "no row is of %s", wanted) : "it has several quarters",
               names_join(arena, &quarters, 12));
    table->count = kept;
}

static void hold(Filings *filings, int bank, int asset, double amount, double at_cost) {
    Builder *read = &filings->intake.read;
    if (!(amount > 0))
        return;
    filings->at_cost[read->holdings.count] = at_cost;
    entries_add(read->arena, &read->holdings, bank, asset, amount);
}

static void add_bank(Filings *filings, const Row *row, int bank, double *figure) {
    const Table *table = filings->table;
    const int name = table_column(table, table_column(table, "NAMEFULL") >= 0 ? "NAMEFULL" : "NAME");
    const double other = figure[ASSET] - figure[SC] - figure[LNLSNET];
    const System *system = filings->intake.read.system;
    if (other < -1e-9 * figure[ASSET])
        problem("%s:%d: ASSET is %.10g, which is less than SC and LNLSNET together", table->path, row->line,
                figure[ASSET]);
    if (figure[SCHA] > 0 && figure[SCHF] == 0) {
        names_add(filings->intake.arena, &filings->without_fair_value, system->bank_ids.items[bank]);
        figure[SCHF] = figure[SCHA];
    }
    texts_of(&system->banks, "name")[bank] = table_cell(row, name);
    filings->states[bank] = table_cell(row, table_column(table, "STALP"));
    filings->cash[bank] = figure[CHBAL];
    filings->runnable[bank] = figure[DEPUNINS];
    filings->unrealised[bank] = figure[SCHA] - figure[SCHF];
    hold(filings, bank, SECURITIES, fmax(figure[SC] - figure[SCHA], 0) + figure[SCHF], figure[SCHF]);
    hold(filings, bank, LOANS, figure[LNLSNET], 0);
    hold(filings, bank, OTHER, other, 0);
}

static void read_row(Filings *filings, const Row *row) {
    const char *id = cell_name(filings->table, row, filings->columns[FIGURES], "CERT");
    double figure[FIGURES];
    for (int k = 0; k < FIGURES; k++)
        figure[k] = cell_number(filings->table, row, filings->columns[k], headings[k],
                                (k == ASSET ? 0 : CELL_OPTIONAL) | (k == EQ ? 0 : CELL_NOT_NEGATIVE));
    for (int k = 0; id && k < FIGURES; k++)
        if (isnan(figure[k]) && (k == EQ || !isnan(figure[EQ]))) {
            names_add(filings->intake.arena, &filings->blank[k], id);
            figure[k] = k == EQ || k == ASSET ? NAN : 0;
        }
    const int bank = isnan(figure[EQ]) ? -1 : intake_bank(&filings->intake, id, figure[EQ], row->line);
    if (bank >= 0)
        add_bank(filings, row, bank, figure);
}

static void add_columns_read(const Filings *filings) {
    Builder read = filings->intake.read;
    DataTable *banks = &read.system->banks;
    data_add_column(read.arena, banks, (DataColumn){"state", .texts = filings->states});
    data_add_column(read.arena, banks, (DataColumn){"cash", .numbers = filings->cash});
    data_add_column(read.arena, banks, (DataColumn){"runnable", .numbers = filings->runnable});
    data_add_column(read.arena, banks, (DataColumn){"unrealised", .numbers = filings->unrealised});
    builder_add_holdings_column(&read, "at_cost", filings->at_cost);
}

static void tell_of_gaps(Arena *arena, const Filings *filings) {
    const char *path = filings->table->path;
    for (int k = 0; k < FIGURES; k++)
        if (filings->blank[k].count && k == EQ)
            inform("left out %d rows without EQ, which branches of foreign banks do not report: CERT %s",
                   filings->blank[k].count, names_join(arena, &filings->blank[k], 5));
        else if (filings->blank[k].count)
            warn("%s: %s is blank for %d banks, and counts as 0: CERT %s", path, headings[k], filings->blank[k].count,
                 names_join(arena, &filings->blank[k], 5));
    if (filings->without_fair_value.count)
        warn("%s: %d banks have SCHA but no SCHF, so those securities are taken to be worth their cost: CERT %s", path,
             filings->without_fair_value.count, names_join(arena, &filings->without_fair_value, 5));
    inform(
        "the FDIC gives no durations, which are yours to supply: for rate_shift, add a column duration to assets.csv");
}

System *import_fdic(Arena *arena, const ImportOptions *options) {
    Filings filings = {intake_start(arena, options, 1, 1, "one file of the FDIC's financial data"),
                       intake_table(arena, options, 0, headings)};
    Table *table = filings.table;
    Builder *read = &filings.intake.read;
    for (int k = 0; k <= FIGURES; k++)
        filings.columns[k] = table_require(table, headings[k]);
    refuse_if_problems();
    choose_quarter(arena, table, intake_flag(&filings.intake, "quarter"));
    for (int k = 0; k < FIGURES; k++)
        learn_decimal_mark(table, filings.columns[k]);
    filings.cash = NEW(arena, double, table->count);
    filings.runnable = NEW(arena, double, table->count);
    filings.unrealised = NEW(arena, double, table->count);
    filings.at_cost = NEW(arena, double, 3 * table->count);
    filings.states = NEW(arena, const char *, table->count);
    builder_add_asset(read, "securities", true, 0);
    builder_add_asset(read, "loans", false, 0);
    builder_add_asset(read, "other", false, 0);
    for (const Row *row = table->rows; row < table->rows + table->count; row++)
        read_row(&filings, row);
    refuse_if_problems();
    add_columns_read(&filings);
    tell_of_gaps(arena, &filings);
    read->system->unit = "USD thousand";
    read->system->source = "Federal Deposit Insurance Corporation";
    filings.intake.without_scenario = true;
    return intake_finish(&filings.intake, -1);
}
