#include "host/core/system/shock.h"

#include "host/core/base/errors.h"

typedef struct {
    Arena *arena;
    const System *system;
    Entries banks, prices;
} Losses;

static void add_row(Losses *losses, int scenario, const ShockRow *row) {
    const System *system = losses->system;
    const int offset = (int)row->kind * system->bank_count;
    if (row->kind == SHOCK_PRICE)
        entries_add(losses->arena, &losses->prices, scenario, system->asset_market[row->asset], row->weight);
    if (row->bank != EVERY_BANK) {
        const double base = row->kind == SHOCK_CHARGE ? 1 : sparse_at(&system->holdings, row->bank, row->asset);
        entries_add(losses->arena, &losses->banks, scenario, offset + row->bank, row->weight * base);
    } else if (row->kind == SHOCK_CHARGE) {
        for (int i = 0; i < system->bank_count; i++)
            entries_add(losses->arena, &losses->banks, scenario, offset + i, row->weight);
    } else {
        for (EACH_CELL(&system->holders, row->asset, cell))
            entries_add(losses->arena, &losses->banks, scenario, offset + system->holders.index[cell],
                        row->weight * system->holders.value[cell]);
    }
}

void shock_matrices(Arena *arena, const System *system, const Scenario *scenarios, int count, Sparse *banks,
                    Sparse *prices) {
    Losses losses = {.arena = arena_child(arena), .system = system};
    for (int k = 0; k < count; k++)
        for (int r = 0; r < scenarios[k].count; r++)
            add_row(&losses, k, &scenarios[k].rows[r]);
    *banks = sparse_from(arena, &losses.banks, count, 3 * system->bank_count);
    *prices = sparse_from(arena, &losses.prices, count, system->market_count);
    arena_close(losses.arena);
}

/* Where a row's weight adds up: per asset for every bank, or per holding. NULL if it touches neither. */
static double *tally_of(const System *system, const ShockRow *row, double *per_asset, double *per_holding) {
    if (row->kind == SHOCK_CHARGE)
        return NULL;
    if (row->bank == EVERY_BANK)
        return &per_asset[row->asset];
    const int cell = sparse_find(&system->holdings, row->bank, row->asset);
    return cell < 0 ? NULL : &per_holding[cell];
}

/* Both tallies come in, and leave, as zeros. */
static Heaviest heaviest_row(const System *system, const Scenario *scenario, double *per_asset, double *per_holding) {
    const ShockRow *end = scenario->rows + scenario->count;
    Heaviest heaviest = {0, NULL};
    double *tally;
    for (const ShockRow *row = scenario->rows; row < end; row++)
        if ((tally = tally_of(system, row, per_asset, per_holding)) != NULL)
            *tally += row->weight;
    for (const ShockRow *row = scenario->rows; row < end; row++) {
        if ((tally = tally_of(system, row, per_asset, per_holding)) == NULL)
            continue;
        const double weight = *tally + (row->bank == EVERY_BANK ? 0 : per_asset[row->asset]);
        if (weight > 0 && weight >= heaviest.weight)
            heaviest = (Heaviest){weight, row, scenario};
    }
    for (const ShockRow *row = scenario->rows; row < end; row++)
        if ((tally = tally_of(system, row, per_asset, per_holding)) != NULL)
            *tally = 0;
    return heaviest;
}

Heaviest *heaviest_rows(Arena *arena, const System *system, const Scenario *scenarios, int count) {
    Heaviest *rows = NEW(arena, Heaviest, count);
    SCRATCH(scratch, arena);
    double *per_asset = NEW(scratch, double, system->asset_count);
    double *per_holding = NEW(scratch, double, sparse_cells(&system->holdings));
    for (int k = 0; k < count; k++)
        rows[k] = heaviest_row(system, &scenarios[k], per_asset, per_holding);
    return rows;
}

bool scenarios_overlap(Arena *arena, const System *system, const Scenario *scenarios, int count) {
    SCRATCH(scratch, arena);
    int *owner = NEW(scratch, int, system->asset_count);
    bool overlap = false;
    for (int k = 0; k < count; k++)
        for (const ShockRow *row = scenarios[k].rows; row < scenarios[k].rows + scenarios[k].count; row++) {
            if (row->asset == NO_ASSET)
                continue;
            overlap |= owner[row->asset] && owner[row->asset] != k + 1;
            owner[row->asset] = k + 1;
        }
    return overlap;
}

Scenario mixed_scenario(Arena *arena, const char *name, const Scenario *parts, const double *weights, int count) {
    Scenario mix = {name, name, NULL, 0, NO_ASSET};
    for (int k = 0; k < count; k++)
        for (int r = 0; weights[k] != 0 && r < parts[k].count; r++) {
            ShockRow row = parts[k].rows[r];
            row.weight *= weights[k];
            APPEND(arena, mix.rows, mix.count, row);
        }
    return mix;
}

Heaviest *heaviest_steps(Arena *arena, const System *system, const Scenario *scenarios, int count, double sign,
                         bool is_path) {
    Scenario *turned = NEW(arena, Scenario, count), credit = {0};
    for (int k = 0; k < count; k++) {
        turned[k] = sign > 0 ? scenarios[k] : mixed_scenario(arena, scenarios[k].name, &scenarios[k], &sign, 1);
        turned[k].place = scenarios[k].place;
    }
    Heaviest *heaviest = heaviest_rows(arena, system, turned, count);
    for (int k = 0; is_path && k < count; k++) {
        for (const ShockRow *row = turned[k].rows; row < turned[k].rows + turned[k].count; row++)
            if (row->kind == SHOCK_CREDIT)
                APPEND(arena, credit.rows, credit.count, *row);
        const Heaviest sum = *heaviest_rows(arena, system, &credit, 1);
        if (sum.weight > heaviest[k].weight)
            heaviest[k] =
                (Heaviest){sum.weight, memcpy(NEW(arena, ShockRow, 1), sum.row, sizeof *sum.row), &turned[k], true};
    }
    return heaviest;
}

const char *shock_complaint(Arena *arena, const System *system, const Heaviest *heaviest, double shock) {
    const Scenario *scenario = heaviest->scenario;
    const ShockRow *row = heaviest->row;
    return arena_text(
        arena,
        "%s: at shock %g, %s '%s' takes %g%% of asset '%s'%s, which is more than all of it; its shock can "
        "be at %s %.10g",
        row->line ? arena_text(arena, "%s:%d", scenario->place, row->line) : scenario->place, shock,
        heaviest->over_path ? "the path up to" : "scenario", scenario->name, 100 * fabs(shock) * heaviest->weight,
        system->asset_ids.items[row->asset],
        row->bank == EVERY_BANK ? "" : arena_text(arena, " at bank '%s'", bank_name(system, row->bank)),
        shock < 0 ? "least" : "most", copysign(1 / heaviest->weight, shock));
}
