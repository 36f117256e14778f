/* Cuts the text of a CSV file into rows and cells, as RFC 4180 has it. A quotation mark that neither opens nor closes a
 * cell is kept as it is. */
#include "host/files/text/table.h"
#include "host/files/text/text.h"

typedef struct {
    const char *at, *end;
    char delimiter;
    char *out; /* where the cells' texts go */
    int line;
} Splitter;

static const char *after_spaces(const Splitter *splitter, const char *at) {
    while (at < splitter->end && *at == ' ' && splitter->delimiter != ' ')
        at++;
    return at;
}

static bool ends_cell(const Splitter *splitter, const char *at) {
    return at == splitter->end || *at == splitter->delimiter || *at == '\n';
}

/* From after the opening mark. Returns false if the text ends before the closing one. */
static bool copy_quoted(Splitter *splitter) {
    for (const char *at = splitter->at + 1; at < splitter->end; at++) {
        if (*at == '"' && at + 1 < splitter->end && at[1] == '"') {
            at++;
        } else if (*at == '"' && ends_cell(splitter, after_spaces(splitter, at + 1))) {
            splitter->at = after_spaces(splitter, at + 1);
            return true;
        }
        splitter->line += *at == '\n';
        *splitter->out++ = *at;
    }
    return false;
}

/* Returns false if a quotation in it is not closed. Where spaces divide the cells, several count as one. */
static bool read_row(Splitter *splitter, Row *row) {
    do {
        char *cell = splitter->out;
        splitter->at = after_spaces(splitter, splitter->at);
        const bool quoted = splitter->at < splitter->end && *splitter->at == '"';
        if (quoted && !copy_quoted(splitter))
            return false;
        while (!ends_cell(splitter, splitter->at))
            *splitter->out++ = *splitter->at++;
        *splitter->out++ = '\0';
        if (quoted || *cell || splitter->delimiter != ' ')
            row->cells[row->count++] = trim(cell);
    } while (splitter->at < splitter->end && *splitter->at++ != '\n');
    return true;
}

int split_text(Table *table, const char *text, size_t size) {
    Splitter splitter = {text, text + size, table->delimiter, NEW(table->arena, char, size + 2), 1};
    size_t lines = 2, most_cells = 2;
    for (size_t k = 0; k < size; k++) {
        lines += text[k] == '\n';
        most_cells += text[k] == '\n' || text[k] == table->delimiter;
    }
    char **cells = NEW(table->arena, char *, most_cells);
    table->rows = NEW(table->arena, Row, lines);
    for (table->count = 0; splitter.at < splitter.end; splitter.line++) {
        Row row = {cells, 0, splitter.line};
        bool blank = true;
        if (!read_row(&splitter, &row))
            return row.line;
        for (int k = 0; k < row.count; k++)
            blank &= !*row.cells[k];
        if (!blank)
            table->rows[table->count++] = row;
        cells += row.count;
    }
    return 0;
}
