#include "host/files/text/table.h"

#include "host/core/base/errors.h"
#include "host/files/text/text.h"

enum { SNIFFED_LINES = 40 };
static const char delimiters[] = ",;\t| ";

/* How much a row looks like the header. */
static int likeness(const Row *row, TableShape shape, const Spellings *labels) {
    int score = 0;
    if (!shape.columns)
        return row->count;
    for (int k = 0; k < row->count; k++) {
        for (const char *const *name = shape.columns; *name; name++)
            score += 2 * same_heading(row->cells[k], *name);
        score += shape.labels && find_spelling(labels, row->cells[k]) >= 0;
    }
    return score;
}

static size_t sniffed_size(const char *text) {
    const char *end = text + strspn(text, "\n");
    for (int line = 0; line < SNIFFED_LINES && *end; line++)
        end += strcspn(end, "\n"), end += strspn(end, "\n");
    return (size_t)(end - text);
}

/* Without a header to go by, a semicolon or a tab outranks the commas, which may be decimal ones. */
static char plain_delimiter(const char *text) {
    const size_t size = sniffed_size(text);
    for (const char *delimiter = "\t;,"; *delimiter; delimiter++)
        if (memchr(text, *delimiter, size))
            return *delimiter;
    return ' ';
}

/* Sets the delimiter, and returns the header's place among the rows. */
static int find_header(Table *table, const char *text, TableShape shape) {
    Spellings labels = shape.labels ? spellings_of(table->arena, shape.labels) : (Spellings){0};
    int best = 0, header = 0;
    table->delimiter = plain_delimiter(text);
    for (const char *delimiter = delimiters; *delimiter && shape.columns; delimiter++) {
        Table trial = {.arena = arena_child(table->arena), .delimiter = *delimiter};
        labels.arena = trial.arena;
        split_text(&trial, text, sniffed_size(text));
        for (int k = 0; k < trial.count && k < SNIFFED_LINES; k++) {
            /* A title may mention the columns; then the row below it does not have as many fields. */
            const bool fits = k + 1 == trial.count || abs(trial.rows[k + 1].count - trial.rows[k].count) <= 1;
            const int score = likeness(&trial.rows[k], shape, &labels) * (fits || *delimiter != ' ');
            if (score > best) {
                best = score;
                header = k;
                table->delimiter = *delimiter;
            }
        }
        arena_close(trial.arena);
    }
    return header;
}

/* R's write.table gives the row names no heading. A stray comma also adds a field, so ask for more evidence. */
static bool has_row_names(const Table *table, TableShape shape) {
    bool numbered = true;
    for (int k = 0; k < table->count; k++) {
        const Row *row = &table->rows[k];
        if (row->count != table->header.count + 1 || (table->delimiter != ' ' && !*row->cells[row->count - 1]))
            return false;
        numbered &=
            strspn(row->cells[0], "0123456789") == strlen(row->cells[0]) && strtol(row->cells[0], NULL, 10) == k + 1;
    }
    if (shape.labels && names_find(shape.labels, table->header.cells[0]) >= 0)
        return true;
    return numbered && table->delimiter != ',';
}

static void add_empty_heading(Table *table) {
    char **cells = NEW(table->arena, char *, table->header.count + 1);
    cells[0] = NEW(table->arena, char, 1);
    memcpy(cells + 1, table->header.cells, (size_t)table->header.count++ * sizeof *cells);
    table->header.cells = cells;
}

static int filled_width(const Row *row, int least) {
    int width = row->count;
    while (width > least && !*row->cells[width - 1])
        width--;
    return width;
}

static void drop_ragged_rows(Table *table, int width) {
    int kept = 0;
    for (int k = 0; k < table->count; k++) {
        Row row = table->rows[k];
        row.count = filled_width(&row, width);
        if (row.count == width)
            table->rows[kept++] = row;
        else
            problem("%s:%d: too %s fields: %d, where the %s has %d%s", table->path, row.line,
                    row.count < width ? "few" : "many", row.count, table->header.count ? "header" : "first row", width,
                    row.count < width || row.numbers ? ""
                                                     : "; put quotes around a name or number that holds the delimiter");
    }
    table->count = kept;
}

static const char *separator_name(char delimiter) {
    static const char *const names[] = {"commas", "semicolons", "tabs", "bars", "spaces"};
    return names[strchr(delimiters, delimiter) - delimiters];
}

