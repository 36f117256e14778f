#include "host/core/models/inputs.h"

#include "host/core/base/errors.h"
#include "host/core/base/texts.h"

const DataTable *table_of_file(const System *system, SystemFile file) {
    return file == FILE_BANKS ? &system->banks
                              : (file == FILE_ASSETS ? &system->assets : &system->holding_rows.further);
}

/* Whether a row of the column's table is one that the model reads. */
static bool is_read(const System *system, ColumnSpec column, int row) {
    const int asset = column.file == FILE_HOLDINGS ? system->holding_rows.entries[row].column : row;
    return !(column.rules & MARKETS_ONLY) || system->asset_market[asset] >= 0;
}

static const char *row_title(Arena *arena, const System *system, ColumnSpec column, int row) {
    if (column.file == FILE_ASSETS)
        return arena_text(arena, "%sasset '%s'", column.rules & MARKETS_ONLY ? "marketable " : "",
                          system->asset_ids.items[row]);
    return arena_text(arena, "bank '%s'",
                      bank_name(system, column.file == FILE_BANKS ? row : system->holding_rows.entries[row].row));
}

static void check_cell(Arena *arena, const System *system, ColumnSpec column, const char *user, int row, double value) {
    const char *fault = number_fault(value, column.rules);
    if (isnan(value) ? column.rules & CELL_OPTIONAL : !fault)
        return;
    const char *place =
        system_place(arena, system, system_files[column.file], table_of_file(system, column.file)->lines[row]);
    if (fault)
        problem("%s: %s is %g for %s, but for %s it %s", place, column.name, value,
                row_title(arena, system, column, row), user, fault);
    else
        problem("%s: %s needs %s for %s", place, user, column.name, row_title(arena, system, column, row));
}

void check_input(Arena *arena, const System *system, ColumnSpec column, const char *user) {
    const DataTable *table = table_of_file(system, column.file);
    const DataColumn *given = data_column(table, column.name);
    const char *file = system_files[column.file];
    if (!given && !(column.rules & CELL_OPTIONAL))
        problem("%s: %s needs a column '%s'", system_place(arena, system, file, 0), user, column.name);
    if (!given || (column.rules & CELL_TEXT))
        return;
    if (given->fault)
        problem("%s", given->fault);
    if (given->percent_line && !(column.rules & CELL_RATE))
        problem("%s: %s is a percentage, where an amount is needed",
                system_place(arena, system, file, given->percent_line), column.name);
    for (int row = 0; given->numbers && row < table->rows; row++)
        if (is_read(system, column, row))
            check_cell(arena, system, column, user, row, given->numbers[row]);
}

int input_length(const System *system, const Input *input) {
    return input->column.rules & MARKETS_ONLY ? system->market_count : table_of_file(system, input->column.file)->rows;
}

static int row_of(const System *system, const Input *input, int entry) {
    return input->column.rules & MARKETS_ONLY ? system->market_asset[entry] : entry;
}

const char *text_of_cell(Arena *arena, const DataColumn *given, int row) {
    if (given && given->texts)
        return given->texts[row];
    return given && !isnan(given->numbers[row]) ? exact_text(arena, given->numbers[row]) : "";
}

Names input_texts(Arena *arena, const System *system, const Input *input) {
    const DataColumn *given = data_column(table_of_file(system, input->column.file), input->column.name);
    Names texts = {0};
    for (int k = 0; k < input_length(system, input); k++) {
        const char *text = text_of_cell(arena, given, row_of(system, input, k));
        if (*text)
            names_add(arena, &texts, text);
    }
    return texts;
}

static Sparse holdings_matrix(Arena *arena, const System *system, const Input *input, const DataColumn *given) {
    const bool by_market = input->column.rules & MARKETS_ONLY;
    Entries entries = {0};
    for (int row = 0; given && row < system->holding_rows.further.rows; row++) {
        const Entry *held = &system->holding_rows.entries[row];
        if (is_read(system, input->column, row) && !isnan(given->numbers[row]))
            entries_add(arena, &entries, held->row, by_market ? system->asset_market[held->column] : held->column,
                        given->numbers[row]);
    }
    return sparse_from(arena, &entries, system->bank_count, by_market ? system->market_count : system->asset_count);
}

void read_input(Arena *arena, const System *system, const Input *input, Inputs *inputs) {
    const DataColumn *given = data_column(table_of_file(system, input->column.file), input->column.name);
    if (input->column.file == FILE_HOLDINGS) {
        inputs->matrices[input->slot] = holdings_matrix(arena, system, input, given);
        return;
    }
    const bool text = input->column.rules & CELL_TEXT;
    const Names texts = text ? input_texts(arena, system, input) : (Names){0};
    double *values = NEW(arena, double, input_length(system, input));
    for (int k = 0; k < input_length(system, input); k++) {
        const int row = row_of(system, input, k),
                  number = text ? names_find(&texts, text_of_cell(arena, given, row)) : -1;
        values[k] = text ? (number < 0 ? NAN : (double)number) : (given ? given->numbers[row] : NAN);
        values[k] = isnan(values[k]) ? input->fallback : values[k];
    }
    inputs->arrays[input->slot] = values;
}
