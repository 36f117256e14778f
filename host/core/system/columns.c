#include "host/core/system/columns.h"

#include "host/core/base/limits.h"
#include "host/core/base/names.h"

const char *const system_files[] = {"banks.csv", "assets.csv", "holdings.csv", "interbank.csv", "scenarios.csv", NULL};

enum {
    TEXT = CELL_OPTIONAL | CELL_TEXT,
    AMOUNT = CELL_OPTIONAL | CELL_NOT_NEGATIVE,
    OF_A_MARKET = CELL_OPTIONAL | CELL_POSITIVE | MARKETS_ONLY
};

const ColumnSpec standard_columns[] = {
    {FILE_BANKS, "name", TEXT, "for reports and figures"},
    {FILE_BANKS, "country", TEXT, "its home country"},
    {FILE_BANKS, "equity", 0, "its capital"},
    {FILE_BANKS, "rwa", AMOUNT, "risk-weighted assets"},
    {FILE_BANKS, "expected_loss", AMOUNT, "expected credit loss"},
    {FILE_BANKS, "interbank_assets", AMOUNT, "all that it has lent to banks"},
    {FILE_BANKS, "interbank_liabilities", AMOUNT, "all that it owes to banks"},
    {FILE_ASSETS, "marketable", CELL_FLAG, "whether it can be sold"},
    {FILE_ASSETS, "country", TEXT, "the borrower's country"},
    {FILE_ASSETS, "sector", TEXT, "the kind of asset"},
    {FILE_ASSETS, "issuer", TEXT, "who issued it"},
    {FILE_ASSETS, "depth", OF_A_MARKET, "market depth"},
    {FILE_ASSETS, "adv", OF_A_MARKET, "average daily volume"},
    {FILE_ASSETS, "volatility", OF_A_MARKET | CELL_RATE, "daily volatility of its price"},
    {FILE_ASSETS, "risk_weight", AMOUNT | CELL_RATE, "regulatory risk weight"},
    {0},
};

const ColumnSpec *standard_column(SystemFile file, const char *name) {
    for (const ColumnSpec *spec = standard_columns; spec->name; spec++)
        if (spec->file == file && same_heading(name, spec->name))
            return spec;
    return NULL;
}

const char *number_fault(double value, int rules) {
    if (fabs(value) > MOST_AMOUNT)
        return "is beyond the limit of 1e24";
    if ((rules & CELL_POSITIVE) && value <= 0)
        return "must be positive";
    return (rules & CELL_NOT_NEGATIVE) && value < 0 ? "must not be negative" : NULL;
}

DataTable data_table(Arena *arena, SystemFile file) {
    DataTable table = {0};
    for (const ColumnSpec *spec = standard_columns; spec->name; spec++) {
        const bool text = spec->rules & CELL_TEXT;
        if (spec->file == file)
            APPEND(arena, table.columns, table.count,
                   ((DataColumn){spec->name, spec, text ? NULL : NEW(arena, double, 0),
                                 text ? NEW(arena, const char *, 0) : NULL}));
    }
    return table;
}

static void make_room(Arena *arena, DataTable *table) {
    const size_t room = (size_t)(table->room = 2 * table->rows + 8);
    table->lines = arena_resize(arena, table->lines, room, sizeof(int));
    for (DataColumn *column = table->columns; column < table->columns + table->count; column++)
        if (column->numbers)
            column->numbers = arena_resize(arena, column->numbers, room, sizeof(double));
        else
            column->texts = arena_resize(arena, column->texts, room, sizeof(char *));
}

int data_add_row(Arena *arena, DataTable *table, int line) {
    if (table->rows == table->room)
        make_room(arena, table);
    for (DataColumn *column = table->columns; column < table->columns + table->count; column++)
        if (column->numbers)
            column->numbers[table->rows] = NAN;
        else
            column->texts[table->rows] = "";
    table->lines[table->rows] = line;
    return table->rows++;
}

void data_add_column(Arena *arena, DataTable *table, DataColumn column) {
    APPEND(arena, table->columns, table->count, column);
}

static void *picked(Arena *arena, const void *values, size_t size, const int *rows, int count) {
    char *copy = values ? arena_alloc(arena, (size_t)count, size) : NULL;
    for (size_t k = 0; values && k < (size_t)count; k++)
        memcpy(copy + k * size, (const char *)values + (rows ? (size_t)rows[k] : k) * size, size);
    return copy;
}

DataTable data_rows(Arena *arena, const DataTable *table, const int *rows, int count) {
    DataTable copy = {count, count, picked(arena, table->lines, sizeof(int), rows, count)};
    for (int c = 0; c < table->count; c++) {
        DataColumn column = table->columns[c];
        column.numbers = picked(arena, column.numbers, sizeof(double), rows, count);
        column.texts = picked(arena, column.texts, sizeof(char *), rows, count);
        data_add_column(arena, &copy, column);
    }
    return copy;
}

const DataColumn *data_column(const DataTable *table, const char *name) {
    for (int exact = 1; exact >= 0; exact--)
        for (const DataColumn *column = table->columns; column < table->columns + table->count; column++)
            if (exact ? !strcmp(column->name, name) : same_heading(column->name, name))
                return column;
    return NULL;
}

double *numbers_of(const DataTable *table, const char *name) {
    return data_column(table, name)->numbers;
}

const char **texts_of(const DataTable *table, const char *name) {
    return data_column(table, name)->texts;
}
