#include "host/files/import/import.h"
#include "host/files/text/cells.h"

Intake intake_start(Arena *arena, const ImportOptions *options, int least_files, int most_files, const char *usage) {
    if (options->file_count < least_files || options->file_count > most_files)
        refuse("this import takes %s", usage);
    return (Intake){arena, options, builder_start(arena, options->files[0]), options->files[0], 0};
}

const char *intake_flag(const Intake *intake, const char *name) {
    return flag_in(intake->options->flags, name);
}

TableSource intake_source(Arena *arena, const ImportOptions *options, int file) {
    const char *sheet = NULL;
    int earlier = 0;
    for (int k = 0; k < file; k++)
        earlier += is_workbook(options->files[k]);
    for (const char *const *flag = options->flags; flag && *flag && !sheet; flag += 2)
        sheet = !strcmp(*flag, "sheet") && !earlier-- ? flag[1] : NULL;
    return read_table_file(arena, options->files[file], sheet);
}

Table *intake_table(Arena *arena, const ImportOptions *options, int file, const char *const *headings) {
    return table_parse(arena, intake_source(arena, options, file), (TableShape){headings, NULL});
}

int intake_bank(Intake *intake, const char *id, double equity, int line) {
    const int at = id ? builder_add_bank(&intake->read, id, equity, line) : -1;
    if (id && at < 0)
        problem("%s:%d: bank '%s' is repeated", intake->bank_file, line, id);
    return at;
}

void intake_column(Intake *intake, Table *table, int column) {
    DataTable *banks = &intake->read.system->banks;
    if (column >= 0 && banks->rows == table->count && !same_heading(table->header.cells[column], "bank") &&
        !data_column(banks, table->header.cells[column]))
        keep_column(intake->arena, table, column, banks);
}

void intake_loan(Intake *intake, const char *place, int lender, int borrower, double amount) {
    if (lender < 0 || borrower < 0 || isnan(amount))
        return;
    if (amount <= 0 && intake_flag(intake, "drop-nonpositive"))
        intake->nonpositive_loans++;
    else if (amount < 0)
        problem("%s: the loan of %g is negative; --drop-nonpositive leaves such loans out", place, amount);
    else if (amount > 0 && lender == borrower)
        problem("%s: bank '%s' lends to itself", place, bank_name(intake->read.system, lender));
    else
        entries_add(intake->arena, &intake->read.loans, lender, borrower, amount);
}

void intake_loan_list(Intake *intake, Table *table, const char *lender, const char *borrower, const char *amount) {
    const Names *banks = &intake->read.system->bank_ids;
    const int from = table_require(table, lender), to = table_require(table, borrower),
              size = table_require(table, amount);
    if (from < 0 || to < 0 || size < 0)
        return;
    learn_decimal_mark(table, size);
    for (const Row *row = table->rows; row < table->rows + table->count; row++) {
        const int creditor = cell_member(table, row, from, "lender", banks),
                  debtor = cell_member(table, row, to, "borrower", banks);
        intake_loan(intake, arena_text(table->arena, "%s:%d", table->path, row->line), creditor, debtor,
                    cell_number(table, row, size, amount, 0));
    }
}

static const TotalVerdict *totals_among(const Intake *intake) {
    Builder copy = intake->read;
    System system = *copy.system;
    copy.system = &system;
    return intake_flag(intake, "all-rows") ? NEW(intake->arena, TotalVerdict, system.bank_count)
                                           : find_totals(intake->arena, builder_finish(&copy));
}

