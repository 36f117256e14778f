/* The measures of Greenwood, Landier and Thesmar (2015), as Aldasoro, Hüser and Kok compare with them. The shock falls
 * on all that a bank holds. It sells a part of everything to restore its leverage, and all assets are equally liquid.
 */
#include "host/core/descriptions/description.h"

/* The fall in price that a sale of impact_volume causes: their 10 basis points for 10 billion. */
static const double FALL = 0.001;

/* The share of its holdings, at their first prices, that each bank sells. */
static double *shares_sold(Arena *arena, const System *system, double shock) {
    const double *assets = total_assets(arena, system);
    double *shares = NEW(arena, double, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        shares[i] =
            system->equity[i] > 0 ? fmax(0, fmin((assets[i] / system->equity[i] - 1) * shock, 1 - shock)) : 1 - shock;
    return shares;
}

static void fill(const Described *described, Frame *table) {
    const System *system = &described->system;
    const Sparse *holdings = &system->holdings;
    const double shock = described->plan->constants[PARAM_SHOCK],
                 *shares = shares_sold(described->arena, system, shock);
    const double *held = sparse_row_sums(described->arena, &system->holders), equity = total_equity(system);
    double *sold = NEW(described->arena, double, system->asset_count);
    sparse_multiply(&system->holders, shares, sold);
    for (int i = 0; i < system->bank_count; i++) {
        double suffered = 0, caused = 0;
        for (EACH_CELL(holdings, i, cell)) {
            const int m = holdings->index[cell];
            const double fall = fmin(FALL * sold[m] / described->plan->constants[PARAM_IMPACT_VOLUME], 1 - shock);
            suffered += holdings->value[cell] * fall;
            caused += sold[m] > 0 ? held[m] * fall * shares[i] * holdings->value[cell] / sold[m] : 0;
        }
        frame_put_label(table, system->bank_ids.items[i]);
        PUT_NUMBERS(table, caused / equity, system->equity[i] > 0 ? suffered / system->equity[i] : NAN);
    }
}

const Description greenwood_description = {
    "greenwood",
    WORDS("bank"),
    COLUMNS({"greenwood_systemicness", 0, RATIO, "Greenwood's systemicness (%)"},
            {"greenwood_vulnerability", 0, RATIO, "Greenwood's indirect vulnerability (%)"}),
    SLOT_BIT(PARAM_SHOCK) | SLOT_BIT(PARAM_IMPACT_VOLUME),
    fill,
    .remark = "In Greenwood's measures the same shock falls on all assets, all can be sold, and every market is as "
              "liquid as any other."};
