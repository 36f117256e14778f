#include "host/files/text/amounts.h"

#include "host/core/base/errors.h"
#include "host/files/disk/csv_out.h"
#include "host/files/text/cells.h"
#include "host/files/text/text.h"

typedef struct {
    Arena *arena;
    Table *table;
    const AmountShape *shape;
    Entries *entries;
    AmountRows *kept;
    int *further, further_count; /* the columns to keep */
    Table sources;               /* the row that each kept entry came from */
} Reading;

TableShape amounts_table_shape(const AmountShape *shape) {
    return (TableShape){shape->headings, shape->columns};
}

static void add_amount(Reading *reading, const Row *row, int from, int to, double amount) {
    if (from < 0 || to < 0 || isnan(amount))
        return;
    if (reading->further_count && reading->kept) {
        int count = reading->sources.count;
        APPEND(reading->arena, reading->kept->entries, count, ((Entry){from, to, amount}));
        APPEND(reading->table->arena, reading->sources.rows, reading->sources.count, *row);
    }
    if (amount == 0)
        return;
    if (reading->shape->rows == reading->shape->columns && from == to)
        problem("%s:%d: bank '%s' lends to itself", reading->table->path, row->line, reading->shape->rows->items[from]);
    else
        entries_add(reading->arena, reading->entries, from, to, amount);
}

static void read_list(Reading *reading) {
    Table *table = reading->table;
    const char *const *headings = reading->shape->headings;
    const int from = table_require(table, headings[0]), to = table_require(table, headings[1]);
    const int amount = table_require(table, headings[2]);
    if (from < 0 || to < 0 || amount < 0)
        return;
    learn_decimal_mark(table, amount);
    for (int k = 0; k < table->header.count; k++)
        if (k != from && k != to && k != amount && *table->header.cells[k])
            APPEND(table->arena, reading->further, reading->further_count, k);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int holder = cell_member(table, row, from, headings[0], reading->shape->rows);
        const int held = cell_member(table, row, to, headings[1], reading->shape->columns);
        add_amount(reading, row, holder, held, cell_number(table, row, amount, headings[2], CELL_NOT_NEGATIVE));
    }
}

/* One side of a matrix. */
typedef struct {
    const char *heading;
    Spellings names;
    bool *seen;
} Side;

static Side side_of(Arena *arena, const char *heading, const Names *names) {
    return (Side){heading, spellings_of(arena, names), NEW(arena, bool, names->count)};
}

/* -1 after a problem. */
static int member_of(const Table *table, const Side *side, const Row *row, int column) {
    const int found = find_spelling(&side->names, csv_plain_name(row->cells[column]));
    if (found < 0)
        return cell_member(table, row, column, side->heading, side->names.names);
    if (side->seen[found])
        problem(row == &table->header ? "%s:%d: %s '%s' heads two columns" : "%s:%d: %s '%s' has a second row",
                table->path, row->line, side->heading, row->cells[column]);
    side->seen[found] = true;
    return found;
}

/* The names down the side are in the first column, unless that is an unnamed index before them. */
static int side_column(const Table *table, const Side *down, const Side *across) {
    const int named = table_column(table, down->heading);
    if (named >= 0)
        return named;
    return table->header.count > 2 && !*table->header.cells[0] && table->count &&
           find_spelling(&across->names, table->header.cells[1]) < 0 &&
           find_spelling(&down->names, table->rows[0].cells[0]) < 0;
}

/* A column under an unknown heading that has words, and no number. */
static bool holds_remarks(const Table *table, int column) {
    bool words = false;
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const char *text = row->cells[column];
        if (strpbrk(text, "0123456789") && !text[strspn(text, "0123456789.,-+eE%()' ")])
            return false;
        words |= *text != '\0';
    }
    return words;
}

static int *top_names(Reading *reading, const Side *across, int side) {
    Table *table = reading->table;
    int *members = NEW(table->arena, int, table->header.count);
    for (int k = 0; k < table->header.count; k++) {
        const char *heading = table->header.cells[k];
        const bool skipped = k == side || (k == 0 && !*heading);
        const bool remarks =
            !skipped && find_spelling(&across->names, csv_plain_name(heading)) < 0 && holds_remarks(table, k);
        if (remarks) {
            inform("%s:%d: the column '%s' holds text, and is passed over", table->path, table->header.line, heading);
            APPEND(table->arena, reading->further, reading->further_count, k);
        }
        members[k] = skipped || remarks ? -1 : member_of(table, across, &table->header, k);
        learn_decimal_mark(table, members[k] < 0 ? -1 : k);
    }
    return members;
}

