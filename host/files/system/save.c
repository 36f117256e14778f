/* Writes a system folder. */
#include "host/core/base/errors.h"
#include "host/files/disk/csv_out.h"
#include "host/files/disk/files.h"
#include "host/files/disk/json.h"

#include "host/files/system/folder.h"
#include <string.h>

static Frame *table_with(Scope *scope, const char *name, const char *const *labels, const char *const *numbers) {
    Frame *table = frame_new(scope, name);
    for (; *labels; labels++)
        frame_add_labels(table, *labels);
    frame_add_fields(table, RATIO, numbers);
    return table;
}

static Frame *banks_table(Scope *scope, const System *system) {
    Frame *table = table_with(scope, "banks", WORDS("bank", "name", "country"),
                              WORDS("equity", "rwa", "expected_loss", "interbank_assets", "interbank_liabilities"));
    for (int c = 0; c < system->column_count; c++)
        if (!system->columns[c].fault)
            frame_add_field(table, system->columns[c].name, RATIO);
    for (int i = 0; i < system->bank_count; i++) {
        const Bank *bank = &system->banks[i];
        frame_put_label(table, system->bank_ids.items[i]);
        frame_put_label(table, bank->name);
        frame_put_label(table, bank->country);
        frame_put_all(table,
                      (double[]){bank->equity, bank->rwa, bank->expected_loss, bank->interbank_assets,
                                 bank->interbank_liabilities},
                      5);
        for (int c = 0; c < system->column_count; c++)
            if (!system->columns[c].fault)
                frame_put(table, system->columns[c].values[i]);
    }
    return table;
}

static Frame *assets_table(Scope *scope, const System *system) {
    Frame *table = table_with(scope, "assets", WORDS("asset", "marketable", "country", "sector", "issuer"),
                              WORDS("depth", "adv", "volatility", "risk_weight"));
    for (int m = 0; m < system->asset_count; m++) {
        const Asset *asset = &system->assets[m];
        for (const char *const *label = WORDS(system->asset_ids.items[m], asset->marketable ? "true" : "false",
                                              asset->country, asset->sector, asset->issuer);
             *label; label++)
            frame_put_label(table, *label);
        frame_put_all(table, (double[]){asset->depth, asset->adv, asset->volatility, asset->risk_weight}, 4);
    }
    return table;
}

static Frame *with_amounts(Frame *table, const Sparse *matrix, const Names *rows, const Names *columns) {
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell)) {
            frame_put_label(table, rows->items[row]);
            frame_put_label(table, columns->items[matrix->index[cell]]);
            frame_put(table, matrix->value[cell]);
        }
    return table;
}

Frame *scenarios_table(Scope *scope, const System *system, const Scenario *scenarios, int count) {
    Frame *table = frame_new(scope, "scenarios");
    frame_add_labels(table, "scenario");
    frame_add_labels(table, "bank");
    frame_add_labels(table, "asset");
    frame_add_field(table, "weight", RATIO);
    for (const Scenario *scenario = scenarios; scenario < scenarios + count; scenario++)
        for (const ShockRow *row = scenario->rows; row < scenario->rows + scenario->count; row++) {
            frame_put_label(table, scenario->name);
            frame_put_label(table, row->bank == EVERY_BANK ? "" : system->bank_ids.items[row->bank]);
            frame_put_label(table, row->asset == NO_ASSET ? "" : system->asset_ids.items[row->asset]);
            frame_put(table, row->weight);
        }
    return table;
}

static Frame *system_table(Scope *scope, const System *system, int which) {
    const Names *banks = &system->bank_ids;
    if (which < 2)
        return (which ? assets_table : banks_table)(scope, system);
    if (which == 2)
        return with_amounts(table_with(scope, "holdings", WORDS("bank", "asset"), WORDS("amount")), &system->holdings,
                            banks, &system->asset_ids);
    if (which == 3)
        return with_amounts(table_with(scope, "interbank", WORDS("lender", "borrower"), WORDS("amount")),
                            &system->loans, banks, banks);
    return scenarios_table(scope, system, system->scenarios, system->scenario_names.count);
}

Frames system_tables(Scope *scope, const System *system) {
    Frames tables = {0};
    for (int which = 0; which < SYSTEM_FILES; which++) {
        Frame *table = system_table(scope, system, which);
        if (table->rows || which < 3)
            frames_add(scope, &tables, table);
    }
    return tables;
}

static void put_table(FILE *out, const Frame *table) {
    put_headings(out, table);
    put_rows(out, table);
}

const char *system_fingerprint(Scope *scope, const System *system) {
    Scope *scratch = scope_child(scope);
    Digest *digest = digest_open(scratch);
    for (int which = 0; which < SYSTEM_FILES; which++)
        put_table(digest->stream, system_table(scratch, system, which));
    const char *hash = digest_hex(scope, digest);
    scope_close(scratch);
    return hash;
}

/* A text in JSON is one in YAML too. */
static void put_notes(Scope *scope, FILE *out, const System *system) {
    const char *const keys[] = {"unit", "title", "source"}, *const values[] = {system->unit, system->title,
                                                                               system->source};
    for (int k = 0; k < LENGTH(keys); k++)
        if (*values[k]) {
            fprintf(out, "%s: ", keys[k]);
            json_dumpf(json_owned(scope, json_text(values[k])), out, JSON_ENCODE_ANY);
            fputc('\n', out);
        }
}

/* NULL for a file that the system does not need. */
static Draft *draft_of(Scope *scope, const System *system, const Frames *tables, const char *path) {
    const char *name = name_of(scope, path);
    const Frame *table = frames_find(tables, stem_of(scope, name));
    const bool marked = system->synthetic && !strcmp(name, SYNTHETIC_MARK),
               noted = !strcmp(name, SYSTEM_NOTES) && (*system->unit || *system->title || *system->source);
    Draft *draft = table || marked || noted ? draft_open(scope, path) : NULL;
    if (table)
        put_table(draft->stream, table);
    if (marked)
        fprintf(draft->stream, "This system is made up: %s.\nResults are labelled synthetic while this file is here.\n",
                system->label);
    if (noted)
        put_notes(scope, draft->stream, system);
    if (draft)
        draft_flush(draft);
    return draft;
}

/* banks.csv comes last, so that a folder that has it has the rest. */
void system_save(Scope *scope, const System *system, const char *folder, bool force) {
    static const char *const names[] = {SYNTHETIC_MARK, SYSTEM_NOTES, "interbank.csv", "scenarios.csv",
                                        "holdings.csv", "assets.csv", "banks.csv"};
    const Frames tables = system_tables(scope, system);
    Draft *drafts[sizeof names / sizeof *names];
    for (int k = 0; k < LENGTH(names) && !force; k++)
        if (file_exists(join_path(scope, folder, names[k])))
            refuse("%s exists; choose another folder, or give --force to replace the system in it",
                   join_path(scope, folder, names[k]));
    make_folders(scope, folder);
    for (int k = 0; k < LENGTH(names); k++)
        drafts[k] = draft_of(scope, system, &tables, join_path(scope, folder, names[k]));
    for (int k = 0; k < LENGTH(names); k++)
        if (drafts[k])
            draft_commit(drafts[k]);
        else
            remove_if_present(join_path(scope, folder, names[k]));
}
