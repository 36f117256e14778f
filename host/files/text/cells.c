#include "host/files/text/cells.h"

#include "host/core/base/errors.h"
#include "host/files/disk/csv_out.h"
#include "host/files/text/text.h"

enum { LONGEST_NUMBER = 400, HINTED_PROBLEMS = 20 };
static const char digits[] = "0123456789";

static size_t prefix_among(const char *text, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (*text == **prefixes && !strncmp(text, *prefixes, strlen(*prefixes)))
            return strlen(*prefixes);
    return 0;
}

/* Copies the digits before the decimal mark. Groups must be whole: 1,23 is not 123. NULL if they are not. */
static const char *copy_whole_part(const char *text, char grouping, char **out) {
    const char separator[] = {grouping, '\0'};
    const char *const separators[] = {" ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99", separator, NULL};
    size_t run = strspn(text, digits);
    const bool may_group = grouping && run >= 1 && run <= 3 && *text != '0';
    for (;;) {
        *out = append_bytes(*out, text, run);
        text += run;
        const size_t gap = may_group ? prefix_among(text, separators) : 0;
        if (!gap || !isdigit((unsigned char)text[gap]))
            return text;
        text += gap;
        run = strspn(text, digits);
        if (run != 3)
            return NULL;
    }
}

static const char *read_exponent(const char *text, long *exponent) {
    if (tolower((unsigned char)*text) != 'e' || !isdigit((unsigned char)text[1 + (text[1] == '-' || text[1] == '+')]))
        return text;
    char *end;
    const long written = strtol(text + 1, &end, 10);
    *exponent = GREATER(LESSER(written, 9999), -9999);
    return end;
}

/* Rewrites the number plainly and lets strtod round it once, so that 0.33% is exactly 0.0033. */
static bool parse_number(const char *text, char decimal, char grouping, double *value) {
    static const char *const minus[] = {"-", "\xE2\x88\x92", NULL};
    static const char *const percent[] = {"%", " %", "\xC2\xA0%", "\xE2\x80\xAF%", NULL};
    char plain[LONGEST_NUMBER + 16], *out = plain;
    long exponent = 0;
    if (strlen(text) > LONGEST_NUMBER)
        return false;
    const size_t sign = prefix_among(text, minus);
    *out++ = sign ? '-' : '+';
    text = copy_whole_part(text + (sign ? sign : *text == '+'), grouping, &out);
    if (!text)
        return false;
    const size_t fraction = *text == decimal ? strspn(++text, digits) : 0;
    out = append_bytes(out, text, fraction);
    text = read_exponent(text + fraction, &exponent);
    const size_t suffix = prefix_among(text, percent);
    if (out == plain + 1 || text[suffix])
        return false;
    snprintf(out, 14, "e%d", (int)(exponent - (long)fraction - (suffix ? 2 : 0)));
    *value = strtod(plain, NULL) + 0.0;
    return isfinite(*value);
}

bool parse_plain_number(const char *text, double *value) {
    return parse_number(text, '.', '\0', value);
}

static bool parse_marked(const char *text, DecimalMark mark, double *value) {
    return mark == MARK_COMMA ? parse_number(text, ',', '.', value) : parse_number(text, '.', ',', value);
}

bool is_typed_number(const Row *row, int column) {
    return row->numbers && column >= 0 && !isnan(row->numbers[column]);
}

void learn_decimal_mark(Table *table, int column) {
    for (int k = 0; column >= 0 && k < table->count && table->mark == MARK_UNKNOWN; k++) {
        const char *text = table->rows[k].cells[column];
        double value;
        const bool point = parse_marked(text, MARK_POINT, &value), comma = parse_marked(text, MARK_COMMA, &value);
        if (point != comma && !is_typed_number(&table->rows[k], column))
            table->mark = point ? MARK_POINT : MARK_COMMA;
    }
}

/* With nothing else in the file to go by, the delimiter tells which convention saved it, if it does. */
static DecimalMark presumed_mark(Table *table, const Row *row, const char *text, const char *what) {
    const bool has_comma = strchr(text, ',') != NULL;
    if (!has_comma && (table->delimiter != ';' || !strchr(text, '.')))
        return MARK_POINT;
    if (!has_comma || (table->delimiter != ',' && table->delimiter != ';')) {
        problem("%s:%d: %s '%s' is ambiguous: its mark may separate decimals or thousands, and no other number in the "
                "file tells. Save the numbers without thousands separators, in a comma-separated file",
                table->path, row->line, what, text);
        return MARK_UNKNOWN;
    }
    if (!table->guessed_mark)
        warn("%s:%d: the comma in '%s' is read as separating %s", table->path, row->line, text,
             table->delimiter == ',' ? "thousands" : "decimals");
    table->guessed_mark = true;
    return table->delimiter == ',' ? MARK_POINT : MARK_COMMA;
}

