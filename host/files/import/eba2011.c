/* The European Banking Authority's disclosure of its 2011 stress test: a row for each figure, and a column for each
 * bank. docs/input.md has the recipe. */
#include "host/files/import/import.h"
#include "host/files/text/cells.h"

enum {
    CORPORATE,
    DEFAULTED,
    GOVERNMENT,
    INSTITUTIONS,
    PROPERTY,
    RETAIL,
    SOVEREIGN,
    SECTORS,
    EQUITY = SECTORS,
    RWA,
    TOTAL_ASSETS,
    FIGURES
};
static const char *const sectors[] = {"corporate", "defaulted", "government", "institutions",
                                      "property",  "retail",    "sovereign"};
/* That of SOVEREIGN includes the loans to the government. */
static const char *const codes[] = {"33011", "33020", "34011", "33010", "33018", "33012",
                                    "34010", "30014", "30010", "30029", NULL};
enum { CODE, SCENARIO, COUNTRY, MATURITY, KEYS, TOTAL = 0, MOST_COUNTRIES = 300 };

typedef struct {
    Intake intake;
    Table *table;
    int keys[KEYS];
    int *bank_columns, banks;
    Names countries;             /* the first is the total */
    const Row *(*rows)[FIGURES]; /* by country */
    double *residual;
} Disclosure;

static bool is_number(const char *text, double wanted) {
    double value;
    return parse_plain_number(text, &value) && value == wanted;
}

/* Those outside any scenario are the actual figures at the end of 2010, although the file dates the exposures 2011. */
static void find_rows(Disclosure *file) {
    const Table *table = file->table;
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int figure = word_index(codes, row->cells[file->keys[CODE]]);
        const char *country = row->cells[file->keys[COUNTRY]];
        const bool by_maturity = *row->cells[file->keys[MATURITY]] != '\0';
        if (figure < 0 || *row->cells[file->keys[SCENARIO]] || !strcmp(country, "E1") ||
            (by_maturity && !is_number(row->cells[file->keys[MATURITY]], 999)))
            continue;
        if (figure < SECTORS &&
            (strlen(country) != 2 || !strcmp(country, "XX") || file->countries.count == MOST_COUNTRIES))
            refuse("%s:%d: '%s' is not a country's code", table->path, row->line, country);
        const Row **kept =
            &file->rows[figure < SECTORS ? names_add(file->intake.arena, &file->countries, country) : TOTAL][figure];
        if (*kept && figure < SECTORS)
            problem("%s:%d: this figure is repeated; it is first on line %d", table->path, row->line, (*kept)->line);
        *kept = *kept ? *kept : row;
    }
    for (int figure = 0; figure < FIGURES; figure++)
        if (!file->rows[TOTAL][figure])
            problem("%s: no total with the INFORMATION_CODE %s outside the scenarios", table->path, codes[figure]);
    refuse_if_problems();
}

static double figure_of(const Disclosure *file, int country, int figure, int bank) {
    const Row *row = file->rows[country][figure];
    const double amount =
        row ? cell_number(file->table, row, file->bank_columns[bank], "the amount", CELL_OPTIONAL) : 0;
    return isnan(amount) ? 0 : amount;
}

static double exposure_of(const Disclosure *file, int country, int sector, int bank) {
    return fmax(figure_of(file, country, sector, bank) -
                    (sector == SOVEREIGN ? figure_of(file, country, GOVERNMENT, bank) : 0),
                0);
}

static void hold(Disclosure *file, int bank, const char *country, const char *sector, double amount) {
    Builder *read = &file->intake.read;
    const char *name = arena_text(read->arena, "%s-%s", country, sector);
    /* Less than a euro. */
    if (!(amount > 1e-6))
        return;
    const int added = builder_add_asset(read, name, !strcmp(sector, sectors[SOVEREIGN]), 0);
    if (added >= 0) {
        texts_of(&read->system->assets, "country")[added] = country;
        texts_of(&read->system->assets, "sector")[added] = sector;
    }
    entries_add(read->arena, &read->holdings, bank, names_find(&read->system->asset_ids, name), amount);
    file->residual[bank] -= amount;
}

