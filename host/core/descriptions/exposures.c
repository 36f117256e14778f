/* What banks hold: their sizes, as in Cont and Schaanning's Figure 12; and the exposures that weigh most on them, as in
 * Roncoroni and others' Table 3. */
#include "host/core/descriptions/description.h"
#include "host/core/maths/statistics.h"
#include "host/core/system/overlap.h"

enum { RANKS = 10 };
enum { ASSET, LEVERAGE, OVERLAP };

static void fill_sizes(const Described *described, Frame *table) {
    const System *system = &described->system;
    const double *assets = total_assets(described->arena, system),
                 *securities = sparse_row_sums(described->arena, &system->securities);
    for (int i = 0; i < system->bank_count; i++) {
        frame_put_label(table, system->bank_ids.items[i]);
        PUT_NUMBERS(table, assets[i], securities[i]);
    }
}

const Description sizes_description = {
    "sizes", WORDS("bank"),
    COLUMNS({"total_assets", 0, MONEY, "Total assets"}, {"securities", 0, MONEY, "Marketable securities"}),
    .fill = fill_sizes};

/* Under {each: asset} it keeps to the assets that the sweep shocks. Those of many countries lumped together are no
 * single exposure. */
static void fill_exposures(const Described *described, Frame *table) {
    const System *system = &described->system;
    const Subject *subject = &described->plan->members->subject;
    const double *leverage = asset_leverage(described->arena, system),
                 *overlap = asset_overlap(described->arena, system);
    bool *shocked = NEW(described->arena, bool, system->asset_count), any = false;
    for (const Scenario *scenario = subject->scenarios; scenario < subject->scenarios + subject->steps; scenario++)
        if (scenario->sole_asset != NO_ASSET)
            any = shocked[scenario->sole_asset] = true;
    for (int m = 0; m < system->asset_count; m++) {
        if ((any && !shocked[m]) || !strcmp(texts_of(&system->assets, "country")[m], UNNAMED_COUNTRIES))
            continue;
        frame_put_label(table, system->asset_ids.items[m]);
        PUT_NUMBERS(table, leverage[m], overlap[m]);
    }
}

static Frames lay_out(Arena *arena, const Frame *const *tables, UNUSED const char *unit) {
    const Field *fields = tables[0]->fields;
    const int *orders[] = {[LEVERAGE] = falling_order(arena, fields[LEVERAGE].values, tables[0]->rows),
                           [OVERLAP] = falling_order(arena, fields[OVERLAP].values, tables[0]->rows)};
    Frames parts = {0};
    Frame *part = frames_add(
        arena, &parts, frame_new(arena, "", WORDS("Rank", "By leverage", "Leverage", "By overlap", "Overlap"), NULL));
    for (int rank = 0; rank < LESSER(tables[0]->rows, RANKS); rank++) {
        frame_put_label(part, arena_text(arena, "%d", rank + 1));
        for (int by = LEVERAGE; by <= OVERLAP; by++)
            frame_put_labels(part, WORDS(label_at(&fields[ASSET], orders[by][rank]),
                                         arena_text(arena, "%.3f", fields[by].values[orders[by][rank]])));
    }
    return parts;
}

static const PaperTable paper_table = {"exposures", "The largest exposures, by leverage and by leverage overlap",
                                       "Leverage is all banks' holdings of an asset over all their equity. Overlap is "
                                       "the part of it that pairs of banks have in common.",
                                       WORDS("exposures"), lay_out};

const Description exposures_description = {"exposures", WORDS("asset"),
                                           COLUMNS({"leverage", 0, RATIO}, {"overlap", 0, RATIO}),
                                           .fill = fill_exposures, &paper_table};