static bool is_among(const char *text, const char *const *words) {
    for (; *words; words++)
        if (!strcasecmp(text, *words))
            return true;
    return false;
}

/* NaN after a problem. */
static double judged(const Table *table, const Row *row, const char *text, const char *what, double value,
                     const char *fault) {
    if (fault)
        problem("%s:%d: %s '%.60s' %s", table->path, row->line, what, text, fault);
    return fault ? NAN : value;
}

bool cell_has_value(const Table *table, const Row *row, int column, const char *what, bool as_number) {
    const char *fault = row->faults && column >= 0 ? row->faults[column] : NULL;
    if (!fault || (!as_number && strcmp(row->cells[column], NO_VALUE) != 0))
        return true;
    problem("%s:%d: %s %s", table->path, row->line, what, fault);
    return false;
}

double cell_number(Table *table, const Row *row, int column, const char *what, int rules) {
    static const char *const missing[] = {"", "NA", "N/A", "#N/A", "NaN", "null", "None", "-", ".", NULL};
    const char *text = table_cell(row, column);
    double value = NAN, other = NAN;
    if (!cell_has_value(table, row, column, what, true))
        return NAN;
    if (is_typed_number(row, column))
        return judged(table, row, text, what, row->numbers[column] + 0.0, number_fault(row->numbers[column], rules));
    if (!isdigit((unsigned char)*text) && is_among(text, missing)) {
        if (!(rules & CELL_OPTIONAL))
            problem("%s:%d: %s is missing%s%s%s", table->path, row->line, what, *text ? " ('" : "", text,
                    *text ? "')" : "");
        return NAN;
    }
    DecimalMark mark = table->mark;
    if (mark == MARK_UNKNOWN && parse_marked(text, MARK_POINT, &value) &&
        (mark = presumed_mark(table, row, text, what)) == MARK_UNKNOWN)
        return NAN;
    const char *fault = "is not a number";
    if (parse_marked(text, mark, &value))
        fault = strchr(text, '%') && !(rules & CELL_RATE) ? "is a percentage, where an amount is needed"
                                                          : number_fault(value, rules);
    else if (parse_marked(text, mark == MARK_COMMA ? MARK_POINT : MARK_COMMA, &other))
        fault = "has another decimal mark than other numbers in the file";
    return judged(table, row, text, what, value, fault);
}

double cell_if_number(const Table *table, const Row *row, int column) {
    const DecimalMark mark = table->mark == MARK_UNKNOWN && table->delimiter == ';' ? MARK_COMMA : table->mark;
    double value;
    if (is_typed_number(row, column))
        return row->numbers[column];
    return parse_marked(table_cell(row, column), mark, &value) ? value : NAN;
}

bool cell_flag(const Table *table, const Row *row, int column, const char *what) {
    static const char *const yes[] = {"true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "vero", NULL};
    static const char *const no[] = {"false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", NULL};
    const char *text = table_cell(row, column);
    if (cell_has_value(table, row, column, what, false) && !is_among(text, yes) && !is_among(text, no))
        problem("%s:%d: %s '%.60s' must be true or false (or yes, no, 1, 0)", table->path, row->line, what, text);
    return is_among(text, yes);
}

const char *cell_name(const Table *table, const Row *row, int column, const char *what) {
    const char *name = csv_plain_name(table_cell(row, column)), *fault = name_fault(name);
    if (fault)
        problem("%s:%d: the %s's name %s", table->path, row->line, what, fault);
    return fault || !cell_has_value(table, row, column, what, false) ? NULL : name;
}

int cell_member(const Table *table, const Row *row, int column, const char *what, const Names *names) {
    const char *name = cell_name(table, row, column, what);
    const int found = name ? names_find(names, name) : -1;
    if (name && found < 0)
        problem("%s:%d: unknown %s '%s'%s", table->path, row->line, what, name,
                problem_count() < HINTED_PROBLEMS ? names_hint(table->arena, names, name) : "");
    return found;
}
