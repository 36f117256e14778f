/* Writes a system folder. */
#include "host/files/disk/csv_out.h"
#include "host/files/disk/json.h"

#include "host/files/system/folder.h"

static void add_fields(Frame *frame, const DataTable *table) {
    for (const DataColumn *column = table->columns; column < table->columns + table->count; column++)
        frame_add_field(frame, column->name, RATIO)->labelled =
            column->texts || (column->standard && (column->standard->rules & CELL_FLAG));
}

/* Row -1 is blank. */
static void put_cells(Frame *frame, const DataTable *table, int row) {
    for (const DataColumn *column = table->columns; column < table->columns + table->count; column++)
        if (column->texts)
            frame_put_label(frame, row < 0 ? "" : column->texts[row]);
        else if (frame->fields[frame->filled].labelled)
            frame_put_label(frame, column->numbers[row] > 0 ? "true" : "false");
        else
            frame_put(frame, row < 0 ? NAN : column->numbers[row]);
}

static Frame *members_table(Arena *arena, const char *name, const char *heading, const Names *ids,
                            const DataTable *table) {
    Frame *frame = frame_new(arena, name, WORDS(heading), NULL);
    add_fields(frame, table);
    for (int row = 0; row < ids->count; row++) {
        frame_put_label(frame, ids->items[row]);
        put_cells(frame, table, row);
    }
    return frame;
}

/* Holdings or loans. */
typedef struct {
    const char *name, *headings[2];
    const Names *rows, *columns;
    const Sparse *matrix;
    const AmountRows *given;
} Amounts;

static void put_amount(Frame *frame, const Amounts *amounts, Entry entry, int given_row) {
    frame_put_labels(frame, WORDS(amounts->rows->items[entry.row], amounts->columns->items[entry.column]));
    frame_put(frame, entry.value);
    put_cells(frame, &amounts->given->further, given_row);
}

/* Rows that have further columns are written as they were given. Where the system has been rebuilt since, they share
 * their cell's new amount as they shared the old, and a cell that is new gets a row of its own. */
static Frame *amounts_table(Arena *arena, Amounts amounts) {
    const Sparse *matrix = amounts.matrix;
    const Entries given = {amounts.given->entries, amounts.given->further.rows};
    const Sparse before = sparse_from(arena, &given, matrix->rows, matrix->columns);
    Frame *frame = frame_new(arena, amounts.name, WORDS(amounts.headings[0], amounts.headings[1]), WORDS("amount"));
    add_fields(frame, &amounts.given->further);
    for (int k = 0; k < given.count; k++) {
        Entry entry = given.items[k];
        const double then = sparse_at(&before, entry.row, entry.column),
                     now = sparse_at(matrix, entry.row, entry.column);
        entry.value = now == then || then == 0 ? entry.value : entry.value / then * now;
        put_amount(frame, &amounts, entry, k);
    }
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell))
            if (sparse_find(&before, row, matrix->index[cell]) < 0)
                put_amount(frame, &amounts, (Entry){row, matrix->index[cell], matrix->value[cell]}, -1);
    return frame;
}

Frame *scenarios_table(Arena *arena, const System *system, const Scenario *scenarios, int count) {
    Frame *table = frame_new(arena, "scenarios", WORDS("scenario", "bank", "asset"), WORDS("weight"));
    for (const Scenario *scenario = scenarios; scenario < scenarios + count; scenario++)
        for (const ShockRow *row = scenario->rows; row < scenario->rows + scenario->count; row++) {
            frame_put_labels(table,
                             WORDS(scenario->name, row->bank == EVERY_BANK ? "" : system->bank_ids.items[row->bank],
                                   row->asset == NO_ASSET ? "" : system->asset_ids.items[row->asset]));
            frame_put(table, row->weight);
        }
    return table;
}

static Frame *system_table(Arena *arena, const System *system, SystemFile file) {
    const Names *banks = &system->bank_ids, *assets = &system->asset_ids;
    switch (file) {
    case FILE_BANKS:
        return members_table(arena, "banks", "bank", banks, &system->banks);
    case FILE_ASSETS:
        return members_table(arena, "assets", "asset", assets, &system->assets);
    case FILE_HOLDINGS:
        return amounts_table(
            arena, (Amounts){"holdings", {"bank", "asset"}, banks, assets, &system->holdings, &system->holding_rows});
    case FILE_LOANS:
        return amounts_table(
            arena, (Amounts){"interbank", {"lender", "borrower"}, banks, banks, &system->loans, &system->loan_rows});
    default:
        return scenarios_table(arena, system, system->scenarios, system->scenario_names.count);
    }
}

Frames system_tables(Arena *arena, const System *system) {
    Frames tables = {0};
    for (SystemFile which = 0; which < SYSTEM_FILES; which++) {
        Frame *table = system_table(arena, system, which);
        if (table->rows || which <= FILE_HOLDINGS)
            frames_add(arena, &tables, table);
    }
    return tables;
}

