/* How far a sale moves each price, as in Cont and Schaanning's Table 3. */
#include "host/core/base/texts.h"
#include "host/core/descriptions/description.h"
#include "host/core/maths/statistics.h"

enum { MOST_CALIBRATIONS = 5, MARKETS_NAMED = 10, MOST_SECTORS = 4 };
enum { ASSET, SECTOR, HELD, SALE, MEDIAN_BPS, MOVE_BPS };

/* The sweep's values of impact_bps, or a few spread over them; or else the one that the estimated depths have. */
static int calibrations_of(const Plan *plan, double estimated, double *moves) {
    const Setting *setting = study_setting(plan->study, PARAM_IMPACT_BPS);
    const int count = setting && setting->values ? LESSER(setting->count, MOST_CALIBRATIONS) : 0;
    moves[0] = estimated;
    for (int k = 0; k < count; k++)
        moves[k] = setting->values[k * (setting->count - 1) / GREATER(count - 1, 1)];
    return GREATER(count, 1);
}

/* In basis points, under the exponential impact. */
static double move_of(double sale, double depth, double room) {
    return -1e4 * room * expm1(-sale / (room * depth));
}

static void fill(const Described *described, Frame *table) {
    const System *system = &described->system;
    const size_t markets = (size_t)system->market_count;
    const double volume = described->plan->constants[PARAM_IMPACT_VOLUME],
                 room = 1 - described->plan->constants[PARAM_PRICE_FLOOR];
    const double *depths = estimated_depths(described),
                 *held = sparse_column_sums(described->arena, &system->securities);
    const int *order = falling_order(described->arena, held, system->market_count);
    double *sorted = NEW(described->arena, double, markets), medians[MOST_CALIBRATIONS];
    if (described->plan->constants[PARAM_IMPACT] != IMPACT_EXPONENTIAL ||
        described->plan->members->by_bank[PARAM_DEPTH])
        refuse("%s: impacts are described under `impact: exponential`, and without `depth` by asset",
               described->plan->study->origin);
    memcpy(sorted, depths, markets * sizeof *sorted);
    sort_numbers(sorted, markets);
    const double median = quantile(sorted, markets, 0.5);
    const int count = calibrations_of(described->plan, move_of(volume, median, room), medians);
    for (int k = 0; k < 2 * count; k++) {
        const double sale = k < count ? volume / 10 : volume, target = medians[k % count];
        const double scale = volume / (-room * log1p(-target / 1e4 / room)) / median;
        for (const int *m = order; m < order + markets; m++) {
            const int asset = system->market_asset[*m];
            frame_put_labels(table, WORDS(system->asset_ids.items[asset], texts_of(&system->assets, "sector")[asset]));
            PUT_NUMBERS(table, held[*m], sale, target, move_of(sale, scale * depths[*m], room));
        }
    }
}

/* The rows come in blocks of all markets: the small sale under each calibration, and then the large one. */
typedef struct {
    Arena *arena;
    const Field *fields;
    int markets, calibrations;
} Blocks;

static const char *basis_points(Arena *arena, double move) {
    return arena_text(arena, "%.*f", move < 10 ? 2 : (move < 100 ? 1 : 0), move);
}

/* The median, the mean and the weighted mean of one block, over one sector's markets, or with -1 over all. */
static double statistic_of(const Blocks *blocks, int block, int sector, int statistic) {
    double *moves = NEW(blocks->arena, double, blocks->markets), sum = 0, weights = 0;
    size_t count = 0;
    for (int row = block * blocks->markets; row < (block + 1) * blocks->markets; row++) {
        const double weight = statistic == 2 ? blocks->fields[HELD].values[row] : 1;
        if (sector >= 0 && blocks->fields[SECTOR].values[row] != sector)
            continue;
        sum += weight * (moves[count++] = blocks->fields[MOVE_BPS].values[row]);
        weights += weight;
    }
    sort_numbers(moves, count);
    return statistic ? sum / weights : quantile(moves, count, 0.5);
}

static void put_statistics(const Blocks *blocks, Frame *part, int first_block, int sector) {
    static const char *const names[] = {"Median", "Mean", "Mean by holdings"};
    put_rule(part);
    for (int statistic = 0; statistic < LENGTH(names); statistic++) {
        frame_put_label(part, arena_text(blocks->arena, "%s, %s", names[statistic],
                                         sector < 0 ? "all markets" : blocks->fields[SECTOR].labels.items[sector]));
        for (int k = 0; k < blocks->calibrations; k++)
            frame_put_label(part,
                            basis_points(blocks->arena, statistic_of(blocks, first_block + k, sector, statistic)));
    }
}

static Frames lay_out(Arena *arena, const Frame *const *tables, const char *unit) {
    const Field *fields = tables[0]->fields;
    const int markets = fields[ASSET].labels.count, sectors = fields[SECTOR].labels.count;
    const Blocks blocks = {arena, fields, markets, tables[0]->rows / markets / 2};
    Frames parts = {0};
    for (int first = 0; first < 2 * blocks.calibrations; first += blocks.calibrations) {
        const char *sale =
            reading_value(arena, (Reading){"", "", 1, unit}, fields[SALE].values[(size_t)first * (size_t)markets]);
        Frame *part =
            frames_add(arena, &parts, frame_new(arena, arena_text(arena, "A sale of %s", sale), WORDS("Market"), NULL));
        for (int k = 0; k < blocks.calibrations; k++)
            frame_add_labels(part,
                             arena_text(arena, "At %s bp",
                                        short_number(arena, fields[MEDIAN_BPS].values[(size_t)k * (size_t)markets])));
        for (int m = 0; m < LESSER(markets, MARKETS_NAMED); m++) {
            frame_put_label(part, label_at(&fields[ASSET], m));
            for (int k = 0; k < blocks.calibrations; k++)
                frame_put_label(part, basis_points(arena, fields[MOVE_BPS].values[(first + k) * markets + m]));
        }
        for (int sector = -1; sector < (sectors > 1 && sectors <= MOST_SECTORS ? sectors : 0); sector++)
            put_statistics(&blocks, part, first, sector);
    }
    return parts;
}

static const PaperTable paper_table = {"impacts", "The fall in price that a sale causes, in basis points",
                                       "The markets are those in which the banks hold most. A column is headed by the "
                                       "fall that the larger sale causes in the median market.",
                                       WORDS("impacts"), lay_out};

const Description impacts_description = {"impacts",
                                         WORDS("asset", "sector"),
                                         COLUMNS({"held", 0, MONEY, "Held by the banks"}, {"sale", 0, MONEY, "Sale"},
                                                 {"median_bps", 0, RATIO, "Fall of the median market (basis points)"},
                                                 {"fall_bps", 0, RATIO, "Fall in price (basis points)"}),
                                         DEPTH_SLOTS | SLOT_BIT(PARAM_IMPACT) | SLOT_BIT(PARAM_IMPACT_VOLUME) |
                                             SLOT_BIT(PARAM_PRICE_FLOOR),
                                         fill,
                                         &paper_table};
