#include "host/files/import/import.h"

#include "host/core/maths/statistics.h"
#include "host/files/text/cells.h"

/* As a number that sorts, from a date that starts with its year, as in 2015-01-31. */
static double day_of(const Table *table, const Row *row, int column) {
    char *end;
    const long year = strtol(row->cells[column], &end, 10), month = *end == '-' ? strtol(end + 1, &end, 10) : 0,
               day = *end == '-' ? strtol(end + 1, &end, 10) : 0;
    if (year < 1900 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
        refuse("%s:%d: the date '%.60s' must be written as in 2015-01-31", table->path, row->line, row->cells[column]);
    return (double)(10000 * year + 100 * month + day);
}

/* The daily changes in the logarithm of one country's index, each dated by its first day. */
typedef struct {
    double *days, *changes;
    int count;
} Returns;

typedef struct {
    Table *table;
    int year;
    bool as_published;
} Indices;

/* The package also counts the change from the year's last day to the next year's first. */
static Returns returns_of(const Indices *indices, const char *country) {
    Table *table = indices->table;
    const int countries = table_require(table, "Country"), dates = table_require(table, "Date"),
              values = table_require(table, "Value");
    double *days = NEW(table->arena, double, table->count), *logs = NEW(table->arena, double, table->count);
    int count = 0;
    refuse_if_problems();
    learn_decimal_mark(table, values);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int year =
            strcmp(row->cells[countries], country) ? 0 : (int)((days[count] = day_of(table, row, dates)) / 10000);
        if (year == indices->year || (indices->as_published && year == indices->year + 1))
            count += !isnan(logs[count] = log(cell_number(table, row, values, "Value", CELL_POSITIVE | CELL_OPTIONAL)));
    }
    const int *latest = falling_order(table->arena, days, count);
    Returns returns = {NEW(table->arena, double, count), NEW(table->arena, double, count)};
    for (int k = 1; k < count; k++) {
        returns.days[returns.count] = days[latest[k]];
        returns.changes[returns.count] = logs[latest[k - 1]] - logs[latest[k]];
        returns.count += (int)(days[latest[k]] / 10000) == indices->year;
    }
    return returns;
}

static void keep_days_of(Returns *returns, Returns other) {
    int kept = 0;
    for (int k = 0, at = 0; k < returns->count; k++) {
        while (at < other.count && other.days[at] > returns->days[k])
            at++;
        returns->days[kept] = returns->days[k];
        returns->changes[kept] = returns->changes[k];
        kept += at < other.count && other.days[at] == returns->days[k];
    }
    returns->count = kept;
}

/* The package keeps only the days that all countries have. */
static double daily_volatility(const Indices *indices, const char *country) {
    const Table *table = indices->table;
    Returns returns = returns_of(indices, country);
    const int countries = table_column(table, "Country");
    Names seen = {0};
    double squares = 0;
    for (const Row *row = table->rows; indices->as_published && row < table->rows + table->count; row++)
        names_add(table->arena, &seen, row->cells[countries]);
    for (int k = 0; k < seen.count; k++)
        keep_days_of(&returns, returns_of(indices, seen.items[k]));
    if (returns.count < 2)
        refuse("%s: too few values of an index for '%s' in %d", table->path, country, indices->year);
    const double sum = sum_of(returns.changes, returns.count);
    for (int k = 0; k < returns.count; k++)
        squares += pow(returns.changes[k], 2);
    return sqrt(fmax(squares - sum * sum / returns.count, 0) / (returns.count - 1));
}

static void add_listed(Builder *read, Table *volumes, const Indices *indices) {
    const int year = indices->year;
    const int countries = table_require(volumes, "Country"), volume = table_require(volumes, "Volume"),
              years = table_column(volumes, "Year");
    const int volatility = indices->table ? table_column(volumes, "Volatility") : table_require(volumes, "Volatility");
    refuse_if_problems();
    learn_decimal_mark(volumes, volume);
    learn_decimal_mark(volumes, volatility);
    for (const Row *row = volumes->rows; row < volumes->rows + volumes->count; row++) {
        const char *country = cell_name(volumes, row, countries, "country");
        if (!country || (years >= 0 && cell_number(volumes, row, years, "Year", 0) != year))
            continue;
        const int bond = builder_add_asset(read, arena_text(read->arena, "bond-%s", country), true, 0);
        if (bond < 0) {
            problem("%s:%d: country '%s' is repeated", volumes->path, row->line, country);
            continue;
        }
        numbers_of(&read->system->assets, "adv")[bond] = cell_number(volumes, row, volume, "Volume", CELL_POSITIVE);
        numbers_of(&read->system->assets, "volatility")[bond] =
            volatility < 0 && indices->table
                ? daily_volatility(indices, country)
                : cell_number(volumes, row, volatility, "Volatility", CELL_POSITIVE | CELL_RATE);
    }
    if (names_find(&read->system->asset_ids, "bond-" OTHER_COUNTRIES) < 0)
        refuse("%s: no row for the country " OTHER_COUNTRIES " in %d", volumes->path, year);
}

void add_bond_markets(Builder *read, Table *volumes, Table *indices, int year, bool as_published) {
    if (volumes) {
        add_listed(read, volumes, &(Indices){indices, year, as_published});
        return;
    }
    for (const char *const *country = WORDS("DE", "ES", "FR", "GB", "IT", "JP", OTHER_COUNTRIES, "US"); *country;
         country++)
        builder_add_asset(read, arena_text(read->arena, "bond-%s", *country), true, 0);
    inform("without the package's volumes and bond indices, the fire-sale models need a depth_rule, and equilibrium "
           "and bail-in cannot run");
}
