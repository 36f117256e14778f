/* A scenario's loss rates by the bank's country and the asset's, as in Roncoroni and others' Figure 8. */
#include "host/core/descriptions/description.h"
#include "host/core/maths/statistics.h"

enum { SECTORS_SHOWN = 3, BANK_COUNTRIES_SHOWN = 16, ASSET_COUNTRIES_SHOWN = 10 };
enum { SECTOR, BANK_COUNTRY, ASSET_COUNTRY, EXPOSURE, LOSS_RATE };

/* For each cell of the holders, at a shock of 1. A charge on a bank's equity belongs to no asset, and is left out. */
static double *weights_by_holding(Arena *arena, const System *system, const Scenario *scenario) {
    const Sparse *holders = &system->holders;
    double *weights = NEW(arena, double, sparse_cells(holders));
    for (const ShockRow *row = scenario->rows; row < scenario->rows + scenario->count; row++)
        if (row->asset != NO_ASSET)
            for (EACH_CELL(holders, row->asset, cell))
                weights[cell] += row->bank == EVERY_BANK || row->bank == holders->index[cell] ? row->weight : 0;
    return weights;
}

static void fill(const Described *described, Frame *table) {
    const System *system = &described->system;
    const double *weights = weights_by_holding(described->arena, system, described->plan->members->subject.scenarios);
    Names groups = {0};
    for (int m = 0; m < system->asset_count; m++)
        for (EACH_CELL(&system->holders, m, cell)) {
            const char *const *key = WORDS(texts_of(&system->assets, "sector")[m],
                                           texts_of(&system->banks, "country")[system->holders.index[cell]],
                                           texts_of(&system->assets, "country")[m]);
            const int row = names_add(described->arena, &groups,
                                      arena_text(described->arena, "%s\n%s\n%s", key[0], key[1], key[2]));
            if (row == table->rows) {
                for (int k = SECTOR; k <= ASSET_COUNTRY; k++)
                    frame_put_label(table, key[k]);
                PUT_NUMBERS(table, 0, 0);
            }
            table->fields[EXPOSURE].values[row] += system->holders.value[cell];
            table->fields[LOSS_RATE].values[row] += system->holders.value[cell] * weights[cell];
        }
    for (int row = 0; row < table->rows; row++)
        table->fields[LOSS_RATE].values[row] *=
            described->plan->constants[PARAM_SHOCK] / table->fields[EXPOSURE].values[row];
}

/* A field's labels from the largest loss down. Returns how many have one, up to `most`. */
static int most_hit(Arena *arena, const Frame *rates, int field, int sector, int most, const int **order) {
    const Field *fields = rates->fields;
    double *losses = NEW(arena, double, fields[field].labels.count);
    int count = 0;
    for (int row = 0; row < rates->rows; row++)
        if (sector < 0 || fields[SECTOR].values[row] == sector)
            losses[(int)fields[field].values[row]] += fields[EXPOSURE].values[row] * fields[LOSS_RATE].values[row];
    *order = falling_order(arena, losses, fields[field].labels.count);
    while (count < LESSER(most, fields[field].labels.count) && losses[(*order)[count]] > 0)
        count++;
    return count;
}

static const char *rate_at(Arena *arena, const Frame *rates, int sector, int home, int abroad) {
    const Field *fields = rates->fields;
    for (int row = 0; row < rates->rows; row++)
        if (fields[SECTOR].values[row] == sector && fields[BANK_COUNTRY].values[row] == home &&
            fields[ASSET_COUNTRY].values[row] == abroad)
            return arena_text(arena, "%.1f", 100 * fields[LOSS_RATE].values[row]);
    return "–";
}

static Frames lay_out(Arena *arena, const Frame *const *tables, UNUSED const char *unit) {
    const Frame *rates = tables[0];
    const int *sectors, *homes, *abroad;
    Frames parts = {0};
    for (int s = 0, count = most_hit(arena, rates, SECTOR, -1, SECTORS_SHOWN, &sectors); s < count; s++) {
        const int rows = most_hit(arena, rates, BANK_COUNTRY, sectors[s], BANK_COUNTRIES_SHOWN, &homes),
                  columns = most_hit(arena, rates, ASSET_COUNTRY, sectors[s], ASSET_COUNTRIES_SHOWN, &abroad);
        Frame *part = frames_add(
            arena, &parts,
            frame_new(arena, raised(arena, rates->fields[SECTOR].labels.items[sectors[s]]), WORDS("Banks of"), NULL));
        for (int c = 0; c < columns; c++)
            frame_add_labels(part, rates->fields[ASSET_COUNTRY].labels.items[abroad[c]]);
        for (int r = 0; r < rows; r++) {
            frame_put_label(part, rates->fields[BANK_COUNTRY].labels.items[homes[r]]);
            for (int c = 0; c < columns; c++)
                frame_put_label(part, rate_at(arena, rates, sectors[s], homes[r], abroad[c]));
        }
    }
    return parts;
}

static const PaperTable paper_table = {
    "loss-rates", "The scenario's loss rates in percent, by the country of the banks and of the borrowers",
    "The sectors and the countries are those with the largest losses. A dash means that the banks have no such "
    "exposure.",
    WORDS("loss_rates"), lay_out};

const Description loss_rates_description = {
    "loss_rates",
    WORDS("sector", "bank_country", "asset_country"),
    COLUMNS({"exposure", 0, MONEY, "Exposure"}, {"loss_rate", 0, RATIO, "Loss rate (%)"}),
    SLOT_BIT(PARAM_SCENARIO) | SLOT_BIT(PARAM_SHOCK),
    fill,
    &paper_table};
