#include "host/core/base/errors.h"
#include "host/files/disk/csv_out.h"
#include "host/files/text/cells.h"

typedef struct {
    Table table; /* a copy, so that this column alone learns from itself which decimal mark it has */
    int column;
    DataColumn *kept;
} Reading;

static void read_numbers(Arena *arena, void *argument) {
    Reading *reading = argument;
    Table *table = &reading->table;
    table->arena = arena;
    learn_decimal_mark(table, reading->column);
    for (int k = 0; k < table->count; k++) {
        const Row *row = &table->rows[k];
        reading->kept->numbers[k] =
            cell_number(table, row, reading->column, reading->kept->name, CELL_OPTIONAL | CELL_RATE);
        if (!reading->kept->percent_line && strchr(row->cells[reading->column], '%'))
            reading->kept->percent_line = row->line;
        refuse_if_problems();
    }
}

/* Digits that a number would not give back: with a leading zero or plus, or too many, or typed as text. */
static bool is_code(const Row *row, int column) {
    const char *text = row->cells[column];
    const size_t length = strlen(text);
    if (!length || is_typed_number(row, column) ||
        strspn(text + (*text == '+'), "0123456789") + (*text == '+') != length)
        return false;
    return row->numbers || *text == '+' || (*text == '0' && length > 1) || length > 15;
}

/* A column with words such as NA, and no number, may be text too: that is Namibia's code. */
static bool needs_its_text(const Table *table, int column, const double *numbers) {
    bool codes = false, words = false, any_number = false;
    for (int k = 0; k < table->count; k++) {
        codes |= is_code(&table->rows[k], column);
        words |= isalpha((unsigned char)*table->rows[k].cells[column]);
        any_number |= !isnan(numbers[k]);
    }
    return codes || (words && !any_number);
}

static const char **texts_in(Arena *arena, const Table *table, int column) {
    const char **texts = NEW(arena, const char *, table->count);
    for (int k = 0; k < table->count; k++) {
        const char *text = csv_plain_name(table->rows[k].cells[column]);
        texts[k] = *text ? arena_copy(arena, text, strlen(text)) : "";
    }
    return texts;
}

void keep_column(Arena *arena, const Table *table, int column, DataTable *kept) {
    const char *heading = csv_plain_name(table->header.cells[column]);
    if (!*heading)
        return;
    DataColumn made = {arena_text(arena, "%s", heading), .numbers = NEW(arena, double, table->count)};
    Outcome *outcome = NEW(table->arena, Outcome, 1);
    if (attempt(&(Listener){0}, read_numbers, &(Reading){*table, column, &made}, outcome, NULL) != STATUS_OK)
        made.fault = arena_text(arena, "%s", outcome->message);
    for (int other = 0; other < table->header.count; other++)
        if (other != column && same_heading(table->header.cells[other], table->header.cells[column]))
            made.fault =
                arena_text(arena, "%s:%d: two columns are called '%s'", table->path, table->header.line, heading);
    if (made.fault || needs_its_text(table, column, made.numbers))
        made.texts = texts_in(arena, table, column);
    made.numbers = made.fault ? NULL : made.numbers;
    data_add_column(arena, kept, made);
}
