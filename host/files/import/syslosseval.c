/* The EBA tables of Martin Summer's R package syslosseval, as the balance sheets of Breuer, Summer and Urosevic. */
#include "host/files/import/import.h"
#include "host/files/text/cells.h"

static const char *const exposures[] = {"Central banks and central governments",
                                        "Institutions",
                                        "Corporates",
                                        "Retail",
                                        "Equity",
                                        "Other non-credit obligation assets",
                                        "Total assets",
                                        "Common tier1 equity capital",
                                        NULL};
static const char *const loan_names[] = {"loan-government", "loan-institutions", "loan-corporate",
                                         "loan-retail",     "loan-equity",       "loan-other"};
enum { GOVERNMENT, LOAN_CLASSES = 6, TOTAL_ASSETS = LOAN_CLASSES, CAPITAL };

enum { EXPOSURES, IMPAIRMENTS, VOLUMES, INDICES, SOURCES };

typedef struct {
    Intake intake;
    Table *tables[SOURCES];
    int markets, other_market;
    double *other_bonds, *residual; /* per bank */
    Names cells;                    /* bank, country and exposure */
    double *cell_loans;
    const Row **cell_rows;  /* the last of each */
    int copies, first_copy; /* rows that repeat another exactly, and the line of the first */
} Package;

/* The files may come in any order. */
static void open_tables(Package *package) {
    const char *const *marks = WORDS("Loan_Amount", "Impairment_rate", "Volume", "Date");
    const ImportOptions *options = package->intake.options;
    for (int k = 0; k < options->file_count; k++) {
        Table *table = intake_table(package->intake.arena, options, k, marks);
        for (int source = 0; source < SOURCES; source++)
            if (table_column(table, marks[source]) >= 0)
                package->tables[source] = table;
    }
    for (int source = 0; source < (package->tables[INDICES] ? INDICES : VOLUMES); source++)
        if (!package->tables[source])
            refuse("none of the files has a column %s; give the exposures, the impairments, and perhaps the volumes "
                   "and the bond indices",
                   marks[source]);
    package->intake.bank_file = package->tables[EXPOSURES]->path;
}

/* The last `numbers` of them hold numbers. */
static void require_columns(Table *table, const char *const *headings, int *columns, int numbers) {
    int count = 0;
    for (; headings[count]; count++)
        columns[count] = table_require(table, headings[count]);
    refuse_if_problems();
    for (int k = count - numbers; k < count; k++)
        learn_decimal_mark(table, columns[k]);
}

static void swap_us_market(Package *package) {
    System *system = package->intake.read.system;
    const int us = names_find(&system->asset_ids, "bond-US");
    if (us < 0)
        return;
    for (const char *const *name = WORDS("adv", "volatility"); *name; name++) {
        double *values = numbers_of(&system->assets, *name);
        const double other = values[package->other_market];
        values[package->other_market] = values[us];
        values[us] = other;
    }
}

static void add_assets(Package *package) {
    Builder *read = &package->intake.read;
    const Table *table = package->tables[EXPOSURES];
    const char *period = table->count ? table_cell(table->rows, table_column(table, "Period")) : "";
    add_bond_markets(read, package->tables[VOLUMES], package->tables[INDICES],
                     (int)(strtol(period, NULL, 10) / 100 % 10000),
                     intake_flag(&package->intake, "as-published") != NULL);
    package->markets = read->system->asset_count;
    package->other_market = names_find(&read->system->asset_ids, "bond-" OTHER_COUNTRIES);
    read->system->unit = "EUR million";
    read->system->source = "European Banking Authority, as compiled by Martin Summer in the R package syslosseval";
    for (int k = 0; k <= LOAN_CLASSES; k++)
        builder_add_asset(read, k < LOAN_CLASSES ? loan_names[k] : "residual", false, 0);
}

static int exposure_in(const Table *table, const Row *row, int column) {
    const int exposure = word_index(exposures, table_cell(row, column));
    if (exposure < 0)
        problem("%s:%d: unknown Exposure '%s'", table->path, row->line, table_cell(row, column));
    return exposure;
}

static const char *cell_key(Arena *arena, const char *bank, const char *country, int exposure) {
    return arena_text(arena, "%s\n%s\n%d", bank, country, exposure);
}

static void hold(Package *package, int bank, int asset, double amount) {
    entries_add(package->intake.arena, &package->intake.read.holdings, bank, asset, fmax(amount, 0));
    package->residual[bank] -= fmax(amount, 0);
}

/* Loans come from the rows for all countries together, and bonds from those of the countries with a market. */
static void add_exposure(Package *package, int bank, int exposure, const char *country, const double amounts[3]) {
    System *system = package->intake.read.system;
    const int market = exposure == GOVERNMENT
                           ? names_find(&system->asset_ids, arena_text(package->intake.arena, "bond-%s", country))
                           : -1;
    const bool total = !strcmp(country, "Total");
    if (market >= 0 && market != package->other_market) {
        hold(package, bank, market, amounts[1]);
        package->other_bonds[bank] -= amounts[1];
    } else if (total && exposure == CAPITAL) {
        numbers_of(&system->banks, "equity")[bank] = amounts[2];
    } else if (total && exposure == TOTAL_ASSETS) {
        package->residual[bank] += amounts[2];
    } else if (total) {
        hold(package, bank, package->markets + exposure, amounts[0]);
        package->other_bonds[bank] += exposure == GOVERNMENT ? amounts[1] : 0;
    }
}

