#include "host/files/text/amounts.h"

#include "host/core/base/errors.h"
#include "host/files/text/cells.h"

#include <string.h>

typedef struct {
    Scope *scope;
    Table *table;
    const AmountShape *shape;
    Entries *entries;
} Reading;

TableShape amounts_table_shape(const AmountShape *shape) {
    return (TableShape){shape->headings, shape->columns};
}

static void add_amount(const Reading *reading, const Row *row, int from, int to, double amount) {
    if (from < 0 || to < 0 || !(amount > 0))
        return;
    if (reading->shape->rows == reading->shape->columns && from == to)
        problem("%s:%d: bank '%s' lends to itself", reading->table->path, row->line, reading->shape->rows->items[from]);
    else
        entries_add(reading->scope, reading->entries, from, to, amount);
}

static void read_list(const Reading *reading) {
    Table *table = reading->table;
    const char *const *headings = reading->shape->headings;
    const int from = table_require(table, headings[0]), to = table_require(table, headings[1]);
    const int amount = table_require(table, headings[2]);
    if (from < 0 || to < 0 || amount < 0)
        return;
    learn_decimal_mark(table, amount);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int holder = cell_member(table, row, from, headings[0], reading->shape->rows);
        const int held = cell_member(table, row, to, headings[1], reading->shape->columns);
        add_amount(reading, row, holder, held, cell_number(table, row, amount, headings[2], CELL_NOT_NEGATIVE));
    }
}

/* The names down the side are in the first column, unless that is an unnamed index before them. */
static int side_column(const Table *table, const AmountShape *shape) {
    const int named = table_column(table, shape->headings[0]);
    if (named >= 0)
        return named;
    const bool indexed = table->header.count > 2 && !*table->header.cells[0] && table->count &&
                         names_find(shape->columns, table->header.cells[1]) < 0 &&
                         names_find(shape->rows, table->rows[0].cells[0]) < 0;
    return indexed ? 1 : 0;
}

static int *top_names(const Reading *reading, int side) {
    Table *table = reading->table;
    const AmountShape *shape = reading->shape;
    int *members = NEW(table->scope, int, table->header.count);
    bool *seen = NEW(table->scope, bool, shape->columns->count);
    for (int k = 0; k < table->header.count; k++) {
        const bool skipped = k == side || (k == 0 && !*table->header.cells[0]);
        members[k] = skipped ? -1 : cell_member(table, &table->header, k, shape->headings[1], shape->columns);
        if (members[k] < 0)
            continue;
        if (seen[members[k]])
            problem("%s:%d: %s '%s' heads two columns", table->path, table->header.line, shape->headings[1],
                    table->header.cells[k]);
        seen[members[k]] = true;
        learn_decimal_mark(table, k);
    }
    return members;
}

static void read_matrix(const Reading *reading) {
    Table *table = reading->table;
    const AmountShape *shape = reading->shape;
    const int side = side_column(table, shape), *members = top_names(reading, side);
    bool *seen = NEW(table->scope, bool, shape->rows->count);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int from = cell_member(table, row, side, shape->headings[0], shape->rows);
        if (from < 0)
            continue;
        if (seen[from])
            problem("%s:%d: %s '%s' has a second row", table->path, row->line, shape->headings[0], row->cells[side]);
        seen[from] = true;
        for (int k = 0; k < row->count; k++) {
            /* A spreadsheet leaves out zeros, and often marks the diagonal. */
            const bool diagonal = shape->rows == shape->columns && members[k] == from;
            if (members[k] >= 0 && *row->cells[k])
                add_amount(reading, row, from, members[k],
                           cell_number(table, row, k, "amount", CELL_NOT_NEGATIVE | (diagonal ? CELL_OPTIONAL : 0)));
        }
    }
}

void read_amounts(Scope *scope, Table *table, const AmountShape *shape, Entries *entries) {
    const Reading reading = {scope, table, shape, entries};
    const bool list = table_column(table, shape->headings[1]) >= 0 && table_column(table, shape->headings[2]) >= 0;
    bool labelled = false;
    for (int k = 1; k < table->header.count; k++)
        labelled |= names_find(shape->columns, table->header.cells[k]) >= 0;
    if (labelled && !list)
        read_matrix(&reading);
    else
        read_list(&reading);
}
