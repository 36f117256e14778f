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

/* The standard deviation of the daily changes in the logarithm of a country's index. */
static double daily_volatility(Table *indices, const char *country, int year) {
    const int countries = table_require(indices, "Country"), dates = table_require(indices, "Date"),
              values = table_require(indices, "Value");
    double *days = NEW(indices->arena, double, indices->count), *logs = NEW(indices->arena, double, indices->count),
           sum = 0, squares = 0;
    int count = 0;
    refuse_if_problems();
    learn_decimal_mark(indices, values);
    for (const Row *row = indices->rows; row < indices->rows + indices->count; row++)
        if (!strcmp(row->cells[countries], country) &&
            (int)((days[count] = day_of(indices, row, dates)) / 10000) == year)
            count +=
                !isnan(logs[count] = log(cell_number(indices, row, values, "Value", CELL_POSITIVE | CELL_OPTIONAL)));
    if (count < 3)
        refuse("%s: too few values of an index for '%s' in %d", indices->path, country, year);
    const int *order = falling_order(indices->arena, days, count);
    for (int k = 1; k < count; k++) {
        sum += logs[order[k - 1]] - logs[order[k]];
        squares += pow(logs[order[k - 1]] - logs[order[k]], 2);
    }
    return sqrt(fmax(squares - sum * sum / (count - 1), 0) / (count - 2));
}

static void add_listed(Builder *read, Table *volumes, Table *indices, int year) {
    const int countries = table_require(volumes, "Country"), volume = table_require(volumes, "Volume"),
              years = table_column(volumes, "Year");
    const int volatility = indices ? table_column(volumes, "Volatility") : table_require(volumes, "Volatility");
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
            volatility < 0 && indices ? daily_volatility(indices, country, year)
                                      : cell_number(volumes, row, volatility, "Volatility", CELL_POSITIVE | CELL_RATE);
    }
    if (names_find(&read->system->asset_ids, "bond-" OTHER_COUNTRIES) < 0)
        refuse("%s: no row for the country " OTHER_COUNTRIES " in %d", volumes->path, year);
}

void add_bond_markets(Builder *read, Table *volumes, Table *indices, int year) {
    if (volumes) {
        add_listed(read, volumes, indices, year);
        return;
    }
    for (const char *const *country = WORDS("DE", "ES", "FR", "GB", "IT", "JP", OTHER_COUNTRIES, "US"); *country;
         country++)
        builder_add_asset(read, arena_text(read->arena, "bond-%s", *country), true, 0);
    inform("without the package's volumes and bond indices, the fire-sale models need a depth_rule, and equilibrium "
           "and bail-in cannot run");
}