/* As when a header is typed above rows pasted from elsewhere. A decimal comma may still split some of those. */
static void refuse_mixed_separators(const Table *table, const char *text) {
    int fitting = 0;
    for (int k = 0; k < table->count; k++)
        fitting += table->rows[k].count == table->header.count;
    for (const char *other = delimiters; *other && 2 * fitting < table->count; other++) {
        Table trial = {.arena = table->arena, .delimiter = *other};
        int rows = 0, fit = 0;
        split_text(&trial, text, sniffed_size(text));
        for (int k = 0; k < trial.count; k++) {
            rows += trial.rows[k].line > table->header.line;
            fit += trial.rows[k].line > table->header.line && trial.rows[k].count == table->header.count;
        }
        if (*other != table->delimiter && 2 * fit > rows)
            refuse("%s:%d: the header's fields are separated by %s, but the rows' by %s; use the same in both",
                   table->path, table->rows->line, separator_name(table->delimiter), separator_name(*other));
    }
}

void source_put(Arena *arena, TableSource *source, int line, int column, const char *text, double number) {
    char *own = arena_copy(arena, text, strlen(text));
    while (*text >= ' ' && *text <= '~')
        text++;
    own = trim(*text ? decode_text(arena, source->path, (Bytes){own, strlen(own)}) : own);
    if (!*own)
        return;
    if (!source->count || source->rows[source->count - 1].line != line) {
        const Row row = {NEW(arena, char *, source->width), source->width, line, NEW(arena, double, source->width)};
        for (int k = 0; k < row.count; k++) {
            row.cells[k] = own + strlen(own);
            row.numbers[k] = NAN;
        }
        APPEND(arena, source->rows, source->count, row);
    }
    source->rows[source->count - 1].cells[column] = own;
    source->rows[source->count - 1].numbers[column] = number;
}

/* The header's place among rows that are already split. */
static int header_among(const Table *table, TableShape shape) {
    const Spellings labels = shape.labels ? spellings_of(table->arena, shape.labels) : (Spellings){0};
    int best = 0, header = 0;
    for (int k = 0; shape.columns && k < LESSER(table->count, SNIFFED_LINES); k++) {
        const int score = likeness(&table->rows[k], shape, &labels);
        header = score > best ? k : header;
        best = GREATER(score, best);
    }
    return header;
}

Table *table_parse(Arena *arena, TableSource source, TableShape shape) {
    Table *table = NEW(arena, Table, 1);
    const char *text = source.text.bytes ? decode_text(arena, source.path, source.text) : NULL;
    *table = (Table){arena, source.path, ',', .rows = source.rows, source.count};
    const int header = text ? find_header(table, text, shape) : header_among(table, shape);
    const int unclosed = text ? split_text(table, text, strlen(text)) : 0;
    if (unclosed)
        problem("%s:%d: a quotation mark opens here and never closes", source.path, unclosed);
    if (text && !unclosed)
        find_swallowed_rows(table);
    if (header >= table->count)
        refuse("%s:1: the file is empty", source.path);
    if (shape.columns) {
        table->header = table->rows[header];
        table->rows += header + 1;
        table->count -= header + 1;
        table->header.count = filled_width(&table->header, 1);
        if (source.sheets.count)
            pass_over_notes(table);
        else if (table->count && has_row_names(table, shape))
            add_empty_heading(table);
        if (text)
            refuse_mixed_separators(table, text);
    }
    drop_ragged_rows(table, shape.columns ? table->header.count : filled_width(table->rows, 1));
    return table;
}

int table_column(const Table *table, const char *name) {
    int found = -1;
    for (int k = 0; k < table->header.count; k++) {
        if (!same_heading(table->header.cells[k], name))
            continue;
        if (found >= 0)
            refuse("%s:%d: two columns are called '%s'", table->path, table->header.line, name);
        found = k;
    }
    return found;
}

void warn_of_misspelt_headings(const Table *table, const char *const *known) {
    Names absent = {0};
    for (const char *const *name = known; *name; name++)
        if (table_column(table, *name) < 0)
            names_add(table->arena, &absent, *name);
    for (int k = 0; k < table->header.count; k++) {
        const char *heading = table->header.cells[k],
                   *near = *heading ? names_near(&absent, folded(table->arena, heading)) : NULL;
        for (const char *const *name = known; *name; name++)
            near = same_heading(heading, *name) ? NULL : near;
        if (near)
            warn("%s:%d: the column '%s' is not one that stressgrid knows; did you mean '%s'?", table->path,
                 table->header.line, heading, near);
    }
}

int table_require(const Table *table, const char *name) {
    const int column = table_column(table, name);
    Names found = {0};
    for (int k = 0; column < 0 && k < table->header.count && k < 12; k++)
        names_add(table->arena, &found, table->header.cells[k]);
    for (int k = 0; column < 0 && table->header.faults && k < table->header.count; k++)
        if (!strcmp(table->header.cells[k], NO_VALUE) && table->header.faults[k])
            problem("%s:%d: the heading %s", table->path, table->header.line, table->header.faults[k]);
    if (column < 0)
        problem("%s:%d: no column '%s'; the header has: %s", table->path, table->header.line, name,
                names_join(table->arena, &found, 12));
    return column;
}

const char *table_cell(const Row *row, int column) {
    return column < 0 ? "" : row->cells[column];
}