/* Each bank's place among those kept, or -1. */
static int *keep_banks(const Intake *intake, Builder *kept, int *insolvent) {
    const System *read = intake->read.system;
    const double *equity = numbers_of(&read->banks, "equity");
    int *place = NEW(intake->arena, int, read->bank_count), *rows = NEW(intake->arena, int, read->bank_count);
    refuse_if_problems();
    const TotalVerdict *totals = totals_among(intake);
    for (int i = 0; i < read->bank_count; i++) {
        const bool total = totals[i] == TOTAL_SURELY,
                   failed = !(equity[i] > 0) && intake_flag(intake, "drop-insolvent");
        if (total)
            warn("%s:%d: '%s' is a row of totals, and is left out; if it is a bank, give --all-rows", intake->bank_file,
                 read->banks.lines[i], bank_name(read, i));
        *insolvent += failed && !total;
        place[i] = total || failed ? -1 : builder_add_bank(kept, read->bank_ids.items[i], equity[i], 0);
        if (place[i] >= 0)
            rows[place[i]] = i;
    }
    kept->system->banks = data_rows(intake->arena, &read->banks, rows, kept->system->bank_count);
    if (!kept->system->bank_count)
        refuse("%s: no bank%s", intake->bank_file, read->bank_count ? " with positive equity" : "s");
    return place;
}

static void keep_scenarios(const System *read, Builder *kept, const int *place) {
    for (int k = 0; k < read->scenario_names.count; k++)
        for (const ShockRow *row = read->scenarios[k].rows; row < read->scenarios[k].rows + read->scenarios[k].count;
             row++)
            if (row->bank == EVERY_BANK || place[row->bank] >= 0)
                builder_add_shock(kept, read->scenarios[k].name,
                                  row->bank == EVERY_BANK ? EVERY_BANK : place[row->bank], row->asset, row->weight, 0);
}

static void keep_holdings(const Intake *intake, Builder *kept, const int *place) {
    const DataTable *further = &intake->read.system->holding_rows.further;
    int *rows = NEW(intake->arena, int, intake->read.holdings.count);
    Entry *entries = NEW(intake->arena, Entry, intake->read.holdings.count);
    int count = 0;
    for (int k = 0; k < intake->read.holdings.count; k++) {
        const Entry held = intake->read.holdings.items[k];
        if (place[held.row] < 0)
            continue;
        entries_add(intake->arena, &kept->holdings, place[held.row], held.column, held.value);
        entries[count] = (Entry){place[held.row], held.column, held.value};
        rows[count++] = k;
    }
    if (further->count)
        kept->system->holding_rows = (AmountRows){entries, data_rows(intake->arena, further, rows, count)};
}

System *intake_finish(Intake *intake, int external) {
    const System *read = intake->read.system;
    Builder kept = builder_start(intake->arena, read->label);
    int insolvent = 0, orphans = 0;
    const int *place = keep_banks(intake, &kept, &insolvent);
    kept.system->asset_ids = read->asset_ids;
    kept.system->assets = read->assets;
    kept.system->asset_count = read->asset_count;
    keep_holdings(intake, &kept, place);
    for (int k = 0; k < intake->read.loans.count; k++) {
        const Entry loan = intake->read.loans.items[k];
        const bool stays = place[loan.row] >= 0 && place[loan.column] >= 0;
        orphans += !stays;
        if (stays)
            entries_add(intake->arena, &kept.loans, place[loan.row], place[loan.column], loan.value);
        else if (place[loan.row] >= 0 && external >= 0)
            entries_add(intake->arena, &kept.holdings, place[loan.row], external, loan.value);
    }
    keep_scenarios(read, &kept, place);
    for (int m = 0; m < read->asset_count && !read->scenario_names.count && !intake->without_scenario; m++)
        builder_add_shock(&kept, "all-assets", EVERY_BANK, m, 1, 0);
    if (intake_flag(intake, "drop-insolvent"))
        inform("dropped %d insolvent banks, and %d loans to or from them", insolvent, orphans);
    if (intake_flag(intake, "drop-nonpositive"))
        inform("dropped %d loans that were not positive", intake->nonpositive_loans);
    kept.system->only_totals = read->only_totals;
    kept.system->unit = intake_flag(intake, "unit") ? intake_flag(intake, "unit") : read->unit;
    kept.system->source = read->source;
    return builder_finish(&kept);
}