/* Of a second row for one bank, country and exposure. Only totals and bond markets must have no other figures. */
static bool is_repeat(Package *package, const Row *row, const Row *before, int country_at, int exposure) {
    const Table *table = package->tables[EXPOSURES];
    const char *country = row->cells[country_at];
    const bool market =
        names_find(&package->intake.read.system->asset_ids, arena_text(table->arena, "bond-%s", country)) >= 0;
    const bool single = !strcmp(country, "Total") || (exposure == GOVERNMENT && market);
    bool same = true;
    for (int k = 0; k < row->count; k++)
        same &= !*table->header.cells[k] || !strcmp(row->cells[k], before->cells[k]);
    if (single && !same)
        problem("%s:%d: this bank, country and exposure have a row already, on line %d; give one period at a time",
                table->path, row->line, before->line);
    else if (same && (single || exposure == GOVERNMENT))
        package->first_copy = package->copies++ ? package->first_copy : row->line;
    else if (exposure == GOVERNMENT)
        warn("%s:%d: this bank, country and exposure have a row already, on line %d; their loans are added up",
             table->path, row->line, before->line);
    return single || (exposure == GOVERNMENT && same);
}

static void read_exposures(Package *package) {
    enum { ID, HOME, NAME, COUNTRY, EXPOSURE, AMOUNTS, COLUMNS = AMOUNTS + 3 };
    const char *const *headings = WORDS("LEI_code", "Country_code", "Bank_name", "Country", "Exposure", "Loan_Amount",
                                        "Bond_Amount", "Total_Amount");
    Table *table = package->tables[EXPOSURES];
    const System *system = package->intake.read.system;
    int at[COLUMNS];
    require_columns(table, headings, at, 3);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *id = cell_name(table, row, at[ID], "bank");
        const int exposure = exposure_in(table, row, at[EXPOSURE]), known = package->cells.count;
        double amounts[3];
        for (int k = 0; k < 3; k++)
            amounts[k] = cell_number(table, row, at[AMOUNTS + k], headings[AMOUNTS + k], 0);
        if (!id || exposure < 0)
            continue;
        if (names_find(&system->bank_ids, id) < 0) {
            const int bank = intake_bank(&package->intake, id, 0, row->line);
            texts_of(&system->banks, "name")[bank] = row->cells[at[NAME]];
            texts_of(&system->banks, "country")[bank] = row->cells[at[HOME]];
        }
        const int cell =
            names_add(table->arena, &package->cells, cell_key(table->arena, id, row->cells[at[COUNTRY]], exposure));
        if (cell < known && is_repeat(package, row, package->cell_rows[cell], at[COUNTRY], exposure))
            continue;
        package->cell_rows[cell] = row;
        package->cell_loans[cell] += amounts[0];
        add_exposure(package, names_find(&system->bank_ids, id), exposure, row->cells[at[COUNTRY]], amounts);
    }
    for (int i = 0; i < system->bank_count; i++) {
        hold(package, i, package->other_market, package->other_bonds[i]);
        hold(package, i, package->markets + LOAN_CLASSES, package->residual[i]);
    }
}

static void read_impairments(Package *package) {
    enum { ID, PERIOD, SCENARIO, COUNTRY, EXPOSURE, RATE, COLUMNS };
    Table *table = package->tables[IMPAIRMENTS];
    Builder *read = &package->intake.read;
    int at[COLUMNS];
    require_columns(table, WORDS("LEI_code", "Period", "Scenario", "Country", "Exposure", "Impairment_rate"), at, 1);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const bool adverse = tolower((unsigned char)*row->cells[at[SCENARIO]]) == 'a';
        const bool total = !strcmp(row->cells[at[COUNTRY]], "Total");
        if (!(total || intake_flag(&package->intake, "as-published")) ||
            !(adverse || intake_flag(&package->intake, "baseline")))
            continue;
        const int bank = cell_member(table, row, at[ID], "bank", &read->system->bank_ids),
                  exposure = exposure_in(table, row, at[EXPOSURE]);
        const double rate = cell_number(table, row, at[RATE], "Impairment_rate", CELL_RATE);
        if (bank < 0 || exposure < 0 || exposure >= LOAN_CLASSES || rate == 0)
            continue;
        const char *name = arena_text(read->arena, "%s-%.4s", adverse ? "adverse" : "baseline", row->cells[at[PERIOD]]);
        const int cell = names_find(&package->cells, cell_key(read->arena, read->system->bank_ids.items[bank],
                                                              row->cells[at[COUNTRY]], exposure));
        if (total)
            builder_add_shock(read, name, bank, package->markets + exposure, rate, 0);
        else if (cell >= 0 && package->cell_loans[cell] != 0)
            builder_add_shock(read, name, bank, NO_ASSET,
                              rate * package->cell_loans[cell] / numbers_of(&read->system->banks, "equity")[bank], 0);
    }
}

System *import_syslosseval(Arena *arena, const ImportOptions *options) {
    Package package = {intake_start(arena, options, VOLUMES, SOURCES,
                                    "the exposures and the impairments, and perhaps the volumes and the bond indices")};
    open_tables(&package);
    package.other_bonds = NEW(arena, double, package.tables[EXPOSURES]->count);
    package.residual = NEW(arena, double, package.tables[EXPOSURES]->count);
    package.cell_rows = NEW(arena, const Row *, package.tables[EXPOSURES]->count);
    package.cell_loans = NEW(arena, double, package.tables[EXPOSURES]->count);
    add_assets(&package);
    if (flag_in(options->flags, "as-published"))
        swap_us_market(&package);
    read_exposures(&package);
    if (package.copies)
        warn("%s:%d: this bank, country and exposure have the same row already; such copies, %d in all, are left out",
             package.tables[EXPOSURES]->path, package.first_copy, package.copies);
    read_impairments(&package);
    return intake_finish(&package.intake, -1);
}