static bool is_read_by(const Model *model, SystemFile file, const DataColumn *column) {
    const Input *input;
    for (int k = 0; (input = model_input_at(model, k)) != NULL; k++)
        if (!input->when && input->column.file == file && same_heading(column->name, input->column.name))
            return true;
    return false;
}

/* The standard columns, those that the model declares, and the banks' numbers, which a sweep may name. Without a model,
 * all. */
static DataTable readable_columns(Arena *arena, const System *system, const Model *model, SystemFile file) {
    const DataTable *whole = table_of_file(system, file), copy = data_rows(arena, whole, NULL, whole->rows);
    DataTable kept = {copy.rows, copy.room, copy.lines};
    for (DataColumn *column = copy.columns; column < copy.columns + copy.count; column++) {
        const bool unread_cells = system->input_count && column->standard && (column->standard->rules & MARKETS_ONLY);
        for (int row = 0; unread_cells && row < copy.rows; row++)
            column->numbers[row] = system->asset_market[row] < 0 ? NAN : column->numbers[row];
        column->texts = column->numbers ? NULL : column->texts;
        if (column->standard || !model || is_read_by(model, file, column) || (file == FILE_BANKS && column->numbers))
            APPEND(arena, kept.columns, kept.count, *column);
    }
    kept.rows = kept.count ? kept.rows : 0;
    return kept;
}

/* Stored runs know a system by this hash, so what it covers must not change for the models that they ran. */
const char *system_fingerprint(Arena *arena, const System *system, const Model *model) {
    SCRATCH(scratch, arena);
    MemoryFile *file = memory_open(scratch);
    System readable = *system;
    readable.banks = readable_columns(scratch, system, model, FILE_BANKS);
    readable.assets = readable_columns(scratch, system, model, FILE_ASSETS);
    readable.holding_rows.further = readable_columns(scratch, system, model, FILE_HOLDINGS);
    readable.loan_rows = (AmountRows){0};
    for (SystemFile which = 0; which < SYSTEM_FILES; which++)
        put_frame(file->stream, system_table(scratch, &readable, which));
    const Bytes text = memory_close(file);
    return sha256_hex(arena, text.bytes, text.size);
}

/* A text in JSON is one in YAML too. */
static void put_notes(Arena *arena, FILE *out, const System *system) {
    const char *const keys[] = {"unit", "title", "source"}, *const values[] = {system->unit, system->title,
                                                                               system->source};
    for (int k = 0; k < LENGTH(keys); k++)
        if (*values[k]) {
            fprintf(out, "%s: ", keys[k]);
            json_dumpf(json_owned(arena, json_text(values[k])), out, JSON_ENCODE_ANY);
            fputc('\n', out);
        }
}

/* NULL for a file that the system does not need. */
static Draft *draft_of(Arena *arena, const System *system, const Frames *tables, const char *path) {
    const char *name = name_of(arena, path);
    const Frame *table = frames_find(tables, stem_of(arena, name));
    const bool marked = system->synthetic && !strcmp(name, SYNTHETIC_MARK),
               noted = !strcmp(name, SYSTEM_NOTES) && (*system->unit || *system->title || *system->source);
    Draft *draft = table || marked || noted ? draft_open(arena, path) : NULL;
    if (table)
        put_frame(draft->stream, table);
    if (marked)
        fprintf(draft->stream, "This system is made up: %s.\nResults are labelled synthetic while this file is here.\n",
                system->label);
    if (noted)
        put_notes(arena, draft->stream, system);
    if (draft)
        draft_flush(draft);
    return draft;
}

/* banks.csv comes last, so that a folder that has it has the rest. */
void system_save(Arena *arena, const System *system, const char *folder, bool force, const Names *inputs) {
    static const char *const names[] = {SYNTHETIC_MARK, SYSTEM_NOTES, "interbank.csv", "scenarios.csv",
                                        "holdings.csv", "assets.csv", "banks.csv"};
    const Frames tables = system_tables(arena, system);
    Draft *drafts[sizeof names / sizeof *names];
    for (int k = 0; k < LENGTH(names); k++)
        protect_input(join_path(arena, folder, names[k]), inputs);
    for (int k = 0; k < LENGTH(names) && !force; k++)
        if (file_exists(join_path(arena, folder, names[k])))
            refuse("%s exists; choose another folder, or give --force to replace the system in it",
                   join_path(arena, folder, names[k]));
    make_folders(arena, folder);
    for (int k = 0; k < LENGTH(names); k++)
        drafts[k] = draft_of(arena, system, &tables, join_path(arena, folder, names[k]));
    for (int k = 0; k < LENGTH(names); k++)
        if (drafts[k])
            draft_commit(drafts[k]);
        else
            remove_if_present(join_path(arena, folder, names[k]));
}
