#include "host/core/system/system.h"

#include "host/core/base/errors.h"
#include "host/core/base/texts.h"

Builder builder_start(Arena *arena, const char *label) {
    System *system = NEW(arena, System, 1);
    system->label = label;
    system->folder = system->unit = system->source = system->title = "";
    system->banks = data_table(arena, FILE_BANKS);
    system->assets = data_table(arena, FILE_ASSETS);
    return (Builder){.arena = arena, .system = system};
}

int builder_add_bank(Builder *builder, const char *id, double equity, int line) {
    System *system = builder->system;
    if (system->bank_count == MOST_BANKS)
        refuse("%s: more than the limit of %d banks", system->label, MOST_BANKS);
    if (names_add(builder->arena, &system->bank_ids, id) < system->bank_count)
        return -1;
    data_add_row(builder->arena, &system->banks, line);
    numbers_of(&system->banks, "equity")[system->bank_count] = equity;
    return system->bank_count++;
}

int builder_add_asset(Builder *builder, const char *id, bool marketable, int line) {
    System *system = builder->system;
    if (system->asset_count == MOST_ASSETS)
        refuse("%s: more than the limit of %d assets", system->label, MOST_ASSETS);
    if (names_add(builder->arena, &system->asset_ids, id) < system->asset_count)
        return -1;
    data_add_row(builder->arena, &system->assets, line);
    numbers_of(&system->assets, "marketable")[system->asset_count] = marketable;
    return system->asset_count++;
}

ShockRow shock_row(const System *system, int bank, int asset, double weight) {
    ShockRow row = {SHOCK_CREDIT, bank, asset, weight, 0};
    if (asset == NO_ASSET)
        row.kind = SHOCK_CHARGE;
    else if (bank == EVERY_BANK && numbers_of(&system->assets, "marketable")[asset] > 0)
        row.kind = SHOCK_PRICE;
    return row;
}