static void read_matrix(Reading *reading, const Side *down, const Side *across, bool turned) {
    Table *table = reading->table;
    const int side = side_column(table, down, across), *members = top_names(reading, across, side);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int own = member_of(table, down, row, side);
        for (int k = 0; own >= 0 && k < row->count; k++) {
            /* A spreadsheet leaves out zeros, and often marks the diagonal. */
            const bool diagonal = reading->shape->rows == reading->shape->columns && members[k] == own;
            if (members[k] >= 0 && *row->cells[k])
                add_amount(reading, row, turned ? members[k] : own, turned ? own : members[k],
                           cell_number(table, row, k, "amount", CELL_NOT_NEGATIVE | (diagonal ? CELL_OPTIONAL : 0)));
        }
    }
}

/* Where in the corner's text the first of these words is; or past its end. */
static size_t first_mention(const char *corner, const char *heading, const char *const *synonyms) {
    size_t first = find_in_any_case(corner, heading) ? (size_t)(find_in_any_case(corner, heading) - corner) : SIZE_MAX;
    for (; synonyms && *synonyms; synonyms++)
        first = LESSER(first, first_mention(corner, *synonyms, NULL));
    return first;
}

/* The corner names what runs down, as in "borrower" or "borrower \ lender". An arrow after that word points across. */
static bool corner_turns(const Table *table, const AmountShape *shape) {
    const bool loans = shape->rows == shape->columns;
    const char *corner = table->header.cells[table->header.count > 1 && !*table->header.cells[0]];
    if (find_spelling(&(Spellings){table->arena, shape->columns}, corner) >= 0 ||
        table_column(table, shape->headings[0]) >= 0)
        return false;
    const size_t usual = first_mention(corner, shape->headings[0], loans ? WORDS("lend", "creditor") : NULL);
    const size_t other = first_mention(corner, shape->headings[1], loans ? WORDS("borrow", "debtor") : NULL);
    const size_t across = first_mention(corner, "→", WORDS("->", "across", "column")),
                 down = first_mention(corner, "↓", WORDS("down", "(row", " row"));
    const bool first_is_across = across < down && across < GREATER(usual, other);
    return LESSER(usual, other) < SIZE_MAX && (other < usual) != first_is_across;
}

static void read_either_form(Reading *reading) {
    Table *table = reading->table;
    const AmountShape *shape = reading->shape;
    if (table_column(table, shape->headings[1]) >= 0 && table_column(table, shape->headings[2]) >= 0) {
        read_list(reading);
        return;
    }
    const bool turned = corner_turns(table, shape);
    const Side rows = side_of(table->arena, shape->headings[0], shape->rows),
               columns = side_of(table->arena, shape->headings[1], shape->columns);
    bool labelled = false;
    for (int k = 1; k < table->header.count; k++)
        labelled |= find_spelling(turned ? &rows.names : &columns.names, table->header.cells[k]) >= 0;
    if (labelled && turned)
        inform("%s:%d: as its corner says, this matrix has each %s in a row", table->path, table->header.line,
               shape->headings[1]);
    if (labelled)
        read_matrix(reading, turned ? &columns : &rows, turned ? &rows : &columns, turned);
    else
        read_list(reading);
}

void read_amounts(Arena *arena, Table *table, const AmountShape *shape, Entries *entries, AmountRows *kept) {
    Reading reading = {arena, table, shape, entries, kept};
    read_either_form(&reading);
    if (!reading.sources.count)
        return;
    Table sources = *table;
    sources.rows = reading.sources.rows;
    sources.count = reading.sources.count;
    for (int k = 0; k < sources.count; k++)
        data_add_row(arena, &kept->further, sources.rows[k].line);
    for (int k = 0; k < reading.further_count; k++)
        keep_column(arena, &sources, reading.further[k], &kept->further);
}