/* The countries are scaled down where they exceed the total, and what that has beyond them goes to XX, as do the
 * regions. */
static void add_sector(Disclosure *file, int bank, int sector) {
    double parts = 0;
    for (int country = 1; country < file->countries.count; country++)
        parts += exposure_of(file, country, sector, bank);
    const double total = exposure_of(file, TOTAL, sector, bank);
    double elsewhere = fmax(total - parts, 0);
    for (int country = 1; country < file->countries.count; country++) {
        const double amount = exposure_of(file, country, sector, bank) * (parts > total ? total / parts : 1);
        if (strpbrk(file->countries.items[country], "0123456789"))
            elsewhere += amount;
        else
            hold(file, bank, file->countries.items[country], sectors[sector], amount);
    }
    hold(file, bank, "XX", sectors[sector], elsewhere);
}

static void add_bank(Disclosure *file, int at) {
    const char *id = file->table->header.cells[file->bank_columns[at]];
    const DataTable *banks = &file->intake.read.system->banks;
    if (intake_bank(&file->intake, id, figure_of(file, TOTAL, EQUITY, at), file->table->header.line) < 0)
        refuse_if_problems();
    texts_of(banks, "country")[at] = arena_copy(file->intake.arena, id, 2);
    numbers_of(banks, "rwa")[at] = figure_of(file, TOTAL, RWA, at);
    file->residual[at] = figure_of(file, TOTAL, TOTAL_ASSETS, at);
    for (int sector = 0; sector < SECTORS; sector++)
        add_sector(file, at, sector);
    hold(file, at, "XX", "residual", file->residual[at]);
}

static void add_scenario(Builder *read, const char *name, const char *const *countries) {
    for (; *countries; countries++) {
        const int bonds = names_find(&read->system->asset_ids, arena_text(read->arena, "%s-sovereign", *countries));
        if (bonds >= 0)
            builder_add_shock(read, name, EVERY_BANK, bonds, 1, 0);
    }
}

System *import_eba2011(Arena *arena, const ImportOptions *options) {
    const char *const *keys = WORDS("INFORMATION_CODE", "SCENARIO_CODE", "C_COUNTRY_CODE", "MATURITY_CODE");
    Disclosure file = {intake_start(arena, options, 1, 1, "one file, DATA_DISCLOSURE.csv"),
                       intake_table(arena, options, 0, keys), .countries = names_of(arena, WORDS("TO"))};
    for (int key = 0; key < KEYS; key++)
        file.keys[key] = table_require(file.table, keys[key]);
    refuse_if_problems();
    for (int column = 0; column < file.table->header.count; column++) {
        const char *heading = file.table->header.cells[column];
        if (strlen(heading) == 5 && strspn(heading, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 2 &&
            strspn(heading + 2, "0123456789") == 3)
            APPEND(arena, file.bank_columns, file.banks, column);
    }
    file.rows = arena_alloc(arena, MOST_COUNTRIES, sizeof *file.rows);
    file.residual = NEW(arena, double, file.banks);
    find_rows(&file);
    for (int bank = 0; bank < file.banks; bank++)
        learn_decimal_mark(file.table, file.bank_columns[bank]);
    for (int bank = 0; bank < file.banks; bank++)
        add_bank(&file, bank);
    add_scenario(&file.intake.read, "greece", WORDS("GR"));
    add_scenario(&file.intake.read, "giips", WORDS("GR", "IE", "IT", "PT", "ES"));
    file.intake.read.system->unit = "EUR million";
    file.intake.read.system->source = "European Banking Authority, 2011 EU-wide stress test";
    return intake_finish(&file.intake, -1);
}
