#include "host/fronts/api/calls.h"

#include "host/files/text/text.h"

#define ORIGIN "system from arrays"

/* Banks or assets, as the caller gives them. */
typedef struct {
    Builder *builder;
    SystemFile file;
    const char *kind;
    const stressgrid_column *columns;
    DataTable *kept;
} Members;

static const stressgrid_column *column_of(const Members *members, const char *name) {
    for (const stressgrid_column *column = members->columns; column && column->name; column++)
        if (!strcmp(column->name, name))
            return column;
    return NULL;
}

static const char *text_of(Arena *arena, const stressgrid_column *column, int row) {
    const char *text = column->texts[row] ? column->texts[row] : "";
    return decode_text(arena, ORIGIN, (Bytes){arena_text(arena, "%s", text), strlen(text)});
}

/* Without a column of names, they are numbered from 1. */
static void add_row(const Members *members, int row) {
    Builder *builder = members->builder;
    const stressgrid_column *ids = column_of(members, members->kind);
    if (ids && !ids->texts)
        refuse(ORIGIN ": column '%s' needs texts", ids->name);
    const char *id = ids ? text_of(builder->arena, ids, row) : arena_text(builder->arena, "%d", row + 1);
    if (name_fault(id))
        refuse(ORIGIN ": the name of %s %d %s", members->kind, row + 1, name_fault(id));
    if ((members->file == FILE_BANKS ? builder_add_bank(builder, id, NAN, 0)
                                     : builder_add_asset(builder, id, false, 0)) < 0)
        refuse(ORIGIN ": %s '%s' is repeated", members->kind, id);
}

/* A column that is not a standard one is kept too, unless it looks like a misspelling. */
static DataColumn *kept_column(const Members *members, const stressgrid_column *given) {
    Arena *arena = members->builder->arena;
    DataTable *kept = members->kept;
    Names absent = {0};
    for (DataColumn *column = kept->columns; column < kept->columns + kept->count; column++) {
        if (!strcmp(column->name, given->name))
            return column;
        if (column->standard && (!column_of(members, column->name) || same_heading(given->name, column->name)))
            names_add(arena, &absent, column->name);
    }
    if (names_near(&absent, given->name) || data_column(kept, given->name))
        refuse(ORIGIN ": unknown column '%s'%s", given->name, names_hint(arena, &absent, given->name));
    DataColumn made = {arena_text(arena, "%s", given->name)};
    made.numbers = given->texts ? NULL : NEW(arena, double, kept->rows);
    made.texts = given->texts ? NEW(arena, const char *, kept->rows) : NULL;
    made.fault = given->texts ? arena_text(arena, ORIGIN ": column '%s' holds texts", given->name) : NULL;
    APPEND(arena, kept->columns, kept->count, made);
    return &kept->columns[kept->count - 1];
}

static void fill_column(const Members *members, const stressgrid_column *given) {
    const DataColumn *column = kept_column(members, given);
    if (column->numbers ? !given->numbers : !given->texts || (given->numbers && !column->standard))
        refuse(ORIGIN ": column '%s' needs %s", given->name, column->numbers ? "numbers" : "texts");
    for (int row = 0; row < members->kept->rows; row++)
        if (column->numbers)
            column->numbers[row] = given->numbers[row];
        else
            column->texts[row] = text_of(members->builder->arena, given, row);
}

static void check_column(const Members *members, const DataColumn *column) {
    const bool total =
        members->builder->system->only_totals && !strncmp(column->name, "interbank_", strlen("interbank_"));
    for (int row = 0; row < members->kept->rows; row++) {
        const int rules = column->standard->rules;
        const bool unread = (rules & MARKETS_ONLY) && numbers_of(members->kept, "marketable")[row] == 0;
        const double value = (rules & CELL_FLAG) && !column_of(members, column->name) ? NAN : column->numbers[row];
        const char *fault = number_fault(value, unread || (rules & CELL_FLAG) ? CELL_NOT_NEGATIVE : rules);
        if (fault || (isnan(value) && (total || !(rules & CELL_OPTIONAL))))
            problem(ORIGIN ": %s of %s %d is %g, but %s", column->name, members->kind, row + 1, value,
                    fault ? fault : "must be a number");
    }
}

static void add_members(Members members, size_t count) {
    for (size_t row = 0; row < count; row++)
        add_row(&members, (int)row);
    for (const stressgrid_column *given = members.columns; given && given->name; given++)
        if (strcmp(given->name, members.kind) != 0 && column_of(&members, given->name) == given)
            fill_column(&members, given);
    for (int c = 0; c < members.kept->count; c++)
        if (members.kept->columns[c].standard && members.kept->columns[c].numbers)
            check_column(&members, &members.kept->columns[c]);
}

static void add_matrix(Arena *arena, Entries *entries, const char *name, const double *values, size_t rows,
                       size_t columns) {
    for (size_t k = 0; values && k < rows * columns; k++) {
        const bool to_itself = !strcmp(name, "loans") && k / columns == k % columns && values[k] != 0;
        if (to_itself || !(values[k] >= 0 && values[k] <= MOST_AMOUNT))
            problem(ORIGIN ": %s[%zu][%zu] is %g, but must be %s", name, k / columns, k % columns, values[k],
                    to_itself ? "0: no bank lends to itself" : "0 or more");
        entries_add(arena, entries, (int)(k / columns), (int)(k % columns), values[k]);
    }
}

System *system_from_arrays(Arena *arena, const Arrays *arrays) {
    Builder builder = builder_start(arena, ORIGIN);
    const Members banks = {&builder, FILE_BANKS, "bank", arrays->bank_columns, &builder.system->banks};
    if (!arrays->banks || (arrays->assets && !arrays->holdings))
        refuse(ORIGIN ": it needs at least one bank, and the holdings");
    builder.system->only_totals =
        !arrays->loans && (column_of(&banks, "interbank_assets") || column_of(&banks, "interbank_liabilities"));
    add_members(banks, arrays->banks);
    add_members((Members){&builder, FILE_ASSETS, "asset", arrays->asset_columns, &builder.system->assets},
                arrays->assets);
    add_matrix(arena, &builder.holdings, "holdings", arrays->holdings, arrays->banks, arrays->assets);
    add_matrix(arena, &builder.loans, "loans", arrays->loans, arrays->banks, arrays->banks);
    refuse_if_problems();
    System *system = builder_finish(&builder);
    warn_of_likely_mistakes(arena, system);
    return system;
}
