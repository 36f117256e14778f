/* Writes a system folder. */
#include "host/core/base/errors.h"
#include "host/files/disk/csv_out.h"
#include "host/files/disk/files.h"
#include "host/files/system/folder.h"

static void write_banks(Scope *scope, FILE *out, const System *system) {
    fputs("bank,name,country,equity,rwa,expected_loss,interbank_assets,interbank_liabilities", out);
    for (const BankColumn *column = system->columns; column < system->columns + system->column_count; column++)
        if (!column->fault)
            fprintf(out, ",%s", csv_name(scope, column->name));
    fputc('\n', out);
    for (int i = 0; i < system->bank_count; i++) {
        const Bank *bank = &system->banks[i];
        const double numbers[] = {bank->equity, bank->rwa, bank->expected_loss, bank->interbank_assets,
                                  bank->interbank_liabilities};
        fprintf(out, "%s,%s,%s", csv_name(scope, system->bank_ids.items[i]), csv_name(scope, bank->name),
                csv_name(scope, bank->country));
        put_numbers(out, numbers, LENGTH(numbers));
        for (const BankColumn *column = system->columns; column < system->columns + system->column_count; column++)
            if (!column->fault)
                put_number(out, column->values[i]);
        fputc('\n', out);
    }
}

static void write_assets(Scope *scope, FILE *out, const System *system) {
    fputs("asset,marketable,country,sector,issuer,depth,adv,volatility,risk_weight\n", out);
    for (int m = 0; m < system->asset_count; m++) {
        const Asset *asset = &system->assets[m];
        const double numbers[] = {asset->depth, asset->adv, asset->volatility, asset->risk_weight};
        fprintf(out, "%s,%s,%s,%s,%s", csv_name(scope, system->asset_ids.items[m]),
                asset->marketable ? "true" : "false", csv_name(scope, asset->country), csv_name(scope, asset->sector),
                csv_name(scope, asset->issuer));
        put_numbers(out, numbers, LENGTH(numbers));
        fputc('\n', out);
    }
}

static void write_amounts(FILE *out, const Sparse *matrix, const char **rows, const char **columns) {
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell)) {
            fprintf(out, "%s,%s", rows[row], columns[matrix->index[cell]]);
            put_number(out, matrix->value[cell]);
            fputc('\n', out);
        }
}

static void write_holdings(Scope *scope, FILE *out, const System *system) {
    fputs("bank,asset,amount\n", out);
    write_amounts(out, &system->holdings, csv_names(scope, &system->bank_ids), csv_names(scope, &system->asset_ids));
}

static void write_loans(Scope *scope, FILE *out, const System *system) {
    const char **banks = csv_names(scope, &system->bank_ids);
    fputs("lender,borrower,amount\n", out);
    write_amounts(out, &system->loans, banks, banks);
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

static void write_scenarios(Scope *scope, FILE *out, const System *system) {
    const Frame *table = scenarios_table(scope, system, system->scenarios, system->scenario_names.count);
    put_headings(out, table);
    put_rows(out, table);
}

static void write_mark(Scope *scope, FILE *out, const System *system) {
    (void)scope;
    fprintf(out, "This system is made up: %s.\nResults are labelled synthetic while this file is here.\n",
            system->label);
}

const char *system_fingerprint(Scope *scope, const System *system) {
    static void (*const parts[])(Scope *, FILE *, const System *) = {write_banks, write_assets, write_holdings,
                                                                     write_loans, write_scenarios};
    Scope *scratch = scope_child(scope);
    Digest *digest = digest_open(scratch);
    for (int k = 0; k < LENGTH(parts); k++)
        parts[k](scratch, digest->stream, system);
    const char *hash = digest_hex(scope, digest);
    scope_close(scratch);
    return hash;
}

void system_save(Scope *scope, const System *system, const char *folder, bool force) {
    const struct {
        const char *name;
        void (*write)(Scope *, FILE *, const System *);
        bool wanted;
    } files[] = {{SYNTHETIC_MARK, write_mark, system->synthetic},
                 {"interbank.csv", write_loans, sparse_cells(&system->loans) > 0},
                 {"scenarios.csv", write_scenarios, system->scenario_names.count > 0},
                 {"holdings.csv", write_holdings, true},
                 {"assets.csv", write_assets, true},
                 {"banks.csv", write_banks, true}};
    Draft *drafts[sizeof files / sizeof *files] = {0};
    for (int k = 0; k < LENGTH(files) && !force; k++)
        if (file_exists(join_path(scope, folder, files[k].name)))
            refuse("%s exists; choose another folder, or give --force to replace the system in it",
                   join_path(scope, folder, files[k].name));
    make_folders(scope, folder);
    for (int k = 0; k < LENGTH(files); k++)
        if (files[k].wanted) {
            drafts[k] = draft_open(scope, join_path(scope, folder, files[k].name));
            files[k].write(scope, drafts[k]->stream, system);
            draft_flush(drafts[k]);
        }
    for (int k = 0; k < LENGTH(files); k++)
        if (drafts[k])
            draft_commit(drafts[k]);
        else
            remove_if_present(join_path(scope, folder, files[k].name));
}
