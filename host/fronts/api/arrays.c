#include "host/fronts/api/arrays.h"

#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/files/text/text.h"

#include <string.h>

#define ORIGIN "system from arrays"

typedef struct {
    Scope *scope;
    const stressgrid_column *columns;
    const char *kind;
    size_t row;
} Record;

static void check_columns(Scope *scope, const stressgrid_column *columns, const char *const *numbers,
                          const char *const *texts) {
    for (; columns && columns->name; columns++) {
        const bool numeric = word_index(numbers, columns->name) >= 0;
        const Names valid = names_of(scope, columns->texts ? texts : numbers);
        if (!numeric && word_index(texts, columns->name) < 0)
            refuse(ORIGIN ": unknown column '%s'%s", columns->name, names_hint(scope, &valid, columns->name));
        if (numeric ? !columns->numbers : !columns->texts)
            refuse(ORIGIN ": column '%s' needs %s", columns->name, numeric ? "numbers" : "texts");
    }
}

static const stressgrid_column *column_of(const Record *record, const char *name) {
    for (const stressgrid_column *column = record->columns; column && column->name; column++)
        if (!strcmp(column->name, name))
            return column;
    return NULL;
}

static const char *text_of(const Record *record, const char *name) {
    const stressgrid_column *column = column_of(record, name);
    const char *text = column && column->texts[record->row] ? column->texts[record->row] : "";
    return decode_text(record->scope, ORIGIN, (Bytes){scope_text(record->scope, "%s", text), strlen(text)});
}

/* Without a column of names, they are numbered from 1. */
static const char *id_of(const Record *record) {
    const char *id = column_of(record, record->kind) ? text_of(record, record->kind)
                                                     : scope_text(record->scope, "%zu", record->row + 1);
    if (name_fault(id))
        refuse(ORIGIN ": the name of %s %zu %s", record->kind, record->row + 1, name_fault(id));
    return id;
}

static double number_of(const Record *record, const char *name, bool positive, bool required) {
    const stressgrid_column *column = column_of(record, name);
    const double value = column ? column->numbers[record->row] : NAN;
    if (isnan(value) ? required : (value < 0 || value > MOST_AMOUNT || (positive && value == 0)))
        problem(ORIGIN ": %s of %s %zu is %g, but must be %s", name, record->kind, record->row + 1, value,
                positive ? "positive" : "0 or more");
    return value;
}

static double equity_of(const Record *record) {
    const double equity = column_of(record, "equity") ? column_of(record, "equity")->numbers[record->row] : NAN;
    if (!(fabs(equity) <= MOST_AMOUNT))
        problem(ORIGIN ": equity of bank %zu is %g, but must be an amount", record->row + 1, equity);
    return equity;
}

static void add_bank(Builder *builder, const Record *record) {
    Bank bank = {text_of(record, "name"), text_of(record, "country"), equity_of(record)};
    const bool totals = builder->system->only_totals;
    bank.rwa = number_of(record, "rwa", false, false);
    bank.expected_loss = number_of(record, "expected_loss", false, false);
    bank.interbank_assets = number_of(record, "interbank_assets", false, totals);
    bank.interbank_liabilities = number_of(record, "interbank_liabilities", false, totals);
    if (builder_add_bank(builder, id_of(record), bank) < 0)
        refuse(ORIGIN ": bank '%s' is repeated", id_of(record));
}

static void add_asset(Builder *builder, const Record *record) {
    Asset asset = plain_asset(number_of(record, "marketable", false, true) > 0);
    asset.country = text_of(record, "country");
    asset.sector = text_of(record, "sector");
    asset.issuer = text_of(record, "issuer");
    asset.depth = number_of(record, "depth", asset.marketable, false);
    asset.adv = number_of(record, "adv", asset.marketable, false);
    asset.volatility = number_of(record, "volatility", asset.marketable, false);
    asset.risk_weight = number_of(record, "risk_weight", false, false);
    if (builder_add_asset(builder, id_of(record), asset) < 0)
        refuse(ORIGIN ": asset '%s' is repeated", id_of(record));
}

static void add_matrix(Scope *scope, Entries *entries, const char *name, const double *values, size_t rows,
                       size_t columns) {
    for (size_t k = 0; values && k < rows * columns; k++) {
        const bool to_itself = !strcmp(name, "loans") && k / columns == k % columns && values[k] != 0;
        if (to_itself || !(values[k] >= 0 && values[k] <= MOST_AMOUNT))
            problem(ORIGIN ": %s[%zu][%zu] is %g, but must be %s", name, k / columns, k % columns, values[k],
                    to_itself ? "0: no bank lends to itself" : "0 or more");
        entries_add(scope, entries, (int)(k / columns), (int)(k % columns), values[k]);
    }
}

System *system_from_arrays(Scope *scope, const Arrays *arrays) {
    Builder builder = builder_start(scope, ORIGIN);
    Record bank = {scope, arrays->bank_columns, "bank", 0}, asset = {scope, arrays->asset_columns, "asset", 0};
    if (!arrays->banks || (arrays->assets && !arrays->holdings))
        refuse(ORIGIN ": it needs at least one bank, and the holdings");
    check_columns(scope, bank.columns,
                  WORDS("equity", "rwa", "expected_loss", "interbank_assets", "interbank_liabilities"),
                  WORDS("bank", "name", "country"));
    check_columns(scope, asset.columns, WORDS("marketable", "depth", "adv", "volatility", "risk_weight"),
                  WORDS("asset", "country", "sector", "issuer"));
    builder.system->only_totals =
        !arrays->loans && (column_of(&bank, "interbank_assets") || column_of(&bank, "interbank_liabilities"));
    for (; bank.row < arrays->banks; bank.row++)
        add_bank(&builder, &bank);
    for (; asset.row < arrays->assets; asset.row++)
        add_asset(&builder, &asset);
    add_matrix(scope, &builder.holdings, "holdings", arrays->holdings, arrays->banks, arrays->assets);
    add_matrix(scope, &builder.loans, "loans", arrays->loans, arrays->banks, arrays->banks);
    refuse_if_problems();
    System *system = builder_finish(&builder);
    system_review(scope, system);
    return system;
}