void builder_add_shock(Builder *builder, const char *scenario, int bank, int asset, double weight, int line) {
    System *system = builder->system;
    int known = system->scenario_names.count;
    const int at = names_add(builder->arena, &system->scenario_names, scenario);
    if (at == known) {
        const Scenario fresh = {system->scenario_names.items[at],
                                system_place(builder->arena, system, "scenarios.csv", 0), NULL, 0, NO_ASSET};
        APPEND(builder->arena, system->scenarios, known, fresh);
    }
    ShockRow row = shock_row(system, bank, asset, weight);
    row.line = line;
    APPEND(builder->arena, system->scenarios[at].rows, system->scenarios[at].count, row);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the table keeps it
void builder_add_holdings_column(const Builder *builder, const char *name, double *values) {
    AmountRows *rows = &builder->system->holding_rows;
    rows->entries = builder->holdings.items;
    rows->further.rows = rows->further.room = builder->holdings.count;
    rows->further.lines = NEW(builder->arena, int, builder->holdings.count);
    data_add_column(builder->arena, &rows->further, (DataColumn){name, .numbers = values});
}

System *builder_finish(Builder *builder) {
    System *system = builder->system;
    system->holdings = sparse_from(builder->arena, &builder->holdings, system->bank_count, system->asset_count);
    system->loans = sparse_from(builder->arena, &builder->loans, system->bank_count, system->bank_count);
    system_finish(builder->arena, system);
    return system;
}

static void find_markets(Arena *arena, System *system) {
    const double *marketable = numbers_of(&system->assets, "marketable");
    system->market_asset = NEW(arena, int, system->asset_count);
    system->asset_market = NEW(arena, int, system->asset_count);
    system->market_count = 0;
    for (int m = 0; m < system->asset_count; m++) {
        system->asset_market[m] = marketable[m] > 0 ? system->market_count : -1;
        if (marketable[m] > 0)
            system->market_asset[system->market_count++] = m;
    }
}

void system_finish(Arena *arena, System *system) {
    SCRATCH(scratch, arena);
    Entries securities = {0};
    find_markets(arena, system);
    for (int i = 0; i < system->bank_count; i++)
        for (EACH_CELL(&system->holdings, i, cell)) {
            const int market = system->asset_market[system->holdings.index[cell]];
            if (market >= 0)
                entries_add(scratch, &securities, i, market, system->holdings.value[cell]);
        }
    system->securities = sparse_from(arena, &securities, system->bank_count, system->market_count);
    system->holders = sparse_transpose(arena, &system->holdings, NULL);
    system->equity = numbers_of(&system->banks, "equity");
    system->lent =
        system->only_totals ? numbers_of(&system->banks, "interbank_assets") : sparse_row_sums(arena, &system->loans);
    system->owed = system->only_totals ? numbers_of(&system->banks, "interbank_liabilities")
                                       : sparse_column_sums(arena, &system->loans);
}

const char *system_place(Arena *arena, const System *system, const char *file, int line) {
    for (const InputHash *input = system->inputs; input < system->inputs + system->input_count; input++)
        if (!strcmp(input->name, file))
            return line ? arena_text(arena, "%s:%d", input->path, line) : input->path;
    return system->label;
}

const char *bank_place(Arena *arena, const System *system, int bank) {
    return system_place(arena, system, "banks.csv", system->banks.lines[bank]);
}

const char *bank_name(const System *system, int bank) {
    const char *name = texts_of(&system->banks, "name")[bank];
    return *name ? name : system->bank_ids.items[bank];
}

const char *asset_place(Arena *arena, const System *system, int asset) {
    return system_place(arena, system, "assets.csv", system->assets.lines[asset]);
}

double *total_assets(Arena *arena, const System *system) {
    double *assets = sparse_row_sums(arena, &system->holdings);
    for (int i = 0; i < system->bank_count; i++)
        assets[i] += system->lent[i];
    return assets;
}

double *tolerance_scales(Arena *arena, const System *system) {
    double *scales = total_assets(arena, system);
    for (int i = 0; i < system->bank_count; i++)
        scales[i] = system->equity[i] > 0 ? system->equity[i] : fmax(scales[i], 1e-20);
    return scales;
}

double total_equity(const System *system) {
    double total = 0;
    for (int i = 0; i < system->bank_count; i++)
        total += fmax(system->equity[i], 0);
    return total;
}

static const double *numeric_column(Arena *arena, const System *system, SystemFile file, const char *name,
                                    const char *place) {
    const DataTable *table = file == FILE_BANKS ? &system->banks : &system->assets;
    const DataColumn *column = data_column(table, name);
    Names known = {0};
    for (int c = 0; c < table->count; c++)
        if (table->columns[c].numbers || table->columns[c].fault)
            names_add(arena, &known, table->columns[c].name);
    if (column && column->fault)
        refuse("%s", column->fault);
    if (!column || !column->numbers)
        refuse("%s: %s has no column '%s'%s", place, system_place(arena, system, system_files[file], 0), name,
               column ? " of numbers" : names_hint(arena, &known, name));
    return column->numbers;
}

const double *bank_column(Arena *arena, const System *system, const char *name, const char *place) {
    const double *values = numeric_column(arena, system, FILE_BANKS, name, place);
    for (int i = 0; i < system->bank_count; i++)
        if (isnan(values[i]))
            refuse("%s: bank '%s' has no %s, which %s needs", bank_place(arena, system, i), bank_name(system, i), name,
                   place);
    return values;
}

const double *asset_column(Arena *arena, const System *system, const char *name, const char *place) {
    return numeric_column(arena, system, FILE_ASSETS, name, place);
}

const double *market_column(Arena *arena, const System *system, const char *name, const char *place) {
    const double *by_asset = asset_column(arena, system, name, place);
    double *values = NEW(arena, double, system->market_count);
    for (int m = 0; m < system->market_count; m++) {
        const int asset = system->market_asset[m];
        if (isnan(values[m] = by_asset[asset]))
            refuse("%s: marketable asset '%s' has no %s, which %s needs", asset_place(arena, system, asset),
                   system->asset_ids.items[asset], name, place);
    }
    return values;
}

const char **bank_titles(Arena *arena, const System *system) {
    const char **titles = NEW(arena, const char *, system->bank_count);
    int *uses = NEW(arena, int, system->bank_count);
    Names names = {0};
    for (int i = 0; i < system->bank_count; i++)
        uses[names_add(arena, &names, texts_of(&system->banks, "name")[i])]++;
    for (int i = 0; i < system->bank_count; i++) {
        const char *name = texts_of(&system->banks, "name")[i], *id = system->bank_ids.items[i];
        titles[i] = !*name ? id : (uses[names_find(&names, name)] > 1 ? arena_text(arena, "%s (%s)", name, id) : name);
    }
    return titles;
}
