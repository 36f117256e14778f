/* A quotation mark that opens a cell by mistake takes in all rows up to the next one, and may leave a row that fits.
 * A remark of several lines does the same on purpose, so only the look of those lines tells the two apart. */
#include "host/core/base/errors.h"
#include "host/files/text/table.h"

static int count_in(const char *from, const char *end, char letter) {
    int count = 0;
    for (; from < end; from++)
        count += *from == letter;
    return count;
}

/* Prose has a space after a comma, and no number that stands alone between two. */
static bool reads_as_fields(const char *text, char delimiter) {
    for (const char *mark = text; (mark = strchr(mark, delimiter)) != NULL; mark++) {
        const char *field = mark + 1 + strspn(mark + 1, " "), *end = field + strspn(field, "0123456789.-");
        if ((delimiter != ' ' && mark[1] != ' ' && mark[1] != '\n') ||
            (end > field && strchr((char[]){delimiter, '\n', 0}, *end)))
            return true;
    }
    return false;
}

/* Whether the cell's first line would finish a row, and its last line begin one. */
static bool holds_rows(const Row *row, int column, char delimiter) {
    const char *text = row->cells[column], *first_end = strchr(text, '\n');
    return first_end && count_in(text, first_end, delimiter) >= row->count - 1 - column &&
           count_in(strrchr(text, '\n'), text + strlen(text), delimiter) >= column && reads_as_fields(text, delimiter);
}

void find_swallowed_rows(const Table *table) {
    for (const Row *row = table->rows; row < table->rows + table->count; row++)
        for (int k = 0; k < row->count; k++)
            if (holds_rows(row, k, table->delimiter))
                problem("%s:%d: a quotation mark opens here, and takes in all up to line %d as one cell; remove it, or "
                        "close it on this line",
                        table->path, row->line,
                        row->line + count_in(row->cells[k], row->cells[k] + strlen(row->cells[k]), '\n'));
}
