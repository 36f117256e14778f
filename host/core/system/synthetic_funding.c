/* What version 3 adds to the made-up banks: deposits, cash, bonds held at cost, durations and a few funds. The figures
 * are our own choice of plausible ones. */
#include "host/core/system/synthetic.h"

enum { BOND_FUNDS = 3, PENSION_FUNDS = 3 };

/* Durations are net of hedges, and so shorter than maturities. */
typedef struct {
    const char *sector;
    double duration, advance;
} Terms;

static const Terms terms[] = {
    {"sovereign", 6, 0.95}, {"corporate-bond", 4, 0.8}, {"retail", 1, NAN}, {"corporate", 0.3, NAN}};

/* From `least` to `most`, and seldom near either. */
static double between(Random *random, double least, double most) {
    const double first = random_uniform(random);
    return least + (most - least) * (first + random_uniform(random)) / 2;
}

static double *new_column(Arena *arena, DataTable *table, const char *name) {
    double *values = NEW(arena, double, table->rows);
    data_add_column(arena, table, (DataColumn){name, .numbers = values});
    return values;
}

static bool is_in(const System *system, int asset, const char *sector) {
    return !strcmp(texts_of(&system->assets, "sector")[asset], sector);
}

/* Bond funds hold a slice of what the banks hold of every corporate bond. Pension funds are all in the largest
 * sovereign market, with borrowed money. */
static void add_fund(Builder *builder, Random *random, const double *held, int number) {
    const System *system = builder->system;
    const bool pension = number >= BOND_FUNDS;
    const int fund = system->bank_count;
    const double slice = between(random, 0.02, 0.06);
    int largest = 0;
    double assets = 0;
    for (int m = 0; m < system->market_count; m++)
        largest = is_in(system, system->market_asset[m], "sovereign") && held[m] > held[largest] ? m : largest;
    for (int m = 0; m < system->market_count; m++)
        if (pension ? m == largest
                    : !is_in(system, system->market_asset[m], "sovereign") || system->market_count == 1) {
            const double amount = slice * held[m] * (pension ? 8 : 1);
            entries_add(builder->arena, &builder->holdings, fund, system->market_asset[m], amount);
            assets += amount;
        }
    const double cash = assets * between(random, 0.01, 0.05);
    entries_add(builder->arena, &builder->holdings, fund, names_find(&system->asset_ids, "residual"), cash);
    builder_add_bank(builder, arena_text(builder->arena, "fund%d", number + 1),
                     (assets + cash) / (pension ? between(random, 2, 4) : 1.02), 0);
    texts_of(&system->banks, "name")[fund] =
        arena_text(builder->arena, "Synthetic %s fund %d", pension ? "pension" : "bond", number + 1);
    texts_of(&system->banks, "country")[fund] = texts_of(&system->assets, "country")[system->market_asset[largest]];
}

static void add_bank_columns(Arena *arena, System *system, Random *random, int banks) {
    const double *assets = total_assets(arena, system);
    const char **kinds = NEW(arena, const char *, system->bank_count);
    data_add_column(arena, &system->banks, (DataColumn){"kind", .texts = kinds});
    double *cash = new_column(arena, &system->banks, "cash"), *runnable = new_column(arena, &system->banks, "runnable"),
           *income = new_column(arena, &system->banks, "income"), *limit = new_column(arena, &system->banks, "limit"),
           *sensitivity = new_column(arena, &system->banks, "flow_sensitivity");
    for (int i = 0; i < system->bank_count; i++) {
        const bool pension = i >= banks + BOND_FUNDS;
        kinds[i] = i < banks ? "bank" : (pension ? "pension-fund" : "bond-fund");
        cash[i] = i < banks ? assets[i] * between(random, 0.02, 0.12)
                            : sparse_at(&system->holdings, i, names_find(&system->asset_ids, "residual"));
        runnable[i] = i < banks ? assets[i] * between(random, 0.2, 0.7) : 0;
        income[i] = i < banks ? assets[i] * between(random, 0.001, 0.007) : 0;
        limit[i] = pension ? 1.25 * assets[i] / system->equity[i] : 1000;
        sensitivity[i] = i >= banks && !pension ? between(random, 1, 3) : 0;
    }
}

/* A bank holds one share of all its bonds at cost. A pension fund has borrowed against all of its own. */
static void add_holding_columns(Builder *builder, Random *random, int banks) {
    const System *system = builder->system;
    const Sparse *holdings = &system->holdings;
    double *at_cost = NEW(builder->arena, double, sparse_cells(holdings)),
           *margined = NEW(builder->arena, double, sparse_cells(holdings));
    builder->holdings = (Entries){0};
    for (int i = 0; i < system->bank_count; i++) {
        const double share = i < banks ? between(random, 0.5, 1) : 0;
        for (EACH_CELL(holdings, i, cell)) {
            const double bonds = system->asset_market[holdings->index[cell]] >= 0 ? holdings->value[cell] : 0;
            entries_add(builder->arena, &builder->holdings, i, holdings->index[cell], holdings->value[cell]);
            at_cost[cell] = share * bonds;
            margined[cell] = i >= banks + BOND_FUNDS ? bonds : 0;
        }
    }
    builder_add_holdings_column(builder, "at_cost", at_cost);
    builder_add_holdings_column(builder, "margined", margined);
}

static void add_asset_columns(Arena *arena, System *system, Random *random) {
    double *duration = new_column(arena, &system->assets, "duration"),
           *advance = new_column(arena, &system->assets, "advance");
    for (int asset = 0; asset < system->asset_count; asset++) {
        advance[asset] = NAN;
        for (const Terms *own = terms; own < terms + LENGTH(terms); own++)
            if (is_in(system, asset, own->sector)) {
                duration[asset] = own->duration * between(random, 0.7, 1.3);
                advance[asset] = own->advance;
            }
    }
}

void add_funding(Builder *builder, Random *random) {
    System *system = builder->system;
    const int banks = system->bank_count;
    const double *held = sparse_column_sums(builder->arena, &system->securities);
    for (int fund = 0; system->market_count && fund < BOND_FUNDS + PENSION_FUNDS; fund++)
        add_fund(builder, random, held, fund);
    builder_finish(builder);
    add_bank_columns(builder->arena, system, random, banks);
    add_holding_columns(builder, random, banks);
    add_asset_columns(builder->arena, system, random);
}
